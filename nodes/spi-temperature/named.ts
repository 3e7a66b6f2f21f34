/** A chip's reading, or its probe's fault, as named values. */
import type { Settings } from '../lib/settings/fields';
import type { Measured } from '../lib/values/readings';
import type { fields } from './settings';
import { ProbeFault, type Reading } from '../chips/thermometers/thermometer';
import { convert, SYMBOLS } from './units';

/** The temperature comes first. */
export function nameValues(
  result: Reading | ProbeFault,
  { chip, unit, deadband }: Settings<typeof fields>,
): Measured[] {
  const isFault = result instanceof ProbeFault;
  const measured = (value: number | undefined): Pick<Measured, 'value' | 'fault' | 'brief'> =>
    value === undefined && isFault
      ? { value: null, fault: result.message, brief: result.brief }
      : { value: value ?? null };
  const degrees = (name: string, celsius: number | undefined): Measured => ({
    name,
    unit: SYMBOLS[unit],
    ...measured(celsius === undefined ? undefined : convert(celsius, unit)),
  });

  const temperature = degrees('temperature', isFault ? undefined : result.celsius);
  if (chip === 'max6675') return [temperature];
  if (chip !== 'max31865') return [temperature, degrees('coldJunction', result.coldJunction)];
  const resistance = {
    name: 'resistance',
    unit: 'Ω',
    ...measured(isFault ? undefined : result.resistance),
  };
  // The deadband is in degrees, and the resistance moves only with the temperature.
  return [temperature, deadband === undefined ? resistance : { ...resistance, deadband: Infinity }];
}
