/**
 * The field `inputRows`: a row for each thing that is wired to a converter. A flow file may call it
 * `inputs`, but the form cannot, as Node-RED's editor keeps the number of a node's ports there.
 */
import type { ErrorSummary } from '../values/errors';
import { KINDS, MAINS_UNITS } from '../values/input-row';
import type { Converter, Tap, InputRow, Kind, Point } from '../values/input-row';
import { readInteger } from '../values/numbers';
import { readQuantity } from '../values/quantities';
import type { Pace } from '../values/rms';
import { REDUCTIONS } from '../values/reduce';
import { choice, decimal, flag, Invalid, isBlank, isOneOf, onlyIf, optional } from './fields';
import type { FieldContext, Field, Fields, Saved } from './fields';
import { total, smoothMs, deadband, decimals, rowName, unit, validMax } from './reading-fields';
import { validMin } from './reading-fields';
import { rows, type RowsField } from './rows-field';
import { readConstant } from './typed-field';

export const MAX_INPUTS = 32;
const MAX_POINTS = 100;

export interface InputOptions {
  /** How many channels the node's chip has. */
  channels(node: Saved): number;
  /** Whether a row may be read `against` another channel. */
  differential?: boolean;
  /** The least and the greatest code of the node's chip. */
  codes?(node: Saved): [number, number];
}

function channelOf(count: number): Field<number> {
  const parse = (value: unknown): number => {
    const digits = typeof value === 'string' ? value.replace(/^\s*(ch|ain)/i, '') : value;
    const channel = readInteger(digits, 0, count - 1);
    if (!Number.isNaN(channel)) return channel;
    const last = count - 1;
    throw new Invalid(`The chip's channels are 0 to ${last}.`, 'rowChannel', { last });
  };
  return { default: 0, parse };
}

/** `differential: true` alone means the other channel of the pair: 0 against 1, 2 against 3. */
function againstOf(channel: Field<number>): Field<number | undefined> {
  const parse = (value: unknown, context: FieldContext): number | undefined => {
    const { saved } = context;
    if (isBlank(value) && saved.differential !== true) return undefined;
    const positive = channel.parse(saved.channel, context);
    const negative = channel.parse(isBlank(value) ? positive ^ 1 : value, context);
    if (negative !== positive) return negative;
    throw new Invalid('Use another channel than the row itself, or leave it empty.', 'against');
  };
  return { default: '', parse };
}

function pointsOf([min, max]: [number, number]): Field<Point[]> {
  const readPoint = (point: unknown, context: FieldContext): Point => {
    if (!Array.isArray(point) || point.length !== 2 || point.some(isBlank)) {
      throw new Invalid('Give each point a code and a value.', 'point');
    }
    const code = decimal(0).parse(point[0], context);
    if (code >= min && code <= max + 1) return [code, decimal(0).parse(point[1], context)];
    throw new Invalid(`The chip's codes are ${min} to ${max}.`, 'pointCode', { min, max });
  };
  const parse = (value: unknown, context: FieldContext): Point[] => {
    const list = readConstant(value, 'json');
    if (!Array.isArray(list) || list.length < 2 || list.length > MAX_POINTS) {
      throw new Invalid(`Give it 2 to ${MAX_POINTS} points.`, 'points', { max: MAX_POINTS });
    }
    const points = list.map((point: unknown) => readPoint(point, context));
    points.sort((a, b) => a[0] - b[0]);
    const [code] = points.find(([one], at) => one === points[at + 1]?.[0]) ?? [];
    if (code === undefined) return points;
    const cure = `Two points have the code ${code}. Take each with the sensor in another state.`;
    throw new Invalid(cure, 'twinPoints', { code });
  };
  return { default: [], parse };
}

/** A number that no default could stand in for. */
function required(field: Field<number>): Field<number> {
  return { ...field, default: '' };
}

const loopMax: Field<number> = {
  default: '',
  parse(value: unknown, context: FieldContext): number {
    const max = decimal(0).parse(value, context);
    if (max !== readQuantity(context.saved.min)) return max;
    throw new Invalid('Use different values for 4 mA and 20 mA.', 'span');
  },
};

const gain: Field<number> = {
  default: 1,
  parse(value: unknown, context: FieldContext): number {
    const factor = decimal(1).parse(value, context);
    if (factor !== 0) return factor;
    throw new Invalid('Use a number other than 0.', 'zero');
  },
};

/** A label, but for a current clamp, whose value follows it. */
const rowUnit: Field<string | undefined> = {
  ...unit,
  parse(value: unknown, context: FieldContext): string | undefined {
    const field = isOneOf(context.saved.kind, 'mains') ? optional(choice(MAINS_UNITS)) : unit;
    return field.parse(value, context);
  },
};

/** The settings of some kinds. In a row of another kind they are hidden, and not read. */
function only(kinds: Kind[], fields: Fields): Fields {
  const applies = (row: Saved): boolean => isOneOf(row.kind, ...kinds);
  const guard = ([name, field]: [string, Field<unknown>]): [string, Field<unknown>] => {
    const parse = (value: unknown, context: FieldContext): unknown =>
      applies(context.saved) ? field.parse(value, context) : undefined;
    return [name, onlyIf(applies, { ...field, parse })];
  };
  return Object.fromEntries(Object.entries(fields).map(guard));
}

const ohms = (fallback: number): Field<number> => decimal(fallback, 0.001, 1e9, 'Ω');

/** The columns that say where a row is read. */
export function tapColumns(count: number, differential = false): Fields {
  const channel = channelOf(count);
  return { channel, ...(differential && { against: againstOf(channel) }) };
}

/** Whether a node's `inputs` is more than its number of ports. */
export function holdsRows(inputs: unknown): boolean {
  return Array.isArray(inputs) || (!isBlank(inputs) && Number.isNaN(Number(inputs)));
}

export function inputRows(options: InputOptions): RowsField<InputRow> {
  const columns = (node: Saved): Fields => ({
    ...tapColumns(options.channels(node), options.differential),
    name: rowName,
    kind: choice(KINDS),
    ...only(['volts'], { gain, offset: decimal(0) }),
    ...only(['points'], {
      points: pointsOf(options.codes?.(node) ?? [-(2 ** 31), 2 ** 31]),
      clamp: { ...flag(true), fresh: false },
      rmsPoints: flag(false),
    }),
    ...only(['thermistor'], {
      ohms25: ohms(10_000),
      beta: decimal(3950, 100, 100_000, 'K'),
      seriesOhms: ohms(10_000),
      position: choice(['low', 'high']),
      supplyVolts: optional(decimal(0, 0.001, 1000, 'V')),
    }),
    ...only(['loop'], { shuntOhms: required(ohms(0)), min: required(decimal(0)), max: loopMax }),
    ...only(['mains'], {
      ampsPerVolt: required(decimal(0, 0.001, 1e6)),
      mainsVolts: decimal(230, 1, 1e6, 'V'),
      powerFactor: decimal(1, 0.01, 1),
      floorAmps: decimal(0, 0, 1e6),
    }),
    // A thermistor and a loop have limits of their own.
    ...only(['volts', 'points', 'mains'], { railIsFault: flag(false) }),
    validMin,
    validMax,
    unit: rowUnit,
    decimals,
    deadband,
    smoothMs,
    total,
    ...only(['volts', 'points', 'thermistor', 'loop'], { reduce: optional(choice(REDUCTIONS)) }),
  });
  const list = rows(columns, {
    unique: [['name', 'total']],
    max: MAX_INPUTS,
  }) as unknown as RowsField<InputRow>;
  return {
    ...list,
    parse(value: unknown, context: FieldContext): InputRow[] {
      if (this.applies?.(context.saved) === false) return [];
      const { inputs } = context.saved;
      return list.parse(holdsRows(inputs) ? inputs : value, context);
    },
  };
}

/** What the form asks the runtime for, to show live codes. */
export interface CodesRequest {
  /** The node's properties as its form has them, but for its rows. */
  node: Saved;
  taps: Tap[];
  /** The config node's properties as the editor has them. Without them, it must be deployed. */
  device?: Saved | undefined;
  /** The `type` and `chip` of the editor's other nodes on that chip select, deployed or not. */
  users?: Saved[];
  /** Asks for enough samples to calibrate with. */
  take?: boolean;
}

export interface LiveCodes {
  converter: Converter;
  /** The samples of each tap. */
  codes: number[][];
  /** How the node itself would sample, where that is known. */
  pace?: Pace | undefined;
  /** The device was opened for this request alone. */
  isUndeployed?: boolean;
}

/** A device that is not deployed, or a chip that is not there, is no fault of the request. */
export type CodesAnswer = LiveCodes | { error: ErrorSummary };
