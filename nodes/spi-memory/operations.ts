/** The four operations, each from the first byte on the wire to the last. */
import type { Model } from './chips';
import { setFourByteMode } from './commands';
import { checkCustomFlash, detectFlash, type Detected } from './detect';
import { writePages } from './eeprom';
import { eraseFlash, writeFlash } from './flash';
import type { Kind } from './geometry';
import type { Link } from './link';
import { Memory } from './memory';
import { BLOCK_PROTECT, checkUnprotected, liftPowerUpLock } from './protection';
import { rangeOf, type Request } from './request';

export interface Job {
  model: Model;
  request: Request;
  verify: boolean;
  /** Lift a lock that the chip sets at each power-up. */
  unlock: boolean;
  /** Called wherever it is safe to stop with work still to do, which it does by throwing. */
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

/** Gives the payload of the answer, or undefined if the message is to keep its own. */
export async function perform(link: Link, job: Job): Promise<Buffer | Identity | undefined> {
  const { model, request } = job;
  const detected = await findChip(link, model);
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
    if (done < range.length) job.onProgress(done / range.length);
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

async function findChip(link: Link, { geometry }: Model): Promise<Detected> {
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
