/** Named readings, as docs/readings.md describes them. The editor uses this too. */
import { headline, mapReduced, numbersOf, range, type Reduced } from './reduce';
import type { Warning } from './warnings';

export type Value = Reduced | boolean | null;

/** One value of a reading, as a node hands it over. */
export interface Measured {
  /** Users' text. It may be `__proto__`, so it must never be assigned to as a property. */
  name: string;
  value: Value;
  unit?: string | undefined;
  /** Without it, the value loses only its floating-point noise. */
  decimals?: number | undefined;
  /** In place of the node's. */
  deadband?: number | undefined;
  /** Cause and cure. A value that has a fault is sent as null. */
  fault?: string | undefined;
  /** The fault in a few words, for a status. */
  brief?: string | undefined;
  /** What casts doubt on a value that is still sent. */
  warnings?: Warning[] | undefined;
  /** The value is only a bound, as that of clipped samples is. It needs a warning too. */
  isLimited?: boolean | undefined;
  /** The decimals worth showing, of a value that is sent with all that the chip gives. */
  usefulDecimals?: number | undefined;
}

export type Fault = Required<Pick<Measured, 'fault' | 'brief'>>;

export interface ValidRange {
  validMin?: number | undefined;
  validMax?: number | undefined;
}

export interface NamedReading {
  values: Record<string, Value>;
  units: Record<string, string>;
  faults: Record<string, string>;
}

/** Each reading goes to this diagnostics channel as a `Published`, even if it is held back. */
export const READING_CHANNEL = 'spidev:reading';

export interface Published extends NamedReading {
  nodeId: string;
}

/** More than any converter has, and few enough to drop what arithmetic adds. */
const SIGNIFICANT_DIGITS = 12;
const VALUES_IN_A_STATUS = 3;
const NOT_A_NUMBER = 'The reading is not a number. Check the wiring and the settings.';

/** 57.025000000000006 is 57.025, or to two decimals 57.03. A half rounds away from zero. */
export function tidy(value: number, decimals?: number): number {
  // Adding 0 turns -0 into 0.
  if (Number.isInteger(value)) return value + 0;
  const scale = 10 ** (decimals ?? Infinity);
  // 1.005 is held as a little less, and must still round up.
  const units = Math.round(Math.abs(value) * scale * (1 + 8 * Number.EPSILON));
  if (units < 10 ** SIGNIFICANT_DIGITS) return (Math.sign(value) * units) / scale + 0;
  return Number(value.toPrecision(SIGNIFICANT_DIGITS));
}

/** The value as it is sent: rounded, or null with a fault. */
export function settle(measured: Measured): Measured {
  const { value, decimals, fault } = measured;
  if (fault !== undefined) return { ...measured, value: null };
  if (typeof value === 'boolean') return measured;
  if (value === null || !numbersOf(value).every(Number.isFinite)) {
    return { ...measured, value: null, fault: NOT_A_NUMBER };
  }
  return { ...measured, value: mapReduced(value, (n) => tidy(n, decimals)) };
}

/** The fault of a value that lies outside its row's valid range, if it does. */
export function checkRange(
  value: Reduced,
  { validMin = -Infinity, validMax = Infinity }: ValidRange,
): Fault | undefined {
  const isStats = typeof value === 'object' && !Array.isArray(value);
  const [least, most] = range(isStats ? [value.min, value.max] : numbersOf(value)).map((end) =>
    tidy(end),
  );
  if (least! >= validMin && most! <= validMax) return undefined;
  const [brief, found, limit] =
    least! < validMin
      ? ['too low', least!, `below ${validMin}`]
      : ['too high', most!, `above ${validMax}`];
  const fault = `The value is ${Number(found.toPrecision(5))}, ${limit}, so it is outside its valid range. Check the sensor and its wires.`;
  return { brief, fault };
}

function byName<T>(all: Measured[], pick: (one: Measured) => T | undefined): Record<string, T> {
  const entries: [string, T][] = [];
  for (const one of all) {
    const picked = pick(one);
    if (picked !== undefined) entries.push([one.name, picked]);
  }
  return Object.fromEntries(entries);
}

export function nameReading(settled: Measured[]): NamedReading {
  return {
    values: byName(settled, ({ value }) => value),
    units: byName(settled, ({ unit }) => unit || undefined),
    faults: byName(settled, ({ fault }) => fault),
  };
}

export function decimalsOf(settled: Measured[]): Record<string, number> {
  return byName(settled, ({ decimals, usefulDecimals }) => decimals ?? usefulDecimals);
}

export function isAtFault({ fault }: Measured): boolean {
  return fault !== undefined;
}

/** Each name with its cause and cure. Empty if there is no fault. */
export function explainFaults(faults: NamedReading['faults']): string {
  return Object.entries(faults)
    .map((fault) => fault.join(': '))
    .join(' ');
}

/** A settled value with its unit, like `57 %`. */
export function formatValue({ value, unit }: Measured): string {
  if (value === null) return '–';
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  const number = headline(value);
  return `${Number.isInteger(number) ? number : Number(number.toPrecision(6))} ${unit ?? ''}`.trim();
}

/** A line for a status: the faults if there are any, or else the first few values. */
export function summarise(settled: Measured[]): string {
  const shown = settled.some(isAtFault) ? settled.filter(isAtFault) : settled;
  const texts = shown.slice(0, VALUES_IN_A_STATUS).map((one) => {
    // The editor would take what comes before a colon for the name of a catalog.
    return `${one.name} ${isAtFault(one) ? `– ${one.brief ?? 'fault'}` : formatValue(one)}`;
  });
  return [...texts, ...(shown.length > texts.length ? ['…'] : [])].join(', ');
}
