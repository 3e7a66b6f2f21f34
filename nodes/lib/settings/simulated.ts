/** Which simulated chip goes with a node's settings. The editor uses this too. */
import { isOneOf, type Fields } from './fields';

/** The choice of `chip` that reads a simulated chip. `nor-32m` is a variety of `nor`. */
export function choiceFor({ chip }: Fields, simulated: string): string | undefined {
  return [simulated, simulated.split('-')[0]!].find((name) =>
    isOneOf(name, ...(chip?.choices ?? [])),
  );
}

/** `custom` may be any chip, and a loopback is how a wire is tried. */
export function isMismatch(fields: Fields, chip: unknown, simulated: string): boolean {
  if (!fields.chip || isOneOf(chip, 'custom') || simulated === 'loopback') return false;
  return !isOneOf(chip, choiceFor(fields, simulated) ?? '');
}
