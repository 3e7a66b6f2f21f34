import { max31855 } from '../chips/thermometers/max31855/max31855';
import { max31856 } from '../chips/thermometers/max31856/max31856';
import { max31865 } from '../chips/thermometers/max31865/max31865';
import { max6675 } from '../chips/thermometers/max6675/max6675';
import { ChipList } from '../lib/chip/definition';
import { interval, choice } from '../lib/settings/fields';
import { heartbeatMs, deadband } from '../lib/settings/reading-fields';
import { UNITS } from './units';

export const CHIPS = new ChipList([max6675, max31855, max31856, max31865], 'max6675');

export const fields = {
  chip: CHIPS.field,
  ...CHIPS.ownFields(),
  unit: choice(UNITS),
  output: choice(['number', 'named'] as const),
  intervalMs: interval,
  deadband,
  heartbeatMs,
};
