/** Checks a transaction as users write it, and turns it into steps. */
import { checkWholeWords, isTransactionText, parseBytes, type StringForm } from '../values/bytes';
import { within, badInput, show, tooLarge } from '../values/errors';
import { checkSize, MAX_DELAY_US, MAX_SPEED_HZ, MAX_STEPS } from '../values/limits';
import { readFrequency, readInteger } from '../values/numbers';
import { readWhole, type Unit } from '../values/quantities';
import { cleanText, parseJson } from '../values/text';
import type { Warn } from '../values/warnings';
import { stepLength, type Step, type StepOptions } from './transaction';

type Written = Record<string, unknown>;

const DATA_OPTIONS = ['speedHz', 'bitsPerWord', 'lanes'];
const OPTIONS: Record<string, string[]> = {
  write: DATA_OPTIONS,
  transfer: DATA_OPTIONS,
  read: [...DATA_OPTIONS, 'fill'],
  deselect: [],
  delayUs: [],
};
const KINDS = Object.keys(OPTIONS);

function isWritten(value: unknown): value is Written {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function isTransaction(value: unknown): value is unknown[] {
  return Array.isArray(value) && isWritten(value[0]);
}

/**
 * The steps in a list or in its JSON text, or undefined for what must be bytes. Where strings are
 * not hex, JSON is text to be sent; a Buffer is always bytes.
 */
export function findTransaction(value: unknown, strings: StringForm): unknown[] | undefined {
  if (typeof value !== 'string') return isTransaction(value) ? value : undefined;
  if (strings !== 'hex' || !value.includes('{')) return undefined;
  return isTransactionText(cleanText(value)) ? (parseJson(value) as unknown[]) : undefined;
}

export function parseSteps(
  items: unknown[],
  strings: StringForm,
  bitsPerWord: number,
  warn?: Warn,
): Step[] {
  if (items.length > MAX_STEPS) {
    throw tooLarge(
      `A transaction may have at most ${MAX_STEPS} steps, and this one has ${items.length}. Split it into several messages.`,
    );
  }
  let length = 0;
  return Array.from(items, (item, index) => {
    try {
      const step = parseStep(item, strings, bitsPerWord, warn);
      checkSize((length += stepLength(step)));
      return step;
    } catch (error) {
      throw within(`Step at index ${index}`, error);
    }
  });
}

/** A count of bytes to read. */
export function parseLength(value: unknown, bitsPerWord: number): number {
  const length = readWhole(value, 'bytes');
  if (!(length >= 0)) {
    throw badInput(`${show(value)} is not a length. Use a whole number of bytes, from 0.`);
  }
  checkSize(length);
  checkWholeWords(length, bitsPerWord);
  return length;
}

function parseStep(item: unknown, strings: StringForm, deviceBits: number, warn?: Warn): Step {
  const keys = isWritten(item) ? Object.keys(item) : [];
  const [kind, second] = keys.filter((key) => KINDS.includes(key));
  if (!isWritten(item) || kind === undefined || second !== undefined) {
    throw badInput(`${show(item)} is not a step. Give it exactly one of ${KINDS.join(', ')}.`);
  }
  const stray = keys.find((key) => key !== kind && !OPTIONS[kind]!.includes(key));
  if (stray !== undefined) {
    const allowed = OPTIONS[kind]!.join(', ') || 'nothing else';
    throw badInput(`A ${kind} step has no option ${show(stray)}. It takes ${allowed}.`);
  }

  if (kind === 'delayUs') return { delayUs: integer(item, 'delayUs', 0, MAX_DELAY_US, 'µs') };
  if (kind === 'deselect') {
    if (item.deselect !== true) throw badInput(`deselect is ${show(item.deselect)}. Use true.`);
    return { deselect: true };
  }
  const options = parseOptions(item);
  const bits = options.bitsPerWord ?? deviceBits;
  if (kind === 'read') {
    const fill = item.fill === undefined ? 0 : integer(item, 'fill', 0, 255);
    return { read: parseLength(item.read, bits), fill, ...options };
  }
  const bytes = parseBytes(item[kind], strings, bits, warn);
  return kind === 'write' ? { write: bytes, ...options } : { transfer: bytes, ...options };
}

function parseOptions(item: Written): StepOptions {
  const options: StepOptions = {};
  if (item.speedHz !== undefined) {
    options.speedHz = Math.round(readFrequency(item.speedHz));
    if (!(options.speedHz >= 1 && options.speedHz <= MAX_SPEED_HZ)) {
      throw badInput(`speedHz is ${show(item.speedHz)}. Use a speed like 1000000 or "1 MHz".`);
    }
  }
  if (item.bitsPerWord !== undefined) options.bitsPerWord = integer(item, 'bitsPerWord', 1, 32);
  if (item.lanes !== undefined) {
    options.lanes = readInteger(item.lanes, 1, 4);
    if (![1, 2, 4].includes(options.lanes)) {
      throw badInput(`lanes is ${show(item.lanes)}. Use 1, 2 or 4.`);
    }
    if (options.lanes > 1 && 'transfer' in item) {
      throw badInput('Several lanes carry data one way at a time. Use a write and a read step.');
    }
  }
  return options;
}

function integer(item: Written, key: string, min: number, max: number, unit?: Unit): number {
  const value = readWhole(item[key], unit);
  if (!(value >= min && value <= max)) {
    throw badInput(`${key} is ${show(item[key])}. Use a whole number from ${min} to ${max}.`);
  }
  return value;
}
