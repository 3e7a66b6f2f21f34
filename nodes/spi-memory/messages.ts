/** What a message asks of a memory, and the forms of the answer. The editor uses this too. */
import type { Operation, Request } from '../chips/memories/operations';
import { parseBytes, type StringForm } from '../lib/values/bytes';
import { badInput, show, SpiError } from '../lib/values/errors';
import { readInteger } from '../lib/values/numbers';
import { readWhole } from '../lib/values/quantities';
import { readText } from '../lib/values/text';
import type { Warn } from '../lib/values/warnings';

export const OPERATIONS: readonly Operation[] = ['read', 'write', 'erase', 'identify'];

/**
 * Also takes "4 KiB". Nothing that could mean two addresses is guessed at: not "1.500", and not a
 * Buffer, whose byte 31 may be 49 or the digit 1.
 */
function readCount(value: unknown): number {
  const hasUnit = typeof value === 'string' && /^\s*\d+\s*([kKM]i?B|[Bb]ytes?)\s*$/.test(value);
  const count = hasUnit ? readWhole(value, 'bytes') : readInteger(value, 0, Infinity);
  return Number.isSafeInteger(count) ? count : NaN;
}

export function parseAddress(value: unknown): number {
  const address = readCount(value);
  if (!Number.isNaN(address)) return address;
  throw badInput(`${show(value)} is not an address. Use a whole number from 0, like 256 or 0x100.`);
}

export function parseExtent(value: unknown): number | 'all' {
  if (readText(value)?.trim().toLowerCase() === 'all') return 'all';
  const length = readCount(value);
  if (!Number.isNaN(length)) return length;
  throw badInput(`${show(value)} is not a length. Use a whole number of bytes from 0, or "all".`);
}

function parseOperation(value: unknown): Operation {
  const wanted = readText(value)?.trim().toLowerCase();
  const operation = OPERATIONS.find((name) => name === wanted);
  if (operation) return operation;
  throw badInput(`msg.operation is ${show(value)}. Use one of ${OPERATIONS.join(', ')}.`);
}

/** Reads only the values that the operation uses. */
export function parseRequest(
  [name, address, length, payload]: unknown[],
  strings: StringForm,
  warn: Warn,
): Request {
  const operation = parseOperation(name);
  const request: Request = { operation, address: 0, length: 0, data: new Uint8Array() };
  if (operation === 'identify') return request;
  request.address = parseAddress(address);
  if (operation !== 'write') return { ...request, length: parseExtent(length) };
  const data = new Uint8Array(parseBytes(payload, strings, 8, warn));
  return { ...request, length: data.length, data };
}

/** The forms in which a read reaches `msg.payload`. */
export const OUTPUTS = ['buffer', 'text', 'hex', 'array'] as const;
export type Output = (typeof OUTPUTS)[number];

export function formatRead(bytes: Buffer, output: Output): unknown {
  if (output === 'text') return textIn(bytes);
  if (output === 'hex') return bytes.toString('hex');
  return output === 'array' ? Array.from(bytes) : bytes;
}

/** Text ends where C ends it, or where blank memory begins: UTF-8 never has the byte FF. */
function textIn(bytes: Buffer): string {
  const end = bytes.findIndex((byte) => byte === 0x00 || byte === 0xff);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(
      end < 0 ? bytes : bytes.subarray(0, end),
    );
  } catch {
    throw new SpiError(
      'SPI_BAD_INPUT',
      'The bytes that were read are not UTF-8 text, or stop in the middle of a character. Check Address and Length, or choose another Output.',
      'not text',
    );
  }
}
