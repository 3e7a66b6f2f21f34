/** Checks a user's description of a chip. Every error names its part, and its row or step. */
import type { Check } from '../../lib/chip/steps';
import { Invalid, isBlank, isObject, type Saved } from '../../lib/settings/fields';
import { nameSetting } from '../../lib/settings/read-settings';
import { isTransaction, parseSteps } from '../../lib/plan/steps';
import { replyLength, type Step } from '../../lib/plan/transaction';
import { parseBytes } from '../../lib/values/bytes';
import { badInput, show, SpiError } from '../../lib/values/errors';
import { MAX_SPEED_HZ } from '../../lib/values/limits';
import { nearest } from '../../lib/values/nearest';
import { readFrequency, readInteger } from '../../lib/values/numbers';
import { parseJson } from '../../lib/values/text';
import type { RowsField } from '../../lib/settings/rows-field';
import { flagRows, type FlagRow } from './flags';
import { writeNotation } from './notation';
import { valueRows, type ValueRow } from './values';

export interface Description {
  name: string | undefined;
  mode: number | undefined;
  maxHz: number;
  identify: Check | undefined;
  setUp: Step[];
  verify: Check | undefined;
  read: Step[];
  values: ValueRow[];
  flags: FlagRow[];
}

/** As the form labels them. */
const PARTS = {
  name: 'Chip name',
  mode: 'Mode',
  maxHz: 'Top speed',
  identify: 'Identity',
  setUp: 'Set-up',
  verify: 'Set-up check',
  read: 'Read',
  values: 'Values',
  flags: 'Flags',
};

/** A misspelt key would otherwise give a likely number with no error. */
function checkKeys(object: Saved, known: string[], where: string): void {
  const stray = Object.keys(object).find((key) => !known.includes(key));
  if (stray === undefined) return;
  const meant = nearest(stray, known);
  const cure = meant ? `Did you mean ${meant}?` : `It takes ${known.join(', ')}.`;
  throw badInput(`${where} has no ${show(stray)}. ${cure}`);
}

function readSteps(value: unknown): Step[] {
  if (!Array.isArray(value)) {
    throw badInput(
      `${show(value)} is no list of steps. Use one like [{"write": "F2"}, {"read": 6}].`,
    );
  }
  try {
    return parseSteps(value, 'hex', 8);
  } catch (error) {
    if (!(error instanceof SpiError)) throw error;
    // The form has lines, not a list with indexes, and no Strings setting.
    const quote = (_all: string, index: string): string =>
      `In ${show(writeNotation([value[Number(index)]]))},`;
    throw badInput(
      error.message.replace(/^Step at index (\d+):/, quote).replace(/; for plain text.*/, '.'),
    );
  }
}

function readMeans(value: unknown): string | undefined {
  if (isBlank(value)) return undefined;
  if (typeof value === 'string') return value.trim();
  throw badInput(`Its means is ${show(value)}. Use text, like "The magnet is missing."`);
}

function readCheck(value: unknown): Check {
  if (!isObject(value)) throw badInput('Use an object like {"command": "80", "expect": "E5"}.');
  checkKeys(value, ['command', 'expect', 'mask', 'means'], 'It');
  const bytesOf = (key: string): Uint8Array => parseBytes(isBlank(value[key]) ? '' : value[key]);
  const expect = bytesOf('expect');
  const mask = isBlank(value.mask) ? undefined : bytesOf('mask');
  const steps = isTransaction(value.command)
    ? readSteps(value.command)
    : [{ write: bytesOf('command') }, { read: expect.length }];
  const lengths = [replyLength({ steps }), mask?.length ?? expect.length];
  if (expect.length === 0) throw badInput('It expects nothing. Give the bytes of the right reply.');
  if (lengths.every((length) => length === expect.length)) {
    return { steps, expect, mask, means: readMeans(value.means) };
  }
  throw badInput(
    `It expects ${expect.length} bytes, receives ${lengths[0]}${mask ? ` and masks ${mask.length}` : ''}. Make these the same.`,
  );
}

function readMode(value: unknown): number {
  const mode = readInteger(value, 0, 3);
  if (Number.isNaN(mode)) throw badInput(`It is ${show(value)}. Use 0, 1, 2 or 3.`);
  return mode;
}

function readSpeed(value: unknown): number {
  const hertz = Math.round(readFrequency(value));
  if (hertz >= 1 && hertz <= MAX_SPEED_HZ) return hertz;
  throw badInput(`It is ${show(value)}. Use a speed like 5000000 or "5 MHz".`);
}

function readRead(value: unknown): Step[] {
  const steps = readSteps(value ?? []);
  if (replyLength({ steps }) > 0) return steps;
  throw badInput('It receives no bytes. Give it a read or a transfer.');
}

/** `noun` is what a row is called. */
function readRows<Row>(field: RowsField<Row>, noun: string, value: unknown, read: Step[]): Row[] {
  const saved = { replyLength: replyLength({ steps: read }) };
  for (const [at, row] of (Array.isArray(value) ? (value as unknown[]) : []).entries()) {
    if (!isObject(row)) throw badInput(`In row ${at + 1}, ${show(row)} is no object.`);
    checkKeys(row, Object.keys(field.columns(saved)), `In row ${at + 1}, a ${noun}`);
  }
  return field.parse(value ?? [], { saved, bitsPerWord: 8 });
}

function readFlags(list: unknown, read: Step[], values: ValueRow[]): FlagRow[] {
  const flags = readRows(flagRows, 'flag', list, read);
  const names = values.map(({ name }) => name);
  const at = flags.findIndex(({ value }) => value !== undefined && !names.includes(value));
  if (at < 0) return flags;
  throw badInput(
    `In row ${at + 1}, no value is named ${show(flags[at]!.value)}. Use one of ${names.join(', ')}, or leave it empty for all.`,
  );
}

/** The error names the part in place of the whole setting. */
function within<T>(where: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Invalid || error instanceof SpiError)) throw error;
    const namesRow = error instanceof Invalid && error.key === 'row';
    const cure = namesRow ? error.sentence(where, undefined) : `${where}: ${error.message}`;
    throw Object.assign(new Invalid(cure, 'description'), { sentence: () => cure });
  }
}

function readObject(value: unknown): Saved {
  const object = typeof value === 'string' && !isBlank(value) ? parseJson(value) : value;
  if (!isObject(object)) throw badInput('Describe the chip: give it at least Read and Values.');
  checkKeys(object, Object.keys(PARTS), 'It');
  return object;
}

/** Takes an object or its JSON text. Throws `Invalid`. */
export function parseDescription(value: unknown): Description {
  const object = within('Description', () => readObject(value));
  const part = <T>(key: keyof typeof PARTS, read: (value: unknown) => T): T =>
    within(
      nameSetting(key, () => PARTS[key]),
      () => read(object[key]),
    );
  const ifGiven = <T>(key: keyof typeof PARTS, read: (value: unknown) => T): T | undefined =>
    isBlank(object[key]) ? undefined : part(key, read);
  const parts = {
    name: ifGiven('name', String),
    mode: ifGiven('mode', readMode),
    maxHz: ifGiven('maxHz', readSpeed) ?? MAX_SPEED_HZ,
    identify: ifGiven('identify', readCheck),
    setUp: ifGiven('setUp', readSteps) ?? [],
    verify: ifGiven('verify', readCheck),
    read: part('read', readRead),
  };
  const values = part('values', (list) => readRows(valueRows, 'value', list, parts.read));
  const flags = ifGiven('flags', (list) => readFlags(list, parts.read, values)) ?? [];
  return { ...parts, values, flags };
}
