import type { ChipModel, ModelMakers } from '../chip';
import { Ads1220 } from './sensors/ads1220';
import { Ads1256 } from './sensors/ads1256';
import { Adxl345 } from './sensors/adxl345';
import { Bme280 } from './sensors/bme280';
import { Custom } from './sensors/custom';
import { Lis3dh } from './sensors/lis3dh';

function preset(chip: ChipModel, control: string, value: number): ChipModel {
  chip.setControl?.(control, value);
  return chip;
}

function replying(...lines: string[]): () => ChipModel {
  return (): ChipModel => new Custom(lines.join('\n'));
}

export const sensors: ModelMakers = {
  bme280: () => new Bme280(true),
  bmp280: () => new Bme280(false),
  adxl345: () => new Adxl345(),
  'adxl345-shaking': () => preset(new Adxl345(), 'vibration', 0.5),
  lis3dh: () => new Lis3dh(),
  ads1256: () => new Ads1256(),
  ads1220: () => new Ads1220(),
  'ads1220-load-cell': () => preset(new Ads1220(), 'bridge', 3.3),
  custom: replying(
    '# A command, a colon, and its reply',
    '80: E5',
    'F2: 40 00 80 FF 00 01',
    '# The reply to any other command',
    '12 34 56 78 9A BC DE F0',
  ),
  'custom-as5047': replying('FF FC: 81 80 # diagnostics', 'FF FF: 90 00 # angle'),
  'custom-ads1118': replying(
    '43 8B: 00 00 43 8B # configuration',
    'C3 9B: 33 90 # AIN0',
    '43 9B: 0C 80 # temperature',
  ),
  'custom-adxl355': replying(
    '01: AD 1D ED # identity',
    '59: 81 00 # range and power',
    '0D: 07 5D 0F A0 00 E0 C0 00 3E 80 00 # temperature, X, Y, Z',
  ),
};
