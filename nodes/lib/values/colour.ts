/** Colours as people and programs give them. The editor uses this, so it needs nothing from Node. */
import { fade, fromHsl, fromHsv, fromKelvin, fromXy, MAX_KELVIN } from './colour-spaces';
import { MIN_KELVIN } from './colour-spaces';
import type { Colour } from './colour-spaces';
import { fromList, fromText, notAColour, readHue, readShare, readShares } from './colour-text';
import { show } from './errors';
import { readInteger, readNumber } from './numbers';
import { readQuantity } from './quantities';

export { WHITE, type Colour } from './colour-spaces';

type Parts = Record<string, unknown>;
/** Undefined if the parts do not hold this form. */
type Form = (parts: Parts) => Colour | undefined;

const KELVIN = /^ ?\d{4,5} ?k\s*$/i;

/** Every key that a colour given as an object may have. Google adds the colour's `name`. */
const KEYS =
  `r g b w c red green blue white a alpha h s hue saturation x y hex rgb hsl hsv hsb spectrumRgb spectrumRGB spectrumHsv spectrumHSV
  temperature temperatureK name`.split(/\s+/);

const KEYS_BESIDE_HUE = ['l', 'v', 'lightness', 'value', 'brightness'];

/** The keys of an object that play no part in its colour. */
export function strayKeys(parts: Parts): string[] {
  const hasHue = has(parts.h ?? parts.hue);
  return Object.keys(parts).filter(
    (key) => !KEYS.includes(key) && !(hasHue && KEYS_BESIDE_HUE.includes(key)),
  );
}

/** Throws SPI_BAD_INPUT, naming the value. Nothing is wrapped or clamped. */
export function parseColour(value: unknown, mode?: string): Colour {
  if (typeof value === 'string') return KELVIN.test(value) ? readKelvin(value) : fromText(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return fromList(value as unknown[], value);
  const colour = typeof value === 'object' && value && findColour(value as Parts, mode);
  if (colour) return colour;
  throw notAColour(value);
}

/**
 * The colour in an object, if it has one. Home Assistant and zigbee2mqtt give several forms at
 * once, and say in a `mode` which one counts.
 */
export function findColour(parts: Parts, mode?: string): Colour | undefined {
  let colour = mode === 'xy' ? xy(parts) : mode === 'hs' ? hs(parts) : undefined;
  for (const form of FORMS) colour ??= form(parts);
  const alpha = parts.a ?? parts.alpha;
  // Image libraries give an alpha up to 255. From 2 to 100, it could be that or a percentage.
  const opaque = readNumber(alpha) > 100 ? 255 : 1;
  return colour && has(alpha) ? fade(colour, readShare(alpha, opaque, parts)) : colour;
}

export function readKelvin(value: unknown): Colour {
  const kelvin = readQuantity(value, 'K');
  if (kelvin >= MIN_KELVIN && kelvin <= MAX_KELVIN) return fromKelvin(kelvin);
  throw notAColour(value, `Use a temperature from ${MIN_KELVIN} to ${MAX_KELVIN} K.`);
}

function has(part: unknown): boolean {
  return part !== undefined && part !== null;
}

function rgb(parts: Parts): Colour | undefined {
  const { r, g, b, w, c, red, green, blue, white } = parts;
  if (has(red) && has(green) && has(blue)) return fromList([red, green, blue, white ?? 0], parts);
  // Beside a hue, a lone b is brightness.
  if (!has(r ?? g ?? w) && (!has(b) || has(parts.h))) return undefined;
  const colour = fromList([r ?? 0, g ?? 0, b ?? 0, w ?? 0], parts);
  // Home Assistant's cold white, which shares the one white LED with the warm.
  if (has(c)) colour.w = Math.min(255, colour.w + fromList([0, 0, 0, c], parts).w);
  return colour;
}

function hs(parts: Parts): Colour | undefined {
  const hue = parts.h ?? parts.hue;
  const saturation = parts.s ?? parts.saturation;
  if (!has(hue) || !has(saturation)) return undefined;
  const degrees = readHue(hue, parts);
  const lightness = parts.l ?? parts.lightness;
  if (has(lightness)) return fromHsl(degrees, ...readShares(saturation, lightness, parts));
  const value = parts.v ?? parts.value ?? parts.brightness ?? (has(parts.r) ? null : parts.b);
  if (has(value)) return fromHsv(degrees, ...readShares(saturation, value, parts));
  return fromHsv(degrees, readShare(saturation, 100, parts));
}

function xy(parts: Parts): Colour | undefined {
  if (!has(parts.x) || !has(parts.y)) return undefined;
  const [x, y] = [readNumber(parts.x), readNumber(parts.y)];
  if (x >= 0 && x <= 1 && y > 0 && y <= 1) return fromXy(x, y);
  throw notAColour(parts, `Its x and y are ${show(parts.x)} and ${show(parts.y)}. Use 0 to 1.`);
}

/** zigbee2mqtt's `{hex: "#ff8800"}`, `{rgb: "255,136,0"}` and `{hsv: "32,100,100"}`. */
function wrapped(parts: Parts): Colour | undefined {
  if (typeof parts.hex === 'string') return fromText(parts.hex);
  if (typeof parts.rgb === 'string' || Array.isArray(parts.rgb)) return parseColour(parts.rgb);
  const space = ['hsl', 'hsv', 'hsb'].find((key) => has(parts[key]));
  const text = space && parts[space];
  if (typeof text !== 'string') return undefined;
  const [hue, ...shares] = text.split(',', 4);
  const percents = shares.map((share) => `${share.trim()}%`);
  return fromText(`${space}(${hue},${percents.join()})`);
}

/** Google Home's, whose commands and states differ in their capitals. */
function google(parts: Parts): Colour | undefined {
  const packed = parts.spectrumRgb ?? parts.spectrumRGB;
  if (has(packed)) {
    const number = readInteger(packed, 0, 0xffffff);
    if (Number.isNaN(number)) throw notAColour(packed, 'Use a number from 0 to 16777215.');
    return { r: number >> 16, g: (number >> 8) & 255, b: number & 255, w: 0 };
  }
  const spectrum = parts.spectrumHsv ?? parts.spectrumHSV;
  if (has(spectrum)) return hs(spectrum as Parts);
  const kelvin = parts.temperatureK ?? parts.temperature;
  return has(kelvin) ? readKelvin(kelvin) : undefined;
}

const FORMS: Form[] = [rgb, wrapped, hs, xy, google];
