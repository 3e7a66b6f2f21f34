/** Reads the payloads that draw: colours, levels, frames and single LEDs. */
import { isObject } from '../../lib/settings/fields';
import { within, badInput, show } from '../../lib/values/errors';
import { MAX_STEPS } from '../../lib/values/limits';
import { readQuantity } from '../../lib/values/quantities';
import { warnOfKeys, type Properties } from './keys';
import { toPixel, type Pixel } from '../../chips/strips/pixels';
import { checkedPixel, hasPlace, ledAt, placeOf, readColour, type Shape, type Span } from './shape';

export interface Level {
  kind: 'level';
  level: number;
  /** It was written with a %, and so is one in any mode. */
  isPercent: boolean;
  pixel?: Pixel;
}

export type Drawing =
  /** A colour or a level does what the node's mode says. */
  { kind: 'colour'; pixel: Pixel } | Level | { kind: 'spans'; spans: Span[] };

/** A picker's hex, such as 336699, is at least this once a parser has made a number of it. */
const HEX_AS_NUMBER = 100_000;

/** Six or eight digits are a colour without its #, such as 008000. */
function isNumeric(value: unknown): boolean {
  if (typeof value !== 'string') return typeof value === 'number';
  const isHex = /^(?:(?:0x)?[\da-f]{6}|[\da-f]{8})$/i.test(value.trim());
  return !isHex && !Number.isNaN(readQuantity(value, '%'));
}

function readPixel(value: unknown, shape: Shape): Pixel {
  return checkedPixel(readColour(value, shape), shape);
}

function readSpan(item: Properties, shape: Shape): Span {
  const { index, from, to, x, y, color, colour = color, ...rest } = item;
  const pixel = readPixel(color ?? colour ?? rest, shape);
  if (colour !== undefined) warnOfKeys(Object.keys(rest), shape.warn);
  return { ...placeOf({ index, from, to, x, y }, shape), pixel };
}

function single(led: number, pixel: Pixel): Span {
  return { from: led, to: led, pixel };
}

function checkFits(leds: number, { count }: Shape): void {
  if (leds <= count) return;
  throw badInput(
    `The frame has ${leds} LEDs, but the strip has ${count}. Send fewer, or raise LEDs in the node's settings.`,
  );
}

export function ledBytes({ hasWhite }: Shape): number {
  return hasWhite ? 4 : 3;
}

export function readBytes(bytes: Uint8Array, shape: Shape): Drawing {
  const size = ledBytes(shape);
  if (bytes.length % size !== 0) {
    throw badInput(
      `A Buffer of ${bytes.length} bytes is not whole LEDs. Send ${size} bytes for each, as ${'RGBW'.slice(0, size)}.`,
    );
  }
  checkFits(bytes.length / size, shape);
  const spans: Span[] = [];
  for (let at = 0; at < bytes.length; at += size) {
    const w = shape.hasWhite ? bytes[at + 3]! : 0;
    const colour = { r: bytes[at]!, g: bytes[at + 1]!, b: bytes[at + 2]!, w };
    spans.push(single(spans.length, toPixel(colour)));
  }
  return { kind: 'spans', spans };
}

/** A lone number or colour. */
export function readValue(value: unknown, shape: Shape): Drawing {
  if (!isNumeric(value)) return { kind: 'colour', pixel: readPixel(value, shape) };
  return readLevel(value, shape);
}

function readLevel(value: unknown, { warn }: Shape): Level {
  const level = readQuantity(value, '%');
  if (!Number.isFinite(level)) {
    throw badInput(`Cannot draw ${show(value)} as a level. Send a finite number.`);
  }
  if (level >= HEX_AS_NUMBER) {
    warn(
      'hexAsNumber',
      `The number ${level} fills the bar. If it is a colour, an mqtt in node may have made a number of its hex: set that node's Output to a String, or put a # in front.`,
    );
  }
  return { kind: 'level', level, isPercent: /[%％]/.test(String(value)) };
}

/** An array, or the parts of a text. Those with numbers are node-red-node-pi-neopixel's forms. */
export function readList(items: unknown[], shape: Shape): Drawing {
  const [first, second] = items;
  if (items.length === 2 && isNumeric(first) !== isNumeric(second)) {
    const [level, colour] = isNumeric(first) ? [first, second] : [second, first];
    return { ...readLevel(level, shape), pixel: readPixel(colour, shape) };
  }
  if (!isNumeric(first)) return { kind: 'spans', spans: readItems(items, shape) };
  if (items.length === 1) return readValue(first, shape);
  if (items.length === 3) return readValue(items, shape);
  if (items.length === 4) checkNotRgbw(items, shape);
  if (items.length === 4 || items.length === 5) {
    const place = items.length === 4 ? { index: first } : { from: first, to: second };
    return { kind: 'spans', spans: [readSpan({ ...place, color: items.slice(-3) }, shape)] };
  }
  throw badInput(
    `Cannot draw a list of ${items.length} that starts with the number ${show(first)}. Use r,g,b or n,r,g,b or from,to,r,g,b; for a frame, an array of colours or a Buffer.`,
  );
}

/** Four numbers are n,r,g,b, which owners of RGBW strips do not expect. */
function checkNotRgbw([first]: unknown[], { count, hasWhite, warn }: Shape): void {
  if (!hasWhite) return;
  const cure = 'For a colour with white, send {r,g,b,w}, like {"r":255,"g":136,"b":0,"w":40}.';
  if (Number(first) >= count) {
    throw badInput(`Four numbers are n,r,g,b, and there is no LED ${Number(first)}. ${cure}`);
  }
  warn('fourNumbers', `Four numbers are n,r,g,b, and change one LED. ${cure}`);
}

/** Each item is a change with a place of its own, a row of a matrix, or the colour of its LED. */
function readItems(items: unknown[], shape: Shape): Span[] {
  if (items.length > MAX_STEPS) {
    throw badInput(`An array of ${items.length} is too long. Send at most ${MAX_STEPS} items.`);
  }
  const spans: Span[] = [];
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    const isPlaced = isObject(item) && hasPlace(item);
    if (!isPlaced && at >= shape.count) checkFits(items.length, shape);
    try {
      if (isPlaced) {
        spans.push(readSpan(item, shape));
      } else if (shape.width && Array.isArray(item) && !isNumeric(item[0])) {
        for (const [x, colour] of item.entries()) {
          spans.push(single(ledAt(x, at, shape), readPixel(colour, shape)));
        }
      } else {
        spans.push(single(at, readPixel(item, shape)));
      }
    } catch (error) {
      throw within(`Item ${at}`, error);
    }
  }
  return spans;
}
