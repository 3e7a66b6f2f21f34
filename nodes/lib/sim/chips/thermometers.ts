import type { ModelMakers } from '../chip';
import { Max31856 } from './thermometers/max31856';
import { Max31865 } from './thermometers/max31865';
import { Max31855, Max31855K, Max6675 } from './thermometers/thermocouples';

export const thermometers: ModelMakers = {
  max6675: () => new Max6675(),
  max31855: () => new Max31855(),
  'max31855-k': () => new Max31855K(),
  max31856: () => new Max31856(),
  // A PT100 against 430 Ω. A PT1000 against 4300 Ω gives the same codes.
  max31865: () => new Max31865(),
};
