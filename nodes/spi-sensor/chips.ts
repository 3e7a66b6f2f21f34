/** The chips, and what each lets the user choose. The editor uses this too. */
import { isOneOf, type Saved } from '../lib/settings/fields';
import type { Converter } from '../lib/values/inputs';
import { ADS1220_RATES, INTERNAL_VOLTS } from '../chips/converters/ads1220/ads1220';
import { ADS1256_RATES } from '../chips/converters/ads1256/ads1256';
import { ADXL345_RATES } from '../chips/accelerometers/adxl345/adxl345';
import { MAX_CODE, MIN_CODE } from '../chips/converters/scanning';
import { LIS3DH_RATES } from '../chips/accelerometers/lis3dh/lis3dh';

export interface ChipFacts {
  /** The rates that the chip keeps by itself. Any other chip is paced by the bus thread. */
  rates?: readonly number[];
  maxRateHz?: number;
  usualRateHz?: number;
  /** `vrefsPerCode` is at a gain of 1. */
  adc?: { channels: number; maxGain: number; usualVref: number; vrefsPerCode: number };
}

const WEATHER = { maxRateHz: 50, usualRateHz: 1 };

export const CHIPS = {
  bme280: WEATHER,
  bmp280: WEATHER,
  adxl345: { rates: ADXL345_RATES, usualRateHz: 100 },
  lis3dh: { rates: LIS3DH_RATES, usualRateHz: 100 },
  ads1256: {
    rates: ADS1256_RATES,
    usualRateHz: 100,
    adc: { channels: 8, maxGain: 64, usualVref: 2.5, vrefsPerCode: 2 / MAX_CODE },
  },
  ads1220: {
    rates: ADS1220_RATES,
    usualRateHz: 20,
    adc: { channels: 4, maxGain: 128, usualVref: INTERNAL_VOLTS, vrefsPerCode: 2 ** -23 },
  },
  custom: {},
} satisfies Record<string, ChipFacts>;

export type ChipName = keyof typeof CHIPS;
export const CHIP_NAMES = Object.keys(CHIPS) as ChipName[];

/** Nothing is known of a chip that is `${ENV_VAR}`. */
export function factsOf({ chip }: Saved): ChipFacts {
  return CHIPS[CHIP_NAMES.find((name) => isOneOf(chip, name)) ?? 'custom'];
}

export function converterOf(
  { usualVref, vrefsPerCode }: NonNullable<ChipFacts['adc']>,
  gain: number,
  vref = usualVref,
): Converter {
  return { voltsPerCode: (vrefsPerCode * vref) / gain, vref, minCode: MIN_CODE, maxCode: MAX_CODE };
}
