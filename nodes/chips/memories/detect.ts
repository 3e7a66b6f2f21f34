/** Finds out which flash is there: from its SFDP, or failing that from its JEDEC ID. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../lib/chip/link';
import { badConfig, SpiError } from '../../lib/values/errors';
import { readData, readId, readSfdp, WAKE_UP, ERASE_LIMIT_MS, idleStatus } from './commands';
import { noChip, wrongKind } from './faults';
import { cutAt, KIB, layout, MIB, plainFlash, reachOf, SECTOR_4K } from './geometry';
import type { Geometry, Quirks } from './geometry';
import { findPart, otherKindOf, sizeOfId, type Part } from './flash-ids';
import { readGeometry } from './sfdp';

export interface Detected {
  geometry: Geometry;
  /** Six hex digits: maker, family, capacity. */
  jedecId?: string;
  /** Whether the chip described itself. */
  sfdp?: boolean;
}

/** The most that any addressed command of 20, 52 and D8 erases, on any part in flashrom or Linux. */
const LARGEST_SECTOR = 256 * KIB;
/** The same for the listed parts below 16 MiB. Makers reuse IDs, so none is trusted with less. */
const LARGEST_SMALL_SECTOR = 64 * KIB;

const isBlank = (id: string): boolean => /^(00)+$|^(ff)+$/.test(id);

/** In hex. AMIC's has a fourth byte. Throws for a kind of chip that no setting would make work. */
async function askId(link: Link): Promise<string> {
  const read = async (length: number): Promise<string> =>
    (await link.send(readId(length))).toString('hex');
  let id = await read(3);
  if (isBlank(id)) {
    // Flash gives no ID while it is asleep, as an FPGA leaves it, or busy for another program.
    await link.send(WAKE_UP);
    await sleep(2);
    await idleStatus(link, ERASE_LIMIT_MS);
    id = await read(3);
  }
  const kind = otherKindOf(id);
  if (kind) throw wrongKind(kind, id);
  return id.startsWith('7f37') ? read(4) : id;
}

async function askSfdp(link: Link, part: Part | undefined): Promise<Geometry | undefined> {
  if (part?.skipsSfdp) return undefined;
  return readGeometry((address, length) => link.send(readSfdp(address, length)));
}

function quirksOf({ powerUpLock, quadBit, pollsFlagStatus }: Quirks = {}): Quirks {
  return { powerUpLock, quadBit, pollsFlagStatus };
}

export async function detectFlash(link: Link): Promise<Detected> {
  const id = await askId(link);
  if (isBlank(id)) throw noChip(parseInt(id.slice(0, 2), 16));
  const jedecId = id.slice(0, 6);
  const part = findPart(id);
  if (part?.refusal) throw notDetected(part.refusal);

  const described = await askSfdp(link, part);
  const geometry = described ?? geometryOfId(id);
  if (!geometry || !(described || part || (await wrapsAt(link, geometry.sizeBytes)))) {
    throw notDetected(`it has no SFDP, and its JEDEC ID ${jedecId} does not tell its size`);
  }
  return { geometry: { ...geometry, ...quirksOf(part) }, jedecId, sfdp: described !== undefined };
}

function notDetected(reason: string): SpiError {
  return new SpiError(
    'SPI_UNSUPPORTED',
    `The chip cannot be detected: ${reason}. Choose it under Chip, or choose "another chip" (custom) and enter its size.`,
    'unknown chip',
  );
}

export function geometryOfId(id: string): Geometry | undefined {
  const sizeBytes = sizeOfId(id);
  if (!sizeBytes) return undefined;
  const part = findPart(id);
  const erasers = part?.erasers ?? [SECTOR_4K];
  const guard = part && sizeBytes < 16 * MIB ? LARGEST_SMALL_SECTOR : LARGEST_SECTOR;
  return {
    ...plainFlash(sizeBytes, part?.pageBytes ?? 256, erasers),
    guardBytes: Math.min(guard, sizeBytes),
  };
}

/**
 * Whether the chip shows that it has this size: its contents come round again there, and not at
 * half of it. A blank chip shows nothing.
 */
async function wrapsAt(link: Link, sizeBytes: number): Promise<boolean> {
  if (sizeBytes > reachOf(3)) return false;
  const geometry = layout('nor', sizeBytes);
  const sample = async (from: number): Promise<Buffer> => {
    const samples: Buffer[] = [];
    for (const { address } of cutAt(sizeBytes / 32, { address: from, length: sizeBytes / 2 })) {
      samples.push(await link.send(readData(geometry, address % reachOf(3), 64)));
    }
    return Buffer.concat(samples);
  };
  const [low, high] = [await sample(0), await sample(sizeBytes / 2)];
  if (low.equals(high)) return false;
  return low.equals(await sample(sizeBytes)) && high.equals(await sample(sizeBytes * 1.5));
}

/** Checks what the user entered against whatever the chip tells of itself, which may be nothing. */
export async function checkCustomFlash(link: Link, entered: Geometry): Promise<Geometry> {
  const id = await askId(link);
  const part = findPart(id);
  const described = isBlank(id) ? undefined : await askSfdp(link, part);
  const known = described ?? (part && geometryOfId(id));
  const sector = entered.erasers[0];
  const isConfirmed = described?.erasers.some(
    ({ bytes, opcode }) => bytes === sector?.bytes && opcode === sector.opcode,
  );
  // Past its end a chip starts again at 0. SFDP stops at 16 MiB on some that are larger.
  const isCutShort = known?.sizeBytes === reachOf(3) && sizeOfId(id) !== reachOf(3);
  const end = known && !isCutShort ? known.sizeBytes : Infinity;
  if (end < entered.sizeBytes && entered.addressBytes === 4) {
    throw badConfig(`The chip holds ${end} bytes, not ${entered.sizeBytes}. Correct its Size.`);
  }
  return {
    ...entered,
    ...quirksOf(part),
    sizeBytes: Math.min(entered.sizeBytes, end),
    pageBytes: Math.min(entered.pageBytes, known?.pageBytes ?? Infinity),
    eraseLimitMs: described?.eraseLimitMs,
    guardBytes: isConfirmed ? undefined : Math.min(LARGEST_SECTOR, end),
  };
}
