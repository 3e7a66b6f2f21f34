/** NOR flash parts, each with the habits that its datasheet, flashrom or Linux's spi-nor records. */
const KIB = 1024;
const MIB = 1024 * KIB;

/** What a command erases: a size, or the size of the block at an address. */
export type Extent = number | ((address: number) => number);

export interface FlashPart {
  id: number[];
  size: number;
  /** By opcode. */
  erases: Record<number, Extent>;
  hasSfdp?: boolean;
  page?: number;
  /** Command 02 takes one byte, and AD takes two at a time, as on an SST25VF. */
  programsBytes?: boolean;
  /** The status register after power-up. */
  status?: number;
  /** Locks that no status bit shows, set at power-up and lifted by command 98. */
  hasBlockLocks?: boolean;
  /** It has a second status register, which a one-byte write of the first clears. */
  hasStatus2?: boolean;
  /** A read wraps round within this many bytes. */
  die?: number;
  /** Typical times in µs, where they are not a W25Q32's. */
  programUs?: number;
  chipEraseUs?: number;
}

const USUAL = { 0x20: 4 * KIB, 0x52: 32 * KIB, 0xd8: 64 * KIB };

function winbond(capacity: number): FlashPart {
  const size = 2 ** capacity;
  return { id: [0xef, 0x40, capacity], size, erases: USUAL, hasSfdp: true, hasStatus2: true };
}

/** Four blocks of 8 KiB and one of 32 KiB lie at each end of an SST26VF016B. */
function sst26Block(address: number): number {
  const fromEnd = Math.min(address, 2 * MIB - 1 - address);
  return fromEnd < 32 * KIB ? 8 * KIB : fromEnd < 64 * KIB ? 32 * KIB : 64 * KIB;
}

// prettier-ignore
export const FLASH_PARTS: Record<string, FlashPart> = {
  nor: winbond(22),
  'nor-32m': { ...winbond(25), die: 16 * MIB },
  'nor-w25q80': { ...winbond(20), chipEraseUs: 800_000 },
  'nor-mx25l1605d': { id: [0xc2, 0x20, 0x15], size: 2 * MIB, erases: { 0x20: 4 * KIB, 0xd8: 64 * KIB } },
  'nor-mx25l6405': { id: [0xc2, 0x20, 0x17], size: 8 * MIB, erases: { 0x20: 64 * KIB, 0xd8: 64 * KIB } },
  'nor-sst25vf016b': { id: [0xbf, 0x25, 0x41], size: 2 * MIB, erases: USUAL,
    programsBytes: true, programUs: 7, status: 0x1c },
  'nor-sst26vf016b': { id: [0xbf, 0x26, 0x41], size: 2 * MIB, erases: { 0x20: 4 * KIB, 0xd8: sst26Block },
    hasBlockLocks: true },
  'nor-pm25ld010': { id: [0x7f, 0x9d, 0x21], size: 128 * KIB,
    erases: { 0x20: 4 * KIB, 0xd7: 4 * KIB, 0xd8: 32 * KIB } },
  'nor-s25fl064a': { id: [0x01, 0x02, 0x16], size: 8 * MIB, erases: { 0xd8: 64 * KIB } },
  'nor-m25p10': { id: [0x20, 0x20, 0x11], size: 128 * KIB, erases: { 0xd8: 32 * KIB } },
};
