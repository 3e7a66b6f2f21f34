/** Writes values so that their digits keep their places from one message to the next. */
import type { Figure } from './content';

const DASH = '–';
/** A number with more digits than this was not rounded by its sender. */
const MAX_DIGITS = 8;
const ROUNDED_DIGITS = 4;
/** Significant digits for a value near zero, once the same name has shown decimals. */
const FEWEST_DIGITS = 2;
export const MAX_DECIMALS = 9;
/** One unusually long value stops widening the layout after this many shorter ones. */
const PATIENCE = 500;

/** Without the noise of floating point, be it a double's or that of a sensor's 32-bit float. */
export function writeNumber(value: number): string {
  if (Number.isInteger(value)) return String(value);
  const tidy = Number(value.toPrecision(Math.abs(value) < 1e6 ? 12 : 15));
  const short = Number(value.toPrecision(7));
  const isFloat = tidy !== value && Math.fround(short) === value;
  return String(isFloat ? short : tidy);
}

function decimalsOf(value: number, significant: number): number {
  const [digits = '', exponent = 0] = writeNumber(Math.abs(value)).split('e');
  const written = (digits.split('.')[1]?.length ?? 0) - Number(exponent);
  if (written <= 0) return 0;
  const magnitude = Math.floor(Math.log10(Math.abs(value))) + 1;
  if (magnitude <= -MAX_DECIMALS) return 0;
  const isRounded = Math.max(magnitude, 1) + written <= MAX_DIGITS;
  return Math.min(
    isRounded ? written : Math.max(1, significant - magnitude),
    written,
    MAX_DECIMALS,
  );
}

/** For what plain digits cannot hold. Not for the 5.551115123125783e-17 that arithmetic leaves of 0. */
function withExponent(value: number): string | undefined {
  const size = Math.abs(value);
  const isTiny = size > 0 && size < 1e-6 && Number(size.toPrecision(MAX_DIGITS)) === size;
  return isTiny || size >= 1e15 ? scientific(value, ROUNDED_DIGITS) : undefined;
}

function scientific(value: number, digits: number): string {
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
}

/** Ever shorter ways to write a number, none of which changes its size. Undefined for other text. */
export function shorterForms(text: string): string[] | undefined {
  const numeral = /^-?(?:0|[1-9]\d*)(?:\.(\d+))?(e-?\d+)?$/.exec(text);
  if (!numeral) return undefined;
  const value = Number(text);
  const decimals = numeral[2] ? 0 : Math.min(numeral[1]?.length ?? 0, MAX_DECIMALS);
  const rounded = Array.from({ length: decimals }, (_, dropped) =>
    value.toFixed(decimals - dropped - 1),
  ).filter((form) => value === 0 || Number(form) !== 0);
  return [...rounded, ...[4, 3, 2].map((digits) => scientific(value, digits))];
}

/** The places before the point, with the sign's. */
function placesOf(value: number): number {
  return String(Math.trunc(Math.abs(value))).length + Number(value < 0);
}

/** The places of a scale's middle value; or, where that is near zero, of half its reach. */
function usualPlaces(min: number, max: number): number {
  return Math.max(placesOf(min / 2 + max / 2), placesOf(Math.max(-min, max) / 2));
}

/** Remembers the shape of one name's values. */
export class Format {
  private places = 0;
  private decimals = 0;
  private longestWord = '';
  private unneeded = 0;

  /** `range` is what the value is expected to keep within. */
  write(value: number | string | null, range: number[] = [], decimals?: number): Figure {
    if (typeof value === 'string') return this.writeWord(value);
    if (value === null) return { ...this.shape(range), text: DASH, isFault: true };

    const extreme = decimals === undefined && withExponent(value);
    if (extreme) return this.writeWord(extreme);

    const significant = this.decimals > 0 ? FEWEST_DIGITS : ROUNDED_DIGITS;
    const needs = { places: placesOf(value), decimals: decimals ?? decimalsOf(value, significant) };
    const isFull = needs.places >= this.places - 2 && needs.decimals >= this.decimals - 2;
    this.unneeded = isFull ? 0 : this.unneeded + 1;
    if (this.unneeded > PATIENCE) this.places = this.decimals = 0;
    if (this.places === 0 && range.length === 2) this.places = usualPlaces(range[0]!, range[1]!);
    if (this.places === 0 || needs.places > this.room(range)) this.places = needs.places;
    this.decimals = decimals ?? Math.max(this.decimals, needs.decimals);
    this.longestWord = '';
    const text = value.toFixed(this.decimals).replace(/^-(?=[0.]+$)/, '');
    return { ...this.shape(range), text, isFault: false };
  }

  /** For text such as "21.50", whose last zero is meant. */
  keepDecimals(decimals: number): void {
    this.decimals = Math.max(this.decimals, Math.min(decimals, MAX_DECIMALS));
  }

  /** Without both ends of a range, one place is spare for a carry or a sign. */
  private room(range: number[]): number {
    return Math.max(this.places + Number(range.length < 2), ...range.map(placesOf));
  }

  private shape(range: number[]): Pick<Figure, 'usual' | 'widest'> {
    if (this.longestWord) return { usual: this.longestWord, widest: this.longestWord };
    const fraction = this.decimals > 0 ? `.${'0'.repeat(this.decimals)}` : '';
    return {
      usual: '0'.repeat(Math.max(1, this.places)) + fraction,
      widest: '0'.repeat(this.room(range)) + fraction,
    };
  }

  private writeWord(text: string): Figure {
    const word = text === 'on' ? 'off' : text;
    this.unneeded = word.length * 2 > this.longestWord.length ? 0 : this.unneeded + 1;
    if (word.length > this.longestWord.length || this.unneeded > PATIENCE) this.longestWord = word;
    return { ...this.shape([]), text, isFault: false };
  }
}
