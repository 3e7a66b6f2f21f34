/** The segments of WLED's JSON state. This node keeps none, so each must say where it is. */
import { isObject } from '../../lib/settings/fields';
import { readKelvin } from '../../lib/values/colour';
import { fade, type Colour } from '../../lib/values/colour-spaces';
import { badInput, show } from '../../lib/values/errors';
import { MAX_STEPS } from '../../lib/values/limits';
import { readNumber } from '../../lib/values/numbers';
import { readSwitch } from '../../lib/values/switches';
import { checkedPixel, readColour, readPlace, type Strip, type Span } from './strip';
import { Keys, readAmount, warnOfKeys, wordOf } from './keys';
import type { Change } from '../picture/scene';

/** WLED's numbers for Solid, Breathe, Wipe, Colorloop, Rainbow, Theater and Chase. */
const EFFECTS = new Map<unknown, Change['effect']>([
  [0, 'none'],
  [2, 'breathe'],
  [3, 'wipe'],
  [8, 'rainbow'],
  [9, 'rainbow'],
  [13, 'chase'],
  [28, 'chase'],
]);
const MAX_SEGMENTS = 32;

/** Adds what the segments ask for to `change`. */
export function takeSegments(value: unknown, change: Change, strip: Strip): void {
  const segments: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
  if (segments.length > MAX_SEGMENTS || !segments.every(isObject)) {
    throw badInput(`seg cannot be ${show(value)}. Use a list of up to ${MAX_SEGMENTS} objects.`);
  }
  let spans = change.drawing?.kind === 'spans' ? change.drawing.spans : [];
  for (const [at, segment] of segments.entries()) {
    // A preset lists the segments that it does not use with a stop of 0.
    if (segment.stop === 0) continue;
    const keys = new Keys(segment);
    const isWhole = !keys.find(['start', 'stop', 'len']);
    if (isWhole && (keys.take('id') ?? at) !== 0) {
      throw badInput('This node keeps no segments. Give each but the first a start and a stop.');
    }
    if (isWhole) takeSwitch(keys, change);
    if (keys.has('fx')) change.effect = readEffect(keys.take('fx'));
    spans = spans.concat(takeSpans(keys, strip));
    keys.pass(['id', 'n', 'sel']);
    warnOfKeys(keys.rest(), strip.warn);
  }
  if (spans.length > 0) change.drawing = { kind: 'spans', spans };
}

/** The switch and the brightness of a segment that is the whole strip. */
function takeSwitch(keys: Keys, change: Change): void {
  const on = wordOf(keys.all.on) === 't' ? 'toggle' : readSwitch(keys.all.on);
  if (on !== undefined) keys.take('on');
  if (on === false) change.state = 'off';
  else if (on) change.state ??= on === true ? 'on' : on;
  if (!keys.has('bri')) return;
  const share = readAmount('bri', keys.take('bri'), 0, 255) / 255;
  change.brightness = (change.brightness ?? 255) * share;
}

/** `~10` and `~-10` are steps of the brightness, and with no number they are steps of one. */
export function readStep(bri: unknown): number {
  return readAmount('bri', wordOf(bri).slice(1).replace(/^-?$/, '$&1'), -255, 255);
}

function readEffect(fx: unknown): Change['effect'] {
  const effect = EFFECTS.get(fx);
  if (effect) return effect;
  throw badInput(
    `There is no effect with the fx ${show(fx)}. Use ${[...EFFECTS.keys()].join(', ')}.`,
  );
}

function takeSpans(keys: Keys, strip: Strip): Span[] {
  const { count } = strip;
  const from = readPlace('start', keys.take('start') ?? 0, 0, count - 1);
  const length = readPlace('len', keys.take('len') ?? count - from, 1, count - from);
  const to = readPlace('stop', keys.take('stop') ?? from + length, from + 1, count) - 1;
  const rest = keys.rest();
  if (rest.includes('on') && readSwitch(keys.take('on')) === false) {
    keys.pass(['col', 'i', 'bri']);
    return [{ from, to, pixel: 0 }];
  }

  // The second and third colours are for WLED's own effects.
  const [colour = []] = takeList(keys, 'col');
  const leds = takeList(keys, 'i');
  const hasColour = !Array.isArray(colour) || colour.length > 0;
  const dims = rest.includes('bri') && (hasColour || leds.length > 0);
  const share = dims ? readAmount('bri', keys.take('bri'), 0, 255) / 255 : 1;
  const pixelOf = (item: unknown): number => checkedPixel(fade(readCol(item, strip), share), strip);
  const spans = hasColour ? [{ from, to, pixel: pixelOf(colour) }] : [];

  // Each colour in `i` follows an LED, a start and a stop, or nothing for the next LED.
  let next = 0;
  let bounds: number[] = [];
  for (const item of leds) {
    if (typeof item === 'number' && bounds.length < 2) {
      bounds.push(item);
      continue;
    }
    const first = readPlace('An LED in i', bounds[0] ?? next, 0, to - from);
    next = readPlace('A stop in i', bounds[1] ?? first + 1, first + 1, to - from + 1);
    spans.push({ from: from + first, to: from + next - 1, pixel: pixelOf(item) });
    bounds = [];
  }
  if (bounds.length > 0) throw badInput('i ends with a number. Put a colour after it.');
  return spans;
}

function takeList(keys: Keys, name: string): unknown[] {
  const list = keys.take(name) ?? [];
  const first = Array.isArray(list) ? readNumber(list[0]) : NaN;
  const isFlat = name === 'col' && first > 0 && first <= 255;
  if (Array.isArray(list) && list.length <= MAX_STEPS && !isFlat) return list;
  throw badInput(`${name} cannot be ${show(list)}. Use a list of colours, like [[255, 0, 0]].`);
}

/** For WLED a number is kelvin, and the fourth pair of hex digits is white. */
function readCol(item: unknown, strip: Strip): Colour {
  if (typeof item === 'number') return readKelvin(item);
  const isRgbw = typeof item === 'string' && /^[\da-f]{8}$/i.test(item);
  return readColour(isRgbw ? Buffer.from(item, 'hex') : item, strip);
}
