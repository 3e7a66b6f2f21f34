/** Fields for a typedInput: a property `x`, and its sibling `xType`. */
import { parseBytes, STRING_FORMS } from '../values/bytes';
import { SpiError } from '../values/errors';
import { readWhole } from '../values/quantities';
import { parseLength } from '../plan/steps';
import { choice, Invalid, isBlank, type FieldContext, type Field } from './fields';

/** Where a value comes from for each message. */
export type Source = { constant: unknown } | { type: string; expression: string };

const VARIABLE_TYPES = ['msg', 'flow', 'global', 'jsonata', 'env'];
export const BYTES_TYPES = ['str', 'num', 'json', 'bin'];

interface Typed {
  name: string;
  value: string | number;
  type: string;
  /** The types for a constant. */
  constants: readonly string[];
  /** Throws, as `Invalid`, for a constant that no message could use. */
  check(value: unknown, context: FieldContext): void;
}

/** Returns the two fields, for `name` and for `nameType`. */
export function typed({
  name,
  value,
  type,
  constants,
  check,
}: Typed): [Field<Source>, Field<string>] {
  const types = [...new Set([type, ...constants, ...VARIABLE_TYPES])];
  const typeField = choice(types);
  const parse = (saved: unknown, context: FieldContext): Source => {
    const savedType = String(context.saved[`${name}Type`]);
    if (!constants.includes(savedType)) return { type: savedType, expression: String(saved) };
    const constant = readConstant(saved, savedType);
    check(constant, context);
    return { constant };
  };
  return [
    { default: value, parse, types },
    { default: type, parse: typeField.parse },
  ];
}

/** Node-RED's own reading of `bin` would wrap 256 to 0. */
export function readConstant(saved: unknown, type: string): unknown {
  if (typeof saved !== 'string' || isBlank(saved) || type === 'str') return saved;
  if (type === 'num') return readWhole(saved) || Number(saved);
  let value: unknown;
  try {
    value = JSON.parse(saved);
  } catch {
    throw new Invalid('Use valid JSON.', 'json');
  }
  if (type !== 'bin') return value;
  return typeof value === 'string'
    ? new TextEncoder().encode(value)
    : { type: 'Buffer', data: value };
}

/** Runs one of the runtime's parsers as a field's check. */
export function checkWith<T>(key: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof SpiError ? new Invalid(error.message, key) : error;
  }
}

export const strings = choice(STRING_FORMS);

/** The bytes of a constant, read as the node's `strings` setting says. */
export function constantBytes(value: unknown, context: FieldContext): Uint8Array {
  const form = strings.parse(context.saved.strings ?? strings.default, context);
  return parseBytes(value, form, context.bitsPerWord);
}

export function checkBytes(value: unknown, context: FieldContext): void {
  checkWith('bytes', () => constantBytes(value, context));
}

export function checkLength(value: unknown, { bitsPerWord }: FieldContext): void {
  checkWith('length', () => parseLength(value, bitsPerWord));
}
