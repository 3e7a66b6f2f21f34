/** From other ways of giving a colour to red, green and blue. The editor uses this file too. */
import { colord, type AnyColor } from 'colord';

/** Each part is a whole number from 0 to 255. `w` is the white LED of an RGBW strip. */
export interface Colour {
  r: number;
  g: number;
  b: number;
  w: number;
}

export const WHITE: Readonly<Colour> = { r: 255, g: 255, b: 255, w: 0 };

/** There is nothing behind an LED, so an alpha fades towards black. */
export function fade({ r, g, b, w }: Colour, opacity: number): Colour {
  const part = (level: number): number => Math.round(level * opacity);
  return { r: part(r), g: part(g), b: part(b), w: part(w) };
}

/** colord clamps what is out of range, so its callers check first. */
export function convert(colour: AnyColor): Colour {
  const { r, g, b, a } = colord(colour).toRgb();
  return fade({ r, g, b, w: 0 }, a);
}

/** Hue in degrees; saturation and lightness from 0 to 1. */
export function fromHsl(hue: number, saturation: number, lightness: number): Colour {
  return convert({ h: hue, s: 100 * saturation, l: 100 * lightness });
}

/** Hue in degrees; saturation and value from 0 to 1. */
export function fromHsv(hue: number, saturation: number, value = 1): Colour {
  return convert({ h: hue, s: 100 * saturation, v: 100 * value });
}

/** A lamp's colour apart from its brightness: degrees, and from 0 to 1. */
export interface Tint {
  hue: number;
  saturation: number;
}

export function tintOf({ r, g, b }: Colour): Tint {
  const { h, s } = colord({ r, g, b }).toHsv();
  return { hue: h, saturation: s / 100 };
}

/**
 * A CIE 1931 chromaticity, at full brightness. Philips Hue, Home Assistant and zigbee2mqtt reckon
 * it in a wide gamut and not in sRGB, so a library's XYZ would not give their colours back.
 */
export function fromXy(x: number, y: number): Colour {
  const z = 1 - x - y;
  const linear = [
    1.656492 * x - 0.354851 * y - 0.255038 * z,
    -0.707196 * x + 1.655397 * y + 0.036152 * z,
    0.051713 * x - 0.121364 * y + 1.01153 * z,
  ];
  const peak = Math.max(...linear);
  const [r, g, b] = linear.map((part) => {
    const share = part / peak;
    const level = share <= 0.0031308 ? 12.92 * share : 1.055 * share ** (1 / 2.4) - 0.055;
    // Senders round x and y to three places, which must not tint a pure colour.
    return level < 0.01 ? 0 : 255 * level;
  }) as [number, number, number];
  return convert({ r, g, b });
}

export const MIN_KELVIN = 1000;
export const MAX_KELVIN = 40_000;

/** Tanner Helland's fit to a black body's colour, which Home Assistant shows too. */
export function fromKelvin(kelvin: number): Colour {
  const t = kelvin / 100;
  const warmBlue = t <= 19 ? 0 : 138.5177312231 * Math.log(t - 10) - 305.0447927307;
  return convert({
    r: t <= 66 ? 255 : 329.698727446 * (t - 60) ** -0.1332047592,
    g:
      t <= 66
        ? 99.4708025861 * Math.log(t) - 161.1195681661
        : 288.1221695283 * (t - 60) ** -0.0755148492,
    b: t >= 66 ? 255 : warmBlue,
  });
}
