/** Checks places and colours against the strip that is there. */
import { isObject } from '../../lib/settings/fields';
import { parseColour, strayKeys } from '../../lib/values/colour';
import type { Colour } from '../../lib/values/colour-spaces';
import { badInput, show } from '../../lib/values/errors';
import { readInteger } from '../../lib/values/numbers';
import type { Warn } from '../../lib/values/warnings';
import { isChromaticity, warnOfKeys, type Properties } from './keys';
import { toPixel, type Pixel } from '../../chips/strips/pixels';

/** The strip that a payload is checked against, and where its warnings go. */
export interface Strip {
  count: number;
  hasWhite: boolean;
  width: number | undefined;
  serpentine: boolean;
  warn: Warn;
}

/** LEDs `from` to `to`, inclusive. */
export interface Span {
  from: number;
  to: number;
  pixel: Pixel;
}

export const PLACES = ['index', 'from', 'to', 'x', 'y'];

export function hasPlace(item: Properties): boolean {
  const names = isChromaticity(item) ? ['index', 'from', 'to'] : PLACES;
  return names.some((name) => item[name] !== undefined);
}

export function readPlace(name: string, value: unknown, min: number, max: number): number {
  const place = readInteger(value, min, max);
  if (!Number.isNaN(place)) return place;
  throw badInput(`${name} cannot be ${show(value)}. Use a whole number from ${min} to ${max}.`);
}

export function ledAt(x: unknown, y: unknown, { count, width, serpentine }: Strip): number {
  if (!width) throw badInput('Rows and x, y need a matrix. Set Matrix width, under More options.');
  const column = readPlace('x', x, 0, width - 1);
  const row = readPlace('y', y, 0, count / width - 1);
  return row * width + (serpentine && row % 2 === 1 ? width - 1 - column : column);
}

/** `{index}`, `{from, to}` or `{x, y}`, or with none of them the whole strip. */
export function placeOf(item: Properties, strip: Strip): Omit<Span, 'pixel'> {
  const { index, x, y } = item;
  const last = strip.count - 1;
  if (index !== undefined || x !== undefined || y !== undefined) {
    const led = index === undefined ? ledAt(x, y, strip) : readPlace('index', index, 0, last);
    return { from: led, to: led };
  }
  const { from: first = 0, to = last } = item;
  const from = readPlace('from', first, 0, last);
  return { from, to: readPlace('to', to, from, last) };
}

export function readColour(value: unknown, { warn }: Strip, mode?: string): Colour {
  const colour = parseColour(value, mode);
  if (isObject(value) && !ArrayBuffer.isView(value)) warnOfKeys(strayKeys(value), warn);
  return colour;
}

export function checkedPixel(colour: Colour, { hasWhite }: Strip): Pixel {
  if (colour.w === 0 || hasWhite) return toPixel(colour);
  throw badInput(
    `The colour has a w of ${colour.w}, but this strip has no white LEDs. Leave w out, or set Chip to an RGBW one.`,
  );
}
