/** Whether an RMS can be trusted: its samples must follow the wave, and all of the wave. */
import { AT_RAIL, NEAR_RAIL, railOf, type Converter, type Tap } from './input-row';
import { median, range } from './reduce';
import type { Warning } from './warnings';

/** How a row's samples were taken. */
export interface Pace {
  /** Undefined if they are not evenly spaced. */
  rateHz: number | undefined;
  /** How many missed their time. */
  late?: number | undefined;
  /** The rate of a converter that averages its input over each period. */
  filterHz?: number | undefined;
  /** The samples in a reading, where the codes at hand are only a form's few. */
  samples?: number;
}

export interface Doubt extends Warning {
  /** The RMS says next to nothing about the signal. */
  isGrave?: boolean;
}

const MAINS_HZ = [50, 60];
const MIN_SAMPLES = 16;
/** About a cycle of the mains. */
const MIN_WINDOW_MS = 16;
/** As shares of the true RMS. */
const [SMALL_ERROR, GRAVE_ERROR] = [0.02, 0.1];

const UNPACED: Doubt = {
  brief: 'samples not paced',
  message:
    'An RMS needs evenly spaced samples that cover whole cycles. Set a Rate and Samples, like 2 kHz and 400.',
  isGrave: true,
};

/** Late samples are taken in a bunch, and so count one part of a cycle many times. */
const MAX_LATE_SHARE = 0.1;
const LATE: Doubt = {
  brief: 'samples late',
  message:
    'Many samples missed their time, so the RMS may be off. Lower the Rate, raise the speed, or keep long transfers off this bus.',
};

/** What is left of a wave of amplitude 1, at worst, in the mean of `count` samples. */
function residue(hz: number, count: number, rateHz: number): number {
  const angle = (Math.PI * hz) / rateHz;
  // Every sample then meets the wave at the same point.
  if (Math.abs(Math.sin(angle)) < 1e-9) return 1;
  return Math.abs(Math.sin(count * angle) / (count * Math.sin(angle)));
}

/** Part of a cycle skews the mean of the squares, which ripple at twice the frequency, and the bias. */
function windowError(hz: number, count: number, rateHz: number): number {
  return residue(2 * hz, count, rateHz) / 2 + residue(hz, count, rateHz) ** 2;
}

function filterError(hz: number, filterHz: number): number {
  const angle = (Math.PI * hz) / filterHz;
  return 1 - Math.abs(Math.sin(angle) / angle);
}

/** The frequency of the mains is not known, so an error at either counts, and at both is grave. */
function mainsDoubt(errorAt: (hz: number) => number, warning: Warning): Doubt | undefined {
  const [least, most] = range(MAINS_HZ.map(errorAt));
  return most > SMALL_ERROR ? { ...warning, isGrave: least > GRAVE_ERROR } : undefined;
}

function doubtWindow(
  count: number,
  { rateHz, filterHz }: Pace,
  isMains: boolean,
): Doubt | undefined {
  if (count < MIN_SAMPLES) {
    const message = `An RMS needs many samples over whole cycles, and has ${count}. Set Samples and a Rate, like 400 and 2 kHz.`;
    return { brief: 'too few samples', message, isGrave: true };
  }
  if (!rateHz) return UNPACED;
  const [hertz, ms] = [rateHz, (1000 * count) / rateHz].map((n) => Number(n.toPrecision(3)));
  if (!isMains) {
    const message = `The samples cover only ${ms} ms, so the RMS misses the mains and anything slower. Take more Samples, or lower the Rate.`;
    return ms! < MIN_WINDOW_MS ? { brief: 'too few samples', message } : undefined;
  }
  const partCycles = mainsDoubt((hz) => windowError(hz, count, rateHz), {
    brief: 'not whole cycles',
    message: `${count} samples at ${hertz} Hz, over ${ms} ms, do not cover whole cycles of both 50 and 60 Hz evenly, so the RMS wanders. Sample for 200 ms or more, at 1 kHz or more.`,
  });
  if (!filterHz) return partCycles;
  const tooSlow = mainsDoubt((hz) => filterError(hz, filterHz), {
    brief: 'rate too low',
    message: `At a Rate of ${filterHz} Hz the converter's filter weakens 50 and 60 Hz, so the RMS reads low. Use 1000 Hz or more.`,
  });
  return tooSlow?.isGrave ? tooSlow : (partCycles ?? tooSlow);
}

/** Why `count` samples at this pace may not give the true RMS, if they may not. */
export function doubtPace(count: number, pace: Pace, isMains: boolean): Doubt | undefined {
  const isUneven = (pace.late ?? 0) > MAX_LATE_SHARE * count;
  return doubtWindow(count, pace, isMains) ?? (isUneven ? LATE : undefined);
}

const CLIPPED: Doubt = {
  brief: 'clipped',
  message:
    "The wave reaches the end of the converter's range, so the true RMS is higher. Make the signal smaller, and bias it to the middle of the range.",
};
const UNBIASED: Doubt = {
  brief: 'no bias',
  message:
    "The signal rests at the end of the converter's range, so half of its wave is lost. Bias it to the middle of the range, with two equal resistors and a capacitor, and check its wires.",
};

/** Why the true RMS is higher than that of these codes, if it is. */
export function doubtWave(
  codes: ArrayLike<number>,
  tap: Tap,
  converter: Converter,
): Doubt | undefined {
  const ends = range(codes);
  const isNear = (code: number): boolean => railOf(code, NEAR_RAIL, tap, converter) !== undefined;
  if (ends.every(isNear) && isNear((ends[0] + ends[1]) / 2)) return { ...UNBIASED, isGrave: true };
  if (ends.some(isNear) && isNear(median(codes))) return UNBIASED;
  return ends.some((code) => railOf(code, AT_RAIL, tap, converter)) ? CLIPPED : undefined;
}
