/** What a message asks of a memory, checked before anything is written. The editor uses this too. */
import { parseBytes, type StringForm } from '../lib/values/bytes';
import { badInput, show, SpiError, unsupported } from '../lib/values/errors';
import { checkSize } from '../lib/values/limits';
import { readInteger } from '../lib/values/numbers';
import { readWhole } from '../lib/values/quantities';
import { readText } from '../lib/values/text';
import type { Warn } from '../lib/values/warnings';
import { hex, type Geometry, type Range } from './geometry';

export const OPERATIONS = ['read', 'write', 'erase', 'identify'] as const;
export type Operation = (typeof OPERATIONS)[number];

export interface Request {
  operation: Operation;
  address: number;
  /** `all` runs to the end of the chip. */
  length: number | 'all';
  /** What to write. It is our own copy. */
  data: Uint8Array;
}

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

/** The bytes that a request covers on this chip. Throws if the chip cannot do what it asks. */
export function rangeOf(request: Request, { kind, sizeBytes, erasers }: Geometry): Range {
  const { operation, address } = request;
  const length = request.length === 'all' ? Math.max(0, sizeBytes - address) : request.length;
  if (address >= sizeBytes || address + length > sizeBytes) {
    throw new SpiError(
      'SPI_BAD_INPUT',
      `A length of ${length} from address ${address} (${hex(address)}) runs past the end of the memory, which holds ${sizeBytes} bytes. Stay within 0 to ${hex(sizeBytes - 1)}.`,
      'past the end',
    );
  }
  if (operation === 'read') checkSize(length);
  if (kind !== 'nor' || operation === 'read' || operation === 'identify')
    return { address, length };

  const sector = erasers[0]?.bytes;
  if (sector === undefined) {
    throw unsupported(
      'This flash has no sector size that holds for all its addresses. Choose "another chip" (custom) under Chip, and its largest sector under Sector.',
    );
  }
  if (operation === 'erase' && (address % sector !== 0 || length % sector !== 0)) {
    throw new SpiError(
      'SPI_BAD_INPUT',
      `A length of ${length} from address ${address} (${hex(address)}) is not whole sectors. Make both a multiple of ${sector}, or write FF to the bytes instead.`,
      'part of a sector',
    );
  }
  return { address, length };
}
