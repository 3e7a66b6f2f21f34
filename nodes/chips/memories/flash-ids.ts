/**
 * What a flash chip's JEDEC ID tells, by flashrom's table of chips and Linux's spi-nor. SFDP, where
 * a chip has it, gives the size and the erase commands instead. The quirks hold either way.
 */
import { BLOCK_64K, KIB, SECTOR_4K, type Eraser, type Quirks } from './geometry';

export interface Part extends Quirks {
  /** Matches the ID in hex. The first row that matches counts. */
  ids: RegExp;
  /** The size, by the last byte of the ID, where that is not the usual power of two. */
  kib?: Record<number, number>;
  /** Command 20 for 4 KiB alone, unless given. */
  erasers?: Eraser[];
  pageBytes?: number;
  /** Its SFDP is missing or wrong on some steppings, so that Linux does not go by it either. */
  skipsSfdp?: true;
  /** Why it cannot be used as a whole. */
  refusal?: string;
}

const USUAL = [SECTOR_4K, BLOCK_64K];
const only = (opcode: number, kib: number): Eraser[] => [{ bytes: kib * KIB, opcode }];

/** Some of these have only 256 KiB sectors, and share an ID with those that have 64 KiB. */
const SPANSION = { skipsSfdp: true, quadBit: 'config' } as const;
const SST25 = { pageBytes: 1, powerUpLock: 'status' } as const;
const ATMEL = { erasers: USUAL, powerUpLock: 'status' } as const;
/** A size whatever the last byte is. Atmel's is a revision. */
const always = (kib: number): Record<number, number> => [kib, kib, kib, kib];

// prettier-ignore
const PARTS: Part[] = [
  // MX25L5121E and 1021E
  { ids: /^c222/, pageBytes: 32 },
  // MX25L1605, 3205 and 6405 erase 64 KiB with command 20, and later parts with their IDs 4 KiB.
  // No flag can tell them apart: flash.ts looks at what an erase wiped.
  { ids: /^c2(05|2[034568]|5e|95|9e)/, erasers: USUAL, quadBit: 'status' },

  { ids: /^ef7119/, refusal: 'it is a W25M512, whose two dies have to be selected in turn' },
  // W25P
  { ids: /^ef20/, erasers: [BLOCK_64K] },
  // Winbond, GigaDevice, Boya, Fudan, Spansion's S25FL-K and -L, and XMC
  { ids: /^(ef[3-8]0|c8(31|4[02]|6[05]))/, erasers: USUAL, quadBit: 'status2' },
  { ids: /^(6840|a1(31|40)|01[46]0|204[01]1[6-9])/, quadBit: 'status2' },

  // S25FL004A to 064P hold twice what the last byte suggests.
  { ids: /^01021[2-6]/, erasers: [BLOCK_64K], quadBit: 'config',
    kib: { 0x12: 512, 0x13: 1024, 0x14: 2048, 0x15: 4096, 0x16: 8192 } },
  { ids: /^01(2018|0219)/, erasers: [BLOCK_64K], ...SPANSION },
  { ids: /^010220/, erasers: only(0xd8, 256), ...SPANSION },

  // The SST25VF064C is the one SST25 with pages. The others program one byte with command 02.
  { ids: /^bf254b/, kib: { 0x4b: 8192 }, erasers: USUAL, powerUpLock: 'status' },
  { ids: /^bf250/, kib: { 1: 64, 2: 128, 3: 256, 4: 512, 5: 1024 }, ...SST25 },
  { ids: /^bf25/, erasers: USUAL, ...SST25,
    kib: { 0x8c: 256, 0x8d: 512, 0x8e: 1024, 0x41: 2048, 0x4a: 4096 } },
  // On an SST26, D8 erases 8, 32 or 64 KiB by the address.
  { ids: /^bf26/, kib: { 0x41: 2048, 0x42: 4096, 0x43: 8192, 0x51: 2048 }, powerUpLock: 'blocks' },
  // F25L004A to 016A, and F25L32PA
  { ids: /^8c2[01]1[3-5]/, ...SST25 },
  { ids: /^8c2016/, powerUpLock: 'status' },

  // M25P has no command 20, and nor have M45PE and ES25P.
  { ids: /^20201[01]/, erasers: only(0xd8, 32) },
  { ids: /^202018/, erasers: only(0xd8, 256) },
  { ids: /^(2020|20401[1-5]|4a20)/, erasers: [BLOCK_64K] },
  // N25Q512 and larger are stacks of dies.
  { ids: /^20b[ab]2/, pollsFlagStatus: true },
  // EN25P shares its IDs with EN25B, whose boot sectors are as small as 4 KiB.
  { ids: /^1c201[01]/, erasers: only(0xd8, 32) },
  { ids: /^1c20/, erasers: [BLOCK_64K] },
  // Intel's S33, with the boot block at the bottom or the top
  { ids: /^8989/, erasers: [BLOCK_64K], powerUpLock: 'status',
    kib: { 0x11: 2048, 0x12: 4096, 0x13: 8192, 0x15: 2048, 0x16: 4096, 0x17: 8192 } },

  // 7F continues a maker's code, which moves the rest along. Pm25LV erases 4 KiB with D7.
  { ids: /^7f9d7/, kib: { 0x7c: 128, 0x7d: 256, 0x7e: 512 }, erasers: only(0xd7, 4) },
  { ids: /^7f9d/, quadBit: 'status',
    kib: { 0x2f: 32, 0x20: 64, 0x21: 128, 0x22: 256, 0x13: 1024, 0x14: 2048,
           0x42: 256, 0x43: 512, 0x44: 1024, 0x45: 2048, 0x46: 4096 } },
  { ids: /^7f3720/, erasers: [BLOCK_64K],
    kib: { 0x10: 64, 0x11: 128, 0x12: 256, 0x13: 512, 0x14: 1024, 0x15: 2048,
           0x20: 64, 0x21: 128, 0x22: 256, 0x25: 2048 } },
  // ISSI
  { ids: /^9d[467]0/, quadBit: 'status' },

  // Atmel has the size in the second byte. AT26F004 and AT26DF041 are programmed by the byte.
  { ids: /^1f[04]400/, kib: always(512), pageBytes: 1, powerUpLock: 'status' },
  { ids: /^1f43/, kib: always(256), ...ATMEL },
  { ids: /^1f44/, kib: always(512), ...ATMEL },
  { ids: /^1f45/, kib: always(1024), ...ATMEL },
  { ids: /^1f46/, kib: always(2048), ...ATMEL },
  { ids: /^1f47/, kib: always(4096), ...ATMEL },
  { ids: /^1f48/, kib: always(8192), ...ATMEL },
  { ids: /^1f42/, quadBit: 'status2' },

  // Families with no surprises: Eon, Micron, XMC, AMIC, Sanyo, ESMT, Zetta and Nantronics
  { ids: /^(1c(3[018]|70)|20(63|7[013]|80|b[ab])|37[34]0|62[01]6|8c41|ba20|d530)/ },
];

/** Memories that answer command 9F but take other commands, by Linux's nand/spi and mtd_dataflash. */
const OTHER_KINDS = [
  // Most NAND leaves MISO undriven for a byte, and then gives its maker: XTX, Micron, Alliance,
  // Kioxia, ATO, Paragon, Macronix, GigaDevice or ESMT, Foresee, Winbond.
  { ids: /^(00|ff)(0b|2c|52|98|9b|a1|c2|c8|cd|ef)/, kind: 'an SPI NAND flash' },
  // GigaDevice's GD5F..C and ..F do not wait.
  { ids: /^c8[ab].[46]8/, kind: 'an SPI NAND flash' },
  // The top three bits of Atmel's second byte are the family. Its NOR flash has the others.
  { ids: /^1f[23]/, kind: 'an AT45 DataFlash' },
];

/** What a chip is, if it is no 25-series memory. */
export function otherKindOf(id: string): string | undefined {
  return OTHER_KINDS.find(({ ids }) => ids.test(id))?.kind;
}

export function findPart(id: string): Part | undefined {
  return PARTS.find(({ ids }) => ids.test(id));
}

/**
 * By custom the last byte is the size as a power of two. Some makers follow 0x19 with 0x20, and
 * Macronix's 1.8 V parts count from 0x30.
 */
export function sizeOfId(id: string): number | undefined {
  const last = parseInt(id.slice(-2), 16);
  const { kib } = findPart(id) ?? {};
  if (kib) return kib[last] && kib[last] * KIB;
  const exponent = last - (last >= 0x30 ? 0x20 : last >= 0x20 ? 6 : 0);
  return exponent >= 0x10 && exponent <= 0x1c ? 2 ** exponent : undefined;
}
