import { show, SpiError } from '../values/errors';
import { nearest } from '../values/nearest';
import { simulatedChipOf, simulatedPath } from '../values/simulated-path';
import type { ChipModel, ModelMakers } from './chip';

/** The models are a file of their own in dist/, which a flow of real chips never loads. */
function loadMakers(): ModelMakers {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only when first needed
  return (require('./chips/all') as { MAKERS: ModelMakers }).MAKERS;
}

export function simulatedPaths(): string[] {
  return Object.keys(loadMakers()).map(simulatedPath);
}

export function makeModel(path: string): ChipModel {
  const makers = loadMakers();
  const name = simulatedChipOf(path) ?? '';
  if (!Object.hasOwn(makers, name)) {
    const meant = nearest(name, Object.keys(makers));
    const cure = meant
      ? `Did you mean ${simulatedPath(meant)}?`
      : 'Pick one from the list beside Device, such as sim:loopback.';
    throw new SpiError(
      'SPI_BAD_CONFIG',
      `There is no simulated chip ${show(path)}. ${cure}`,
      'no such chip',
    );
  }
  return makers[name]!();
}
