/** From a level in the user's units to the chip's code. The editor uses this too. */
import type { Level } from '../chips/dacs/driver';
import type { Dac } from '../chips/dacs/mcp4xxx/mcp4xxx';
import { readQuantity, readWhole, type Unit } from '../lib/values/quantities';
import { tidy } from '../lib/values/readings';
import { readText } from '../lib/values/text';

export const INPUTS = ['raw', 'ratio', 'volts', 'scaled'] as const;
type InputKind = (typeof INPUTS)[number];

export interface RangeSettings {
  input: InputKind;
  vref: number;
  gain: '1' | '2';
  unit: string;
  scaleMin: number;
  scaleMax: number;
}

export interface Range {
  input: InputKind;
  /** The levels at code 0 and at full scale. An inverting module has the greater one first. */
  from: number;
  to: number;
  unit: string;
  /** How many codes the chip has. */
  codes: number;
}

/** Units whose multiples are understood too, such as mV. */
export const KNOWN_UNITS: readonly Unit[] = ['V', 'mA', '%'];

/** Arithmetic upstream may miss an end of the range by this share of it. */
const FLOAT_NOISE = 1e-9;

export function rangeOf({ bits, ownVref }: Dac, settings: RangeSettings): Range {
  const { input, scaleMin, scaleMax, unit } = settings;
  const codes = 2 ** bits;
  const ends = {
    raw: { from: 0, to: codes - 1, unit: '' },
    ratio: { from: 0, to: 1, unit: '' },
    volts: { from: 0, to: (ownVref ?? settings.vref) * Number(settings.gain), unit: 'V' },
    scaled: { from: scaleMin, to: scaleMax, unit },
  };
  return { input, codes, ...ends[input] };
}

/** A number or its text, which may end in this unit and no other. Otherwise NaN. */
export function readIn(value: unknown, unit: string): number {
  if (KNOWN_UNITS.includes(unit as Unit)) return readQuantity(value, unit as Unit);
  const text = readText(value)?.trim();
  return readQuantity(unit && text?.endsWith(unit) ? text.slice(0, -unit.length) : value);
}

function readValue(value: unknown, { input, unit }: Range): number {
  if (input === 'raw') return readWhole(value);
  const number = readIn(value, unit);
  return input === 'ratio' && Number.isNaN(number) ? readQuantity(value, '%') / 100 : number;
}

/**
 * The nearest code, or undefined for what is no level of the range. The output is code ÷ codes of
 * full scale, so the top code, which full scale gives, is one step short of it.
 */
export function readLevel(given: unknown, range: Range): Level | undefined {
  const { input, from, to, codes } = range;
  const value = readValue(given, range);
  const share = (value - from) / (to - from);
  if (!(share >= -FLOAT_NOISE && share <= 1 + FLOAT_NOISE)) return undefined;
  const code = input === 'raw' ? value : Math.round(share * codes);
  return { value, code: Math.max(0, Math.min(code, codes - 1)) };
}

/** The ends of a range for a sentence, the lower first. */
export function limitsOf({ from, to, unit }: Range): { min: number; max: string } {
  return { min: tidy(Math.min(from, to)), max: `${tidy(Math.max(from, to))} ${unit}`.trim() };
}

/** What to do about a value that `readLevel` refused. */
export function cureFor(range: Range): string {
  const { min, max } = limitsOf(range);
  return `Use a ${range.input === 'raw' ? 'whole number' : 'number'} from ${min} to ${max}.`;
}
