import { max31855 } from '../chips/thermometers/max31855/max31855';
import { max31856 } from '../chips/thermometers/max31856/max31856';
import { max31865 } from '../chips/thermometers/max31865/max31865';
import { max6675 } from '../chips/thermometers/max6675/max6675';
import { ChipList } from '../lib/chip/definition';
import { onlyIf, isOneOf, interval, choice, type Saved } from '../lib/settings/fields';
import { fixedValues, valuePorts, smoothMs, names } from '../lib/settings/reading-fields';
import { heartbeatMs, deadband } from '../lib/settings/reading-fields';
import { UNITS } from './units';

export const CHIPS = new ChipList([max6675, max31855, max31856, max31865], 'max6675');

const isNamed = ({ output }: Saved): boolean => isOneOf(output, 'named');

export const fields = {
  chip: CHIPS.field,
  ...CHIPS.ownFields(),
  unit: choice(UNITS),
  output: { ...choice(['number', 'named'] as const), fresh: 'named' },
  intervalMs: interval,
  names: onlyIf(
    isNamed,
    names((saved) => CHIPS.of(saved).values!),
  ),
  smoothMs,
  valuePorts: onlyIf(isNamed, valuePorts),
  deadband,
  heartbeatMs,
};

export function valuesOf(saved: Saved): Saved[] {
  return isNamed(saved) ? fixedValues(CHIPS.of(saved).values!) : [];
}
