/**
 * Numbers with separators and units, as people type them. Each reader gives NaN for what it cannot
 * read or could read in two ways. The editor uses this file, so it needs nothing from Node.
 */
import { readNumber } from './numbers';
import { readText } from './text';

/** No number is this long, which also bounds the work of every pattern here. */
const MAX_TEXT = 100;

const OHM = '(?:Ω|Ω|[Oo]hms?|OHMS?|[Rr])';

/** For each unit, the ways to write it and its multiples, with their sizes. */
const UNITS = {
  V: [
    [/^(?:v|vdc|volts?)$/i, 1],
    [/^m[Vv]$/, 1e-3],
    [/^k[Vv]$/, 1e3],
  ],
  mA: [
    [/^ma$/i, 1],
    [/^(?:a|amps?)$/i, 1e3],
  ],
  Ω: [
    [new RegExp(`^${OHM}$`), 1],
    [new RegExp(`^m${OHM}$`), 1e-3],
    [new RegExp(`^[kK] ?${OHM}?$`), 1e3],
    [new RegExp(`^M ?${OHM}?$`), 1e6],
  ],
  '%': [[/^%$/, 1]],
  '°C': [[/^(?:[°º]? ?c|℃)$/i, 1]],
  K: [[/^k$/i, 1]],
  g: [[/^g$/i, 1]],
  px: [[/^(?:px|pixels?)$/i, 1]],
  bits: [[/^bits?$/i, 1]],
  // Memories are sold by the bit, so "256K" and "256 Kb" are no number of bytes.
  bytes: [
    [/^(?:B|[Bb]ytes?)$/, 1],
    [/^[kK]i?B$/, 1024],
    [/^Mi?B$/, 1024 ** 2],
  ],
  µs: [
    [/^[uµμ]s$/i, 1],
    [/^ms$/i, 1e3],
    [/^s$/i, 1e6],
  ],
  ms: [
    [/^(?:ms|msecs?|millis|milliseconds?|millisekunden?|毫秒)$/i, 1],
    [/^[uµμ]s$/i, 1e-3],
    [/^(?:s|se[ck]s?\.?|seconds?|sekunden?|秒钟?)$/i, 1e3],
    [/^(?:m|[Mm]ins?\.?|MIN|[Mm]inute[sn]?|分钟?)$/, 60e3],
    [/^(?:h|hrs?|hours?|std\.?|stunden?|小时)$/i, 3600e3],
    [/^(?:d|days?|tage?|天)$/i, 86_400e3],
  ],
} satisfies Record<string, [RegExp, number][]>;

export type Unit = keyof typeof UNITS;

/** Matches `1,000` and `1.000`, which could each mean a thousand or one. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([ '_.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;

/** A number that may have a decimal comma, separators, and `unit` or a multiple of it. */
export function readQuantity(value: unknown, unit?: Unit): number {
  return read(value, unit, false);
}

/** The same where only a whole number will do, so that `1.000` and `1,000` are a thousand. */
export function readWhole(value: unknown, unit?: Unit): number {
  const number = read(value, unit, true);
  return Number.isInteger(number) ? number : NaN;
}

/** Milliseconds, from `500`, `500 ms`, `2s`, `1,5 s`, `5 min`, `1h 30min` or `00:05:00`. */
export function readDuration(value: unknown): number {
  const text = tidy(value);
  if (text === undefined) return readNumber(value);
  const clock = /^(\d{1,3}):([0-5]\d):([0-5]\d)$/.exec(text);
  if (clock) return 1000 * (3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3]));
  const whole = read(text, 'ms', true);
  if (!Number.isNaN(whole)) return whole;

  // Each part needs a unit, and a smaller one than the last: "1m30" could be seconds or a fraction.
  let sum = 0;
  let last = Infinity;
  for (const part of text.split(/(?<=[^\d\s.,]) ?(?=\d)/)) {
    const size = sizeOf(part.replace(/^\d[\d.,]* ?/, ''), 'ms');
    if (!(size < last)) return NaN;
    last = size;
    sum += read(part, 'ms', true);
  }
  return sum;
}

/** Folds what keyboards and word processors vary: full-width forms, dashes, spaces, apostrophes. */
function tidy(value: unknown): string | undefined {
  const text = readText(value)?.trim();
  if (text === undefined) return undefined;
  if (text.length > MAX_TEXT) return '';
  return text
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^[−–]/, '-')
    .replaceAll('’', "'")
    .replace(/\s+/g, ' ');
}

function read(value: unknown, unit: Unit | undefined, isWhole: boolean): number {
  if (typeof value === 'number') return value;
  const text = tidy(value);
  if (text === undefined) return NaN;
  if (/^0[xb][\da-f]+$/i.test(text)) return readNumber(text);
  // Schematics put the letter in place of the point: 4k7, 3V3.
  const spelt = text.replace(/^(\d+)([kKMRVv])(\d{1,2})$/, '$1.$3$2');
  const [, digits = '', suffix = ''] = /^(.*\d\.?) ?(\D*)$/.exec(spelt) ?? [];
  const size = suffix === '' ? 1 : sizeOf(suffix, unit);
  if (size === 1) return readDigits(digits, isWhole);
  // "1.500 s" may mean 1.5 s even where a whole number is wanted, and "1.500 µs" may mean 1500 µs.
  if ((isWhole || size < 1) && TWO_WAYS.test(digits)) return NaN;
  return Number((readDigits(digits, false) * size).toPrecision(15));
}

function sizeOf(suffix: string, unit: Unit | undefined): number {
  const ways: [RegExp, number][] = unit ? UNITS[unit] : [];
  return ways.find(([pattern]) => pattern.test(suffix))?.[1] ?? NaN;
}

function readDigits(digits: string, isWhole: boolean): number {
  // Where fractions are allowed, a point is a decimal point, and a comma could be either.
  if (!isWhole && TWO_WAYS.test(digits)) return readNumber(digits);
  const [, whole, , fraction = '0'] = GROUPED.exec(digits) ?? [];
  if (whole) return Number(`${whole.replace(/[ '_.,]/g, '')}.${fraction}`);
  return readNumber(digits.replace(',', '.'));
}
