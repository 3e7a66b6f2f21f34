/** What is wired to a converter: from its codes to a value. The editor uses this too. */
import { tidy, type Fault, type Measured, type ValidRange } from './readings';
import { mean, median, range, reduce, type Reduced, type Reduction } from './reduce';

export const KINDS = ['volts', 'points', 'thermistor', 'loop', 'mains'] as const;
export type Kind = (typeof KINDS)[number];

export const MAINS_UNITS = ['A', 'W', 'kW'] as const;

export type Point = [code: number, value: number];

/** Where a converter is read. */
export interface Tap {
  channel: number;
  /** The negative input of a differential row. */
  against?: number | undefined;
}

export interface InputRow extends Tap, ValidRange {
  name: string;
  kind: Kind;
  unit: string | undefined;
  decimals: number | undefined;
  deadband: number | undefined;
  smoothMs: number | undefined;
  total: string | undefined;
  reduce: Reduction | undefined;
  gain: number;
  offset: number;
  /** In order of their codes, which all differ. */
  points: Point[];
  clamp: boolean;
  ohms25: number;
  beta: number;
  seriesOhms: number;
  position: 'low' | 'high';
  /** What feeds the divider, if that is not Vref. */
  supplyVolts: number | undefined;
  shuntOhms: number;
  min: number;
  max: number;
  ampsPerVolt: number;
  mainsVolts: number;
  powerFactor: number;
  floorAmps: number;
  railIsFault: boolean | undefined;
}

export interface Converter {
  voltsPerCode: number;
  vref: number;
  minCode: number;
  maxCode: number;
}

/** How a row's codes become values. */
interface Curve {
  valueAt: (code: number) => number;
  faultAt?: (code: number) => Fault | undefined;
  /** About what one code is worth. */
  step: number;
  unit?: string;
}

const ZERO_CELSIUS = 273.15;
/** NAMUR NE 43: a transmitter reports its own failure with a current beyond these. */
const LOOP_MA = { min: 3.6, max: 21 };
/** A 165 Ω shunt on 3.3 V reaches the top code just short of 20 mA, and that is no fault. */
const FULL_LOOP_MA = 19.9;

function volts({ gain, offset }: InputRow, { voltsPerCode }: Converter): Curve {
  const step = voltsPerCode * gain;
  return { valueAt: (code) => code * step + offset, step, unit: 'V' };
}

function lines({ points, clamp }: InputRow): Curve {
  const [first, last] = [points[0]!, points.at(-1)!];
  const valueAt = (code: number): number => {
    if (clamp && code <= first[0]) return first[1];
    if (clamp && code >= last[0]) return last[1];
    let end = 1;
    while (end < points.length - 1 && points[end]![0] < code) end++;
    const [[x0, y0], [x1, y1]] = [points[end - 1]!, points[end]!];
    return y0 + ((code - x0) * (y1 - y0)) / (x1 - x0);
  };
  const [least, most] = range(points.map(([, value]) => value));
  return { valueAt, step: (most - least) / (last[0] - first[0]) };
}

function inUnit(kelvin: number, unit = ''): number {
  if (/^([°º]? ?F|℉|fahrenheit)$/i.test(unit)) return kelvin * 1.8 - 459.67;
  return /^([°º]? ?K|kelvin)$/i.test(unit) ? kelvin : kelvin - ZERO_CELSIUS;
}

function thermistor(row: InputRow, { voltsPerCode, vref, maxCode }: Converter): Curve {
  const { ohms25, beta, seriesOhms, position, supplyVolts = vref, unit } = row;
  const supplyCode = supplyVolts / voltsPerCode;
  const kelvinAt = (code: number): number => {
    const lowToHigh = code / (supplyCode - code);
    const ohms = position === 'low' ? seriesOhms * lowToHigh : seriesOhms / lowToHigh;
    return 1 / (1 / (ZERO_CELSIUS + 25) + Math.log(ohms / ohms25) / beta);
  };
  const faultAt = (code: number): Fault | undefined => {
    const isAtTop = code >= Math.min(maxCode, supplyCode - 1);
    if (code > 0 && !isAtTop && kelvinAt(code) > 0) return undefined;
    const isOpen = position === 'low' ? isAtTop : code <= 0;
    const brief = isOpen ? 'thermistor open' : 'thermistor shorted';
    const cause = isOpen ? 'is open: a wire is broken' : 'is shorted: its wires touch';
    return { brief, fault: `The thermistor ${cause}. Check it and its series resistor.` };
  };
  const valueAt = (code: number): number => inUnit(kelvinAt(code), unit);
  // At 25 °C, half way up the divider, the slope is 4 T² / beta: about 100 K across the supply.
  return { valueAt, faultAt, step: 100 / supplyCode, unit: '°C' };
}

function loop({ shuntOhms, min, max }: InputRow, { voltsPerCode, maxCode }: Converter): Curve {
  const maPerCode = (1000 * voltsPerCode) / shuntOhms;
  const faultAt = (code: number): Fault | undefined => {
    const ma = tidy(code * maPerCode, 9);
    const isClipped = code >= maxCode && ma < FULL_LOOP_MA;
    if (ma >= LOOP_MA.min && ma <= LOOP_MA.max && !isClipped) return undefined;
    const carries = `The loop carries ${tidy(ma, ma < 3 ? 1 : 2)} mA`;
    if (isClipped) {
      const fault = `${carries} or more, which is all that the converter can read. Use a smaller shunt.`;
      return { brief: 'shunt too large', fault };
    }
    return ma < LOOP_MA.min
      ? {
          brief: 'loop broken',
          fault: `${carries}: a wire is broken, or the transmitter has failed.`,
        }
      : {
          brief: 'loop too high',
          fault: `${carries}: it is shorted, or the transmitter has failed.`,
        };
  };
  const valueAt = (code: number): number => min + ((code * maPerCode - 4) / 16) * (max - min);
  return { valueAt, faultAt, step: (maPerCode / 16) * (max - min) };
}

function mains(row: InputRow, { voltsPerCode }: Converter): Curve {
  const watts = row.mainsVolts * row.powerFactor;
  const perAmp = row.unit === 'W' ? watts : row.unit === 'kW' ? watts / 1000 : 1;
  const step = voltsPerCode * row.ampsPerVolt * perAmp;
  return { valueAt: (code) => code * step, step, unit: 'A' };
}

const CURVES: Record<Kind, (row: InputRow, converter: Converter) => Curve> = {
  volts,
  points: lines,
  thermistor,
  loop,
  mains,
};

/** One decimal more than it takes to tell neighbouring codes apart. */
function decimalsFor(step: number): number {
  return Math.min(Math.max(1 + Math.ceil(-Math.log10(Math.abs(step))), 0), 12);
}

/** Noise is averaged as codes, where it is even about the truth: a curve or a clamp would skew it. */
function reduceAlong(curve: Curve, codes: ArrayLike<number>, reduction: Reduction): Reduced {
  if (reduction === 'mean') return curve.valueAt(mean(codes));
  if (reduction === 'median') return curve.valueAt(median(codes));
  return reduce(Float64Array.from(codes, curve.valueAt), reduction);
}

/** `nodeReduction` is for a row that has none of its own. */
export function measure(
  row: InputRow,
  codes: ArrayLike<number>,
  converter: Converter,
  nodeReduction: Reduction,
): Measured {
  const curve = CURVES[row.kind](row, converter);
  const { name, deadband, unit = curve.unit, decimals = decimalsFor(curve.step) } = row;
  const reduction = row.kind === 'mains' ? 'rms' : (row.reduce ?? nodeReduction);
  // One sample from a loose wire spoils every reduction but the median.
  const extremes = reduction === 'median' ? [median(codes)] : range(codes);
  const fault = extremes.map((code) => curve.faultAt?.(code)).find(Boolean);
  const value = fault ? null : reduceAlong(curve, codes, reduction);
  return { name, value, unit, decimals, deadband, ...fault };
}
