/** A description's `values`: where each lies in the reply, and what it means. */
import { choice, decimal, flag, integer, Invalid, isBlank } from '../../lib/settings/fields';
import { onlyIf, optional } from '../../lib/settings/fields';
import type { FieldContext, Field, Saved, Settings } from '../../lib/settings/fields';
import { validMax, validMin, total, smoothMs, deadband } from '../../lib/settings/reading-fields';
import { decimals, rowName, unit } from '../../lib/settings/reading-fields';
import { rows } from '../../lib/settings/rows-field';
import { REDUCTIONS } from '../../lib/values/reduce';

// prettier-ignore
const TYPES = [
  'uint8', 'int8', 'uint16be', 'uint16le', 'int16be', 'int16le', 'uint24be', 'uint24le', 'int24be',
  'int24le', 'uint32be', 'uint32le', 'int32be', 'int32le', 'float32be', 'float32le',
];
const MAX_VALUES = 64;

export function widthOf(type: unknown): number {
  return Number(/\d+/.exec(String(type))?.[0] ?? 8);
}

const isFloat = (type: unknown): boolean => /^\s*float/i.test(String(type));

export function byteWithin(replyLength: number): Field<number> {
  const parse = (value: unknown, context: FieldContext): number => {
    const byte = integer(0, 0, 2 ** 24).parse(value, context);
    const needed = byte + widthOf(context.saved.type) / 8;
    // The form may not know the length yet.
    if (!(needed > replyLength)) return byte;
    const cure = `It needs ${needed} bytes, but Read receives only ${replyLength}. Read more, or start sooner: the first byte is 0.`;
    throw new Invalid(cure, 'beyond', { needed, length: replyLength });
  };
  return { default: 0, parse };
}

/** `shift` or `bits`. `most` is given the type's width. */
function bitCount(least: number, most: (width: number, row: Saved) => number): Field<number> {
  const parse = (value: unknown, context: FieldContext): number => {
    const { saved } = context;
    const max = most(widthOf(saved.type), saved);
    if (isBlank(value)) return least && max;
    const count = integer(0, least, max).parse(value, context);
    if (!isFloat(saved.type) || count === (least && max)) return count;
    throw new Invalid('A float has no bit fields. Leave this empty.', 'float');
  };
  return { default: '', parse };
}

/** Datasheets give codes to a unit as often as the reverse, so `1/256` will do. */
const scale: Field<number> = {
  default: 1,
  parse(value: unknown, context: FieldContext): number {
    const parts = typeof value === 'string' ? value.split('/') : [value];
    const [over = 0, under = 1] = parts.map((part) => decimal(1).parse(part, context));
    if (over !== 0 && under !== 0 && parts.length <= 2) return over / under;
    throw new Invalid('Use a number other than 0, or a fraction like 1/256.', 'scale');
  },
};

const COLUMNS = {
  name: rowName,
  // No default could stand in for it.
  type: { ...choice(TYPES), default: '' },
  byte: byteWithin(NaN),
  shift: bitCount(0, (width) => width - 1),
  bits: bitCount(1, (width, { shift }) => width - (Number(shift) || 0)),
  scale,
  offset: decimal(0),
  clips: onlyIf(({ type }) => !isFloat(type), flag(false)),
  validMin,
  validMax,
  unit,
  decimals,
  deadband,
  smoothMs,
  total,
  reduce: optional(choice(REDUCTIONS)),
};

export type ValueRow = Settings<typeof COLUMNS>;

function columns({ replyLength }: Saved): typeof COLUMNS {
  return isBlank(replyLength) ? COLUMNS : { ...COLUMNS, byte: byteWithin(Number(replyLength)) };
}

/** Its context has `replyLength`: how many bytes the description's `read` receives. */
export const valueRows = rows(columns, { unique: [['name', 'total']], max: MAX_VALUES });

/** With the fewest digits that tell it from the next float: 0.1, and not 0.100000001. */
function shortest(float: number): number {
  const rounded = (digits: number): number => Number(float.toPrecision(digits));
  return rounded([6, 7, 8].find((digits) => Math.fround(rounded(digits)) === float) ?? 9);
}

/** Reads the row's raw number from the sample that starts at an offset. */
export function rawReader(row: ValueRow, bytes: Buffer): (at: number) => number {
  const { type, byte, shift, bits } = row;
  const isLittle = type.endsWith('le');
  if (isFloat(type)) {
    return (at) => {
      const float = isLittle ? bytes.readFloatLE(at + byte) : bytes.readFloatBE(at + byte);
      return shortest(float);
    };
  }
  const length = widthOf(type) / 8;
  const isSigned = type.startsWith('int');
  return (at) => {
    const word = bytes[isLittle ? 'readUintLE' : 'readUintBE'](at + byte, length);
    const atTop = word << (32 - shift - bits);
    return isSigned ? atTop >> (32 - bits) : atTop >>> (32 - bits);
  };
}
