/** From a node's settings to its chip. */
import type { Settings } from '../lib/settings/fields';
import { max31856 } from '../chips/thermometers/max31856/max31856';
import { max31865 } from '../chips/thermometers/max31865/max31865';
import { NOMINAL_OHMS, usualReference, type fields } from './settings';
import { correctedMax31855, max31855, max6675 } from '../chips/thermometers/max31855/max31855';
import type { Thermometer } from '../chips/thermometers/thermometer';

export function thermometerFor(settings: Settings<typeof fields>): Thermometer {
  const { chip, thermocouple } = settings;
  const mainsHz = Number(settings.mainsHz);
  if (chip === 'max6675') return max6675;
  if (chip === 'max31855') {
    // The settings have refused type B.
    return thermocouple === 'linear' || thermocouple === 'b'
      ? max31855
      : correctedMax31855(thermocouple);
  }
  // It has no straight line, and starts as type K.
  if (chip === 'max31856') return max31856(thermocouple === 'linear' ? 'k' : thermocouple, mainsHz);
  const nominalOhms = NOMINAL_OHMS[settings.rtd];
  return max31865({
    nominalOhms,
    referenceOhms: settings.referenceOhms ?? usualReference(nominalOhms),
    leadOhms: settings.leadOhms,
    wires: Number(settings.rtdWires),
    mainsHz,
  });
}
