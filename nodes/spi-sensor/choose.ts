/** From a node's settings to its chip's description. */
import type { Settings } from '../lib/settings/fields';
import type { Tap } from '../lib/values/inputs';
import type { Warn } from '../lib/values/warnings';
import { converterOf, factsOf } from './chips';
import { ads1220, INTERNAL_VOLTS } from '../chips/converters/ads1220/ads1220';
import { ads1256 } from '../chips/converters/ads1256/ads1256';
import { adxl345 } from '../chips/accelerometers/adxl345/adxl345';
import { bme280 } from '../chips/weather/bme280/bme280';
import type { Conversion } from '../chips/converters/scanning';
import { lis3dh } from '../chips/accelerometers/lis3dh/lis3dh';
import { custom } from '../chips/custom/custom';
import type { Sensor } from '../lib/chip/sensor';
import { isStreaming, type fields } from './settings';

export type SensorSettings = Settings<typeof fields>;

/** A converter reads `taps`, which are its inputs unless a form asks for others. */
export function sensorFor(
  settings: SensorSettings,
  speedHz: number,
  warn: Warn,
  taps: Tap[] = settings.inputRows,
): Sensor {
  const { chip, range, gain, vref, inputRows: inputs } = settings;
  // Only a chip that the bus thread paces can be without one.
  const rateHz = settings.rateHz!;
  const motion = { range, rateHz, warn, usesFifo: isStreaming(settings) || settings.samples > 1 };
  const conversion = (): Conversion => ({
    ...{ taps, inputs, gain, rateHz, speedHz },
    converter: converterOf(factsOf(settings).adc!, gain, vref),
    hasReadyLine: settings.readyLine !== undefined,
  });
  switch (chip) {
    case 'bme280':
    case 'bmp280':
      return bme280(chip === 'bme280', rateHz);
    case 'adxl345':
      return adxl345(motion);
    case 'lis3dh':
      return lis3dh(motion);
    case 'ads1256':
      return ads1256(conversion(), settings.buffer);
    case 'ads1220': {
      const implied = (vref ?? INTERNAL_VOLTS) === INTERNAL_VOLTS ? 'internal' : 'refp0';
      return ads1220(conversion(), settings.reference ?? implied);
    }
    case 'custom':
      return custom(settings.description!, settings.rateHz, warn);
  }
}
