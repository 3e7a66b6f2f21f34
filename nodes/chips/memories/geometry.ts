/** How a memory is laid out and addressed: all that the protocol needs to know of a chip. */
import { hexDigits } from '../../lib/values/numbers';

export const KIB = 1024;
export const MIB = 1024 * KIB;

export const KINDS = ['eeprom', 'fram', 'nor'] as const;
export type Kind = (typeof KINDS)[number];

export interface Eraser {
  bytes: number;
  opcode: number;
}

/** How a flash differs from the usual. flash-ids.ts says which do. */
export interface Quirks {
  /** It is protected at each power-up: by its status register, or by a lock for each block. */
  powerUpLock?: 'status' | 'blocks' | undefined;
  /** The register with the quad-enable bit, which a board that boots from the chip may need. */
  quadBit?: 'status' | 'status2' | 'config' | undefined;
  /** Only the flag status register tells when all its dies are done. */
  pollsFlagStatus?: boolean | undefined;
}

export interface Geometry extends Quirks {
  kind: Kind;
  sizeBytes: number;
  /** A write wraps round at the end of its page. FRAM is one page. */
  pageBytes: number;
  /** The user typed this EEPROM's page size, so it may be too large. */
  isPageEntered?: boolean;
  addressBytes: number;
  readOpcode: number;
  writeOpcode: number;
  /** Flash only, smallest first. The smallest is what we call a sector. */
  erasers: Eraser[];
  /** The erase sizes are a guess, and an erase may wipe as much as this. */
  guardBytes?: number | undefined;
  /** The chip takes four address bytes only after command B7. */
  needsFourByteMode?: boolean;
  /** The longest that an erase may take, if the chip says. */
  eraseLimitMs?: number | undefined;
}

export const SECTOR_4K: Eraser = { bytes: 4 * KIB, opcode: 0x20 };
export const BLOCK_64K: Eraser = { bytes: 64 * KIB, opcode: 0xd8 };

/** The erase commands that always take four address bytes, by their ordinary twins. */
const FOUR_BYTE_ERASE: Record<number, number> = { 0x20: 0x21, 0x52: 0x5c, 0xd8: 0xdc };

/** The most that this many address bytes reach. One byte borrows a ninth bit from the opcode. */
export function reachOf(addressBytes: number): number {
  return addressBytes === 1 ? 512 : 256 ** addressBytes;
}

/** A chip with the ordinary commands and, unless it is flash, the shortest address that will do. */
export function layout(kind: Kind, sizeBytes: number, pageBytes = sizeBytes): Geometry {
  let addressBytes = kind === 'nor' ? 3 : 1;
  while (reachOf(addressBytes) < sizeBytes) addressBytes++;
  const commands = { readOpcode: 0x03, writeOpcode: 0x02, erasers: [] };
  return { kind, sizeBytes, pageBytes, addressBytes, ...commands };
}

/** Flash with the commands that take four address bytes whatever mode it was left in. */
export function withFourByteOpcodes(geometry: Geometry): Geometry {
  const erasers = geometry.erasers.flatMap(({ bytes, opcode }) => {
    const twin = FOUR_BYTE_ERASE[opcode];
    return twin === undefined ? [] : [{ bytes, opcode: twin }];
  });
  return { ...geometry, addressBytes: 4, readOpcode: 0x13, writeOpcode: 0x12, erasers };
}

/** Flash that has told us no more of itself than this. */
export function plainFlash(sizeBytes: number, pageBytes: number, erasers: Eraser[]): Geometry {
  const geometry = { ...layout('nor', sizeBytes, pageBytes), erasers };
  return geometry.addressBytes === 4 ? withFourByteOpcodes(geometry) : geometry;
}

export interface Range {
  address: number;
  length: number;
}

/** Cuts a range wherever its address is a multiple of `size`. */
export function* cutAt(size: number, { address, length }: Range): Generator<Range> {
  const end = address + length;
  for (let at = address; at < end; at += size - (at % size)) {
    yield { address: at, length: Math.min(end - at, size - (at % size)) };
  }
}

export function hex(value: number, digits = 1): string {
  return `0x${hexDigits(value, digits)}`;
}
