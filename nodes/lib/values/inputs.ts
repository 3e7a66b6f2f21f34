/** From a row's codes to its value, or to why it has none. The editor uses this too. */
import { CURVES, type Curve } from './curves';
import { NEAR_RAIL, railOf, type Converter, type InputRow } from './input-row';
import { checkRange, type Fault, type Measured } from './readings';
import { mean, median, range, reduce, rms, type Reduced, type Reduction } from './reduce';
import { doubtPace, doubtWave, type Doubt, type Pace } from './rms';
import type { Warning } from './warnings';

/** Of full scale. A sample that is further from the rest is no longer noise. */
const NOISE = 0.01;

const RAIL_FAULTS: Record<'low' | 'high', Fault> = {
  low: {
    brief: 'input at bottom',
    fault:
      "The input is at the bottom of the converter's range. Check that the sensor has its supply, that no wire is broken or shorted to ground, and that the converter's DOUT goes to MISO.",
  },
  high: {
    brief: 'input at top',
    fault:
      "The input is at the top of the converter's range. Check that the signal is not too large, and that no wire is broken or shorted to the supply.",
  },
};

const IGNORED_OFFSET: Warning = {
  brief: 'offset ignored',
  message: 'An RMS is taken about the mean, so "Then add" has no effect on it. Set it to 0.',
};

/** One decimal more than it takes to tell neighbouring codes apart. */
function decimalsFor(step: number): number {
  return Math.min(Math.max(1 + Math.ceil(-Math.log10(Math.abs(step))), 0), 12);
}

/** Noise is averaged as codes, where it is even about the truth: a curve or a clamp would skew it. */
function reduceAlong(
  valueAt: Curve['valueAt'],
  codes: ArrayLike<number>,
  reduction: Reduction,
): Reduced {
  if (reduction === 'mean') return valueAt(mean(codes));
  if (reduction === 'median') return valueAt(median(codes));
  return reduce(Float64Array.from(codes, valueAt), reduction);
}

function clamped({ valueAt, stops }: Curve): Curve['valueAt'] {
  return stops ? (code) => valueAt(Math.min(Math.max(code, stops[0]), stops[1])) : valueAt;
}

/**
 * The codes by which a row is judged. One sample from a loose wire spoils every reduction but the
 * median, but noise must not carry a sound level over a limit.
 */
function codesToJudge(codes: ArrayLike<number>, reduction: Reduction, maxCode: number): number[] {
  if (reduction === 'median') return [median(codes)];
  const level = mean(codes);
  return [...range(codes).filter((end) => Math.abs(end - level) > NOISE * maxCode), level];
}

function overloadOf(
  codes: ArrayLike<number>,
  reduction: Reduction,
  { overload }: Converter,
): Fault | undefined {
  if (!overload) return undefined;
  const ends = reduction === 'median' ? [median(codes)] : range(codes);
  const { code, ...fault } = overload;
  return ends.some((end) => Math.abs(end) >= code) ? fault : undefined;
}

/** Going by its unit. Plain volts may as well be sound or vibration. */
function isOfMains({ gain }: InputRow, unit = ''): boolean {
  return /^[mk]?(A|W|VA|V ?AC)$/i.test(unit) || (unit === 'V' && gain !== 1);
}

function firstOf<T>(codes: number[], at?: (code: number) => T | undefined): T | undefined {
  return at && codes.map(at).find(Boolean);
}

/** `nodeReduction` is for a row that has none of its own. Without `pace`, that is not checked. */
export function measure(
  row: InputRow,
  codes: ArrayLike<number>,
  converter: Converter,
  nodeReduction: Reduction,
  pace?: Pace,
): Measured {
  const curve = CURVES[row.kind](row, converter);
  const { name, deadband, unit = curve.unit, decimals = decimalsFor(curve.step) } = row;
  const isMains = row.kind === 'mains';
  const reduction = isMains ? 'rms' : (row.reduce ?? nodeReduction);
  const isRms = reduction === 'rms';
  const judged = codesToJudge(codes, reduction, converter.maxCode);

  const warnings = [...(curve.warnings ?? []), ...(isRms && row.offset ? [IGNORED_OFFSET] : [])];
  const about = { name, unit, decimals, deadband, warnings };
  const ofPace =
    isRms && pace ? doubtPace(pace.samples ?? codes.length, pace, isOfMains(row, unit)) : undefined;
  const ofWave = isRms ? doubtWave(codes, row, converter) : undefined;
  const rail = row.railIsFault && firstOf(judged, (one) => railOf(one, NEAR_RAIL, row, converter));
  // Rows of the other kinds were released with their values, so they keep them and warn.
  const grave = isMains ? [ofPace, ofWave].find((doubt) => doubt?.isGrave) : undefined;
  const fault =
    firstOf(judged, curve.faultAt) ??
    overloadOf(codes, reduction, converter) ??
    (grave && asFault(grave)) ??
    (rail ? railFault(rail, ofWave) : undefined);
  if (fault) return { ...about, value: null, ...fault };

  const swing = isRms && row.rmsPoints ? rms(codes) : undefined;
  const valueBy = (valueAt: Curve['valueAt']): Reduced =>
    swing === undefined ? reduceAlong(valueAt, codes, reduction) : valueAt(swing);
  const unclamped = valueBy(curve.valueAt);
  const invalid = checkRange(unclamped, row);
  if (invalid) return { ...about, value: null, ...invalid };

  // A small swing is no rail, so only the points can limit it.
  const limited = swing === undefined ? judged : curve.stops ? [swing] : [];
  const limit = ofWave ?? firstOf(limited, curve.limitAt);
  warnings.push(...[limit, ofPace].filter((doubt) => doubt !== undefined));
  const value = curve.stops ? valueBy(clamped(curve)) : unclamped;
  const isBelowFloor = typeof value === 'number' && value < (curve.floor ?? -Infinity);
  return { ...about, value: isBelowFloor ? 0 : value, isLimited: limit !== undefined };
}

function asFault({ brief, message }: Doubt): Fault {
  return { brief, fault: message };
}

/** What is wrong with a wave says more than which rail it touched. */
function railFault(rail: 'low' | 'high', ofWave: Doubt | undefined): Fault {
  return ofWave ? asFault(ofWave) : RAIL_FAULTS[rail];
}
