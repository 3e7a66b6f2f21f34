/** The four operations, each from the first byte on the wire to the last. */
import type { Link } from '../../lib/chip/link';
import { SpiError, unsupported } from '../../lib/values/errors';
import { checkSize } from '../../lib/values/limits';
import { setFourByteMode } from './commands';
import { checkCustomFlash, detectFlash, type Detected } from './detect';
import { writePages } from './eeprom';
import { stoppedAfter } from './faults';
import { eraseFlash, writeFlash } from './flash';
import { hex, type Geometry, type Kind, type Range } from './geometry';
import { Memory } from './memory';
import { BLOCK_PROTECT, checkUnprotected, liftPowerUpLock } from './protection';

export type Operation = 'read' | 'write' | 'erase' | 'identify';

export interface Request {
  operation: Operation;
  address: number;
  /** `all` runs to the end of the chip. */
  length: number | 'all';
  /** What to write. It is our own copy. */
  data: Uint8Array;
}

export interface Job {
  /** Undefined for flash that is to be detected. */
  geometry: Geometry | undefined;
  request: Request;
  verify: boolean;
  /** Lift a lock that the chip sets at each power-up. */
  unlock: boolean;
  onProgress(fraction: number): void;
}

export interface Identity {
  kind: Kind;
  sizeBytes: number;
  pageBytes: number;
  /** What an erase must be a multiple of. Null for flash with no one sector size. */
  sectorBytes: number | null;
  addressBytes: number;
  status: number;
  jedecId?: string;
  sfdp?: boolean;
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

/** A write or an erase gives nothing. Call it within `link.operate`. */
export async function perform(link: Link, job: Job): Promise<Buffer | Identity | undefined> {
  const { request } = job;
  const detected = await findChip(link, job.geometry);
  const { geometry } = detected;
  const range = rangeOf(request, geometry);
  if (range.length === 0 && request.operation !== 'identify') {
    return request.operation === 'read' ? Buffer.alloc(0) : undefined;
  }
  const memory = new Memory(link, geometry, job.verify);
  const status = await memory.idle();
  if (request.operation === 'identify') return identify(memory, detected, status);

  let done = 0;
  const advance = (bytes: number): void => {
    done += bytes;
    if (done === range.length) return;
    const { signal } = link.client;
    if (signal.aborted && request.operation !== 'read') throw stoppedAfter(done, range);
    signal.throwIfAborted();
    job.onProgress(done / range.length);
  };
  return withAddressMode(memory, async () => {
    if (request.operation === 'read') return memory.read(range, advance);
    const isErase = request.operation === 'erase';
    if (geometry.kind !== 'nor') {
      await checkUnprotected(link, geometry, range, status);
      const data = isErase ? Buffer.alloc(range.length, 0xff) : request.data;
      await writePages(memory, range.address, data, advance);
      return undefined;
    }
    if (job.unlock) await liftPowerUpLock(link, geometry, status);
    // Some flash drops its write latch after a command that it ignored, just as after one it took.
    if (status & BLOCK_PROTECT || geometry.powerUpLock) memory.verifies = true;
    if (isErase) await eraseFlash(memory, range, advance);
    else await writeFlash(memory, range.address, request.data, advance);
    return undefined;
  });
}

async function findChip(link: Link, geometry: Geometry | undefined): Promise<Detected> {
  if (!geometry) return detectFlash(link);
  return { geometry: geometry.kind === 'nor' ? await checkCustomFlash(link, geometry) : geometry };
}

async function identify(memory: Memory, detected: Detected, status: number): Promise<Identity> {
  const { geometry, ...ids } = detected;
  const { kind, sizeBytes, pageBytes, addressBytes, erasers } = geometry;
  if (ids.jedecId === undefined) await memory.checkNotStuckLow();
  const sectorBytes = kind === 'nor' ? (erasers[0]?.bytes ?? null) : 1;
  return { kind, sizeBytes, pageBytes, sectorBytes, addressBytes, status, ...ids };
}

/** The mode is left again, because a processor that boots from the chip expects three bytes. */
async function withAddressMode<T>({ link, geometry }: Memory, work: () => Promise<T>): Promise<T> {
  if (!geometry.needsFourByteMode) return work();
  await link.send(setFourByteMode(true));
  try {
    return await work();
  } finally {
    await link.send(setFourByteMode(false));
  }
}
