/** A converter, and a row that says what is wired to it. The editor uses this too. */
import type { Fault, ValidRange } from './readings';
import type { Reduction } from './reduce';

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
  railIsFault: boolean | undefined;
  gain: number;
  offset: number;
  /** In order of their codes, which all differ. */
  points: Point[];
  clamp: boolean;
  /** Where the row is reduced to its RMS, its points are RMS codes, as Take gives them. */
  rmsPoints: boolean | undefined;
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
}

/** Plain data, as the form gets it too. */
export interface Converter {
  voltsPerCode: number;
  vref: number;
  minCode: number;
  maxCode: number;
  /** Every row is differential, with or without `against`. */
  isDifferential?: boolean;
  /** From this code on, in either direction, the chip is beyond its range. */
  overload?: Fault & { code: number };
  /** An input that draws current acts like this resistor to this voltage. */
  load?: { ohms: number; volts: number };
  /** Where Vref is not the supply: `internal` has no pin, and `separate` seldom feeds anything. */
  reference?: 'internal' | 'separate';
}

/** A broken wire reads a few codes from a rail, as converters have an offset and inputs leak. */
export const NEAR_RAIL = 0.0045;
/** For the same reason, a clipped signal may stop this short of a rail. Both are of full scale. */
export const AT_RAIL = 0.002;

/** The rail that a code is within `margin` of. A single input's lower rail is ground. */
export function railOf(
  code: number,
  margin: number,
  { against }: Tap,
  { minCode, maxCode, isDifferential }: Converter,
): 'low' | 'high' | undefined {
  const codes = margin * (maxCode + 1);
  const lowest = against !== undefined || isDifferential ? minCode : 0;
  if (code <= lowest + codes) return 'low';
  return code >= maxCode + 1 - codes ? 'high' : undefined;
}
