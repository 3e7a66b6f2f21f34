/** The colour in a light command, under whichever keys its sender uses. */
import { isObject } from '../../lib/settings/fields';
import { findColour, readKelvin } from '../../lib/values/colour';
import { WHITE, fromHsv, MIN_KELVIN, type Colour, type Tint } from '../../lib/values/colour-spaces';
import { badInput, show } from '../../lib/values/errors';
import { readQuantity } from '../../lib/values/quantities';
import { readColour, type Strip } from './strip';
import { isChromaticity, readAmount, wordOf, type Keys, type Properties } from './keys';

/** Mireds, as zigbee2mqtt names them for a lamp of the usual range. */
const WHITES = new Map(
  Object.entries({ coolest: 153, cool: 250, neutral: 370, warm: 454, warmest: 500 }),
);
const TEMPERATURES = ['color_temp_kelvin', 'kelvin', 'colorTemperatureInKelvin'];
const MIREDS = ['color_temp', 'ColorTemperature', 'ct'];

/** Lists of numbers, with the names of their parts: Home Assistant's actions, and Philips Hue's xy. */
const LISTS: Record<string, string> = {
  rgbww_color: 'rgbcw',
  rgbw_color: 'rgbw',
  rgb_color: 'rgb',
  hs_color: 'hs',
  xy_color: 'xy',
  xy: 'xy',
};
const COLOURS = ['color', 'colour', 'color_name', ...Object.keys(LISTS)];
const MODES = ['color_mode', 'colormode', 'lightMode'];
const TEMPERATURE_MODES = ['color_temp', 'ct', 'temp'];

/** A colour's own parts at the top of a command. A `temperature` there is more likely a sensor's. */
const PARTS = `r g b w c red green blue a alpha h s l v hue saturation lightness value hex rgb hsl
  hsv hsb spectrumRgb spectrumRGB spectrumHsv spectrumHSV temperatureK`.split(/\s+/);

export function takeColour(keys: Keys, strip: Strip): Colour | undefined {
  const modeKey = keys.find(MODES);
  const mode = modeKey && wordOf(keys.all[modeKey]);
  const temperature = keys.find([...TEMPERATURES, ...MIREDS]);
  // A light's state has its colour in every form at once, and the mode says which one was set.
  if (mode) keys.pass([...MODES, ...COLOURS, ...TEMPERATURES, ...MIREDS, 'hue', 'sat', 'rgb']);
  if (temperature && TEMPERATURE_MODES.includes(mode ?? '')) return takeWhite(keys, temperature);
  if (mode !== 'xy' && keys.has('hue') && keys.has('sat')) return takePhilips(keys);

  const unset = COLOURS.filter((name) => isUnset(name, keys.all[name]));
  keys.pass(unset);
  const isSet = (name: string): boolean => COLOURS.includes(name) && !unset.includes(name);
  const name = keys.find([`${mode}_color`, ...COLOURS].filter(isSet));
  if (name) {
    if (Object.hasOwn(LISTS, name)) keys.pass(Object.keys(LISTS));
    return readColour(named(name, keys.take(name)), strip, mode);
  }
  return takeParts(keys, mode) ?? (temperature ? takeWhite(keys, temperature) : undefined);
}

/** For no colour, ESPHome gives `{}`, and an emulated Hue lamp an xy of `[0, 0]`. */
function isUnset(name: string, value: unknown): boolean {
  if (name === 'xy' && Array.isArray(value)) return value[0] === 0 && value[1] === 0;
  return isObject(value) && !ArrayBuffer.isView(value) && Object.keys(value).length === 0;
}

function named(name: string, value: unknown): unknown {
  const parts = LISTS[name];
  if (!parts) return value;
  const items =
    typeof value === 'string' ? value.replace(/^[[(]|[\])]$/g, '').split(',', 6) : value;
  if (!Array.isArray(items) || items.length !== parts.length) {
    throw badInput(`${name} cannot be ${show(value)}. Use a list: [${[...parts].join(', ')}].`);
  }
  return Object.fromEntries([...parts].map((part, at) => [part, items[at]]));
}

function takeWhite(keys: Keys, name: string): Colour {
  const value = keys.take(name);
  keys.pass([...TEMPERATURES, ...MIREDS]);
  const mireds = WHITES.get(wordOf(value)) ?? readQuantity(value);
  // Home Assistant puts kelvin in color_temp if it is set up so. The two scales meet at 1000.
  if (!MIREDS.includes(name) || !(mireds < MIN_KELVIN)) return readKelvin(value);
  return readKelvin(1e6 / readAmount(name, mireds, 25, MIN_KELVIN));
}

function takePhilips(keys: Keys): Colour {
  const hue = readAmount('hue', keys.take('hue'), 0, 65_535);
  const saturation = readAmount('sat', keys.take('sat'), 0, 255);
  return fromHsv((360 * hue) / 65_535, Math.min(1, saturation / 254));
}

function takeParts(keys: Keys, mode: string | undefined): Colour | undefined {
  const names = [...PARTS];
  if (keys.has('red')) names.push('white');
  if (isChromaticity(keys.all)) names.push('x', 'y');
  // Alexa's colour has a brightness of its own, from 0 to 1.
  const { saturation, brightness } = keys.all;
  if (readQuantity(saturation) <= 1 && readQuantity(brightness) <= 1) names.push('brightness');
  const parts: Properties = {};
  for (const name of names) if (keys.has(name)) parts[name] = keys.all[name];
  const colour = findColour(parts, mode);
  if (colour) keys.pass(names);
  return colour;
}

/** Home Assistant's white mode. Its level, if it gives one, is the brightness. */
export function whiteOf({ hasWhite }: Strip): Colour {
  return hasWhite ? { r: 0, g: 0, b: 0, w: 255 } : WHITE;
}

/** HomeKit sends its hue and its saturation in separate messages. */
export function takeTint(keys: Keys): Partial<Tint> | undefined {
  const tint: Partial<Tint> = {};
  if (keys.has('Hue')) tint.hue = readAmount('Hue', keys.take('Hue'), 0, 360);
  if (keys.has('Saturation')) {
    tint.saturation = readAmount('Saturation', keys.take('Saturation'), 0, 100) / 100;
  }
  return keys.find(['Hue', 'Saturation']) ? tint : undefined;
}
