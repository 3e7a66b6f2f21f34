/** A value through time: its running average, and its sum. Times are monotonic, never the date's. */

/** An exponential average, whose time constant holds however unevenly the values come. */
export class Smoother {
  private average: number | undefined;

  constructor(private readonly timeConstantMs: number) {}

  next(value: number, elapsedMs: number): number {
    const { average = value } = this;
    const weight = 1 - Math.exp(-elapsedMs / this.timeConstantMs);
    return (this.average = average + weight * (value - average));
  }

  restart(): void {
    this.average = undefined;
  }
}

export interface TotalUnit {
  unit: string;
  /** What one millisecond at a rate of 1 adds. */
  perMs: number;
}

const HOUR_MS = 3_600_000;
const PERIODS_MS: Record<string, number> = { s: 1000, min: 60_000, h: HOUR_MS };
/** By their units in lower case. */
const ELECTRIC = new Map([
  ['w', { unit: 'kWh', perMs: 0.001 / HOUR_MS }],
  ['kw', { unit: 'kWh', perMs: 1 / HOUR_MS }],
  ['a', { unit: 'Ah', perMs: 1 / HOUR_MS }],
  ['ma', { unit: 'mAh', perMs: 1 / HOUR_MS }],
]);

export const TOTAL_UNITS = 'W, kW, A, mA, L/min, m³/h';

/** Undefined for a unit that is no rate, and so has no sum. */
export function totalUnitOf(rateUnit: string): TotalUnit | undefined {
  const [, unit, period] = /^(.+?) ?\/ ?(s|min|h)$/.exec(rateUnit) ?? [];
  return unit ? { unit, perMs: 1 / PERIODS_MS[period!]! } : ELECTRIC.get(rateUnit.toLowerCase());
}

const REMEMBERED_WAITS = 8;
/** Messages closer than this share a reading, and say nothing of the pace. */
const MIN_WAIT_MS = 5;
/** Stands for the usual wait until one has been seen. */
const UNKNOWN_WAIT_MS = 300_000;
const GAP_SLACK_MS = 2000;

/** Tells a gap, in which nobody knows what a value did, from the usual wait between two readings. */
export class GapDetector {
  private readonly waits: number[] = [];

  constructor(private readonly intervalMs = 0) {}

  /** A longer wait is a gap. */
  get limitMs(): number {
    const { waits, intervalMs } = this;
    // A timer's pace is known, unless its readings take longer. Any other pace may be uneven.
    const lastTwo = waits.length > 0 ? Math.min(...waits.slice(-2)) : 0;
    const usualMs = intervalMs
      ? Math.max(intervalMs, lastTwo)
      : Math.max(0, ...waits) || UNKNOWN_WAIT_MS;
    return 3 * usualMs + GAP_SLACK_MS;
  }

  isGap(waitMs: number): boolean {
    const { waits, limitMs } = this;
    if (waitMs >= MIN_WAIT_MS) waits.push(waitMs);
    if (waits.length > REMEMBERED_WAITS) waits.shift();
    return waitMs > limitMs;
  }
}
