/** The keys of a command. Each reader takes its own, so that what nobody took can be named. */
import { badInput, show } from '../../lib/values/errors';
import { readNumber } from '../../lib/values/numbers';
import { readQuantity } from '../../lib/values/quantities';
import type { Warn } from '../../lib/values/warnings';

export type Properties = Record<string, unknown>;

const MAX_NAMED = 20;

export class Keys {
  private readonly taken = new Set<string>();

  constructor(readonly all: Properties) {}

  /** Home Assistant and zigbee2mqtt give `null` for what a light does not have just now. */
  has(name: string): boolean {
    return this.all[name] !== undefined && this.all[name] !== null;
  }

  /** The first of these keys that has a value. */
  find(names: readonly string[]): string | undefined {
    return names.find((name) => this.has(name));
  }

  take(name: string): unknown {
    this.taken.add(name);
    return this.all[name] ?? undefined;
  }

  /** For keys that ask for nothing, or only say the same in another way. */
  pass(names: readonly string[]): void {
    for (const name of names) this.taken.add(name);
  }

  rest(): string[] {
    return Object.keys(this.all).filter((name) => this.has(name) && !this.taken.has(name));
  }
}

/** One warning for them all, as a light's whole state has dozens. */
export function warnOfKeys(names: string[], warn: Warn): void {
  if (names.length === 0) return;
  const named = names.slice(0, MAX_NAMED).map((name) => show(name));
  const list = named.join(', ') + (names.length > MAX_NAMED ? ' and more' : '');
  const [has, it] = names.length > 1 ? ['have', 'them'] : ['has', 'it'];
  warn(
    `keys ${names.length} ${list}`,
    `The payload's ${list} ${has} no effect on this strip; the rest is applied. Check the spelling, or leave ${it} out.`,
  );
}

/** Throws SPI_BAD_INPUT. A percentage is a share of `max`. */
export function readAmount(name: string, value: unknown, min: number, max: number): number {
  const plain = readQuantity(value);
  const amount = Number.isNaN(plain) ? (readQuantity(value, '%') * max) / 100 : plain;
  if (amount >= min && amount <= max) return amount;
  throw badInput(`${name} cannot be ${show(value)}. Use a number from ${min} to ${max}.`);
}

export function wordOf(value: unknown): string {
  return typeof value === 'object' && value ? '' : String(value).trim().toLowerCase();
}

/** Whether x and y are a CIE colour, as no LED's place is a fraction. */
export function isChromaticity({ x, y }: Properties): boolean {
  return readNumber(x) % 1 > 0 && readNumber(y) % 1 > 0;
}
