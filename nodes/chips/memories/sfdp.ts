/**
 * Reads a flash chip's description of itself: JEDEC's JESD216. Fields are named by the standard's
 * DWORD numbers, which count from 1, as in Linux's drivers/mtd/spi-nor/sfdp.h.
 */
import { KIB, layout, reachOf, withFourByteOpcodes, type Eraser, type Geometry } from './geometry';

export type ReadSfdp = (address: number, length: number) => Promise<Buffer>;

const BASIC_TABLE = 0xff00;
const SECTOR_MAP = 0xff81;
const FOUR_BYTE_TABLE = 0xff84;
const HEADER_BYTES = 8;

interface Header {
  id: number;
  minor: number;
  dwords: number;
  address: number;
}

/** Bits `high` to `low` of a DWORD, or undefined if the table is too short to have it. */
function bits(table: Buffer, dword: number, high: number, low = high): number | undefined {
  if (table.length < dword * 4) return undefined;
  return (table.readUint32LE((dword - 1) * 4) >>> low) % 2 ** (high - low + 1);
}

/** Gives undefined if the chip has no SFDP, or none that makes sense. */
export async function readGeometry(read: ReadSfdp): Promise<Geometry | undefined> {
  const headers = await readHeaders(read);
  const readTable = async (id: number): Promise<Buffer> => {
    const header = headers.findLast((other) => other.id === id);
    return header ? read(header.address, header.dwords * 4) : Buffer.alloc(0);
  };

  const basic = await readTable(BASIC_TABLE);
  const sizeBytes = basic.length >= 9 * 4 ? sizeOf(basic) : 0;
  if (sizeBytes < KIB || sizeBytes % KIB !== 0 || sizeBytes > reachOf(4)) return undefined;

  const hasSectorMap = headers.some(({ id }) => id === SECTOR_MAP);
  const erasers = usable(eraseTypes(basic), basic, hasSectorMap);
  const geometry = {
    ...layout('nor', sizeBytes, pageOf(basic)),
    erasers,
    eraseLimitMs: longestErase(basic),
  };
  const isAlwaysFourBytes = bits(basic, 1, 18, 17) === 2;
  if (isAlwaysFourBytes) return { ...geometry, addressBytes: 4 };
  if (geometry.addressBytes === 3) return geometry;

  const fourByte = await readTable(FOUR_BYTE_TABLE);
  if (bits(fourByte, 1, 0) && bits(fourByte, 1, 6) && fourByte.length >= 8) {
    const listed = eraseTypes(basic).flatMap(({ bytes }, type) =>
      bits(fourByte, 1, 9 + type) ? [{ bytes, opcode: fourByte[4 + type]! }] : [],
    );
    return { ...withFourByteOpcodes(geometry), erasers: usable(listed, basic, hasSectorMap) };
  }
  if (!bits(basic, 16, 29)) {
    // The first revision has no such field, and its parts all take B7.
    if (bits(basic, 16, 25, 24) !== 0) return { ...geometry, needsFourByteMode: true };
    // Any other chip would take a fourth address byte for data, so it stops where three reach.
    return { ...geometry, sizeBytes: reachOf(3), addressBytes: 3 };
  }
  // Makers who have the 4-byte commands do not all have the one that erases 32 KiB.
  const common = erasers.filter(({ bytes }) => bytes !== 32 * KIB);
  return withFourByteOpcodes({ ...geometry, erasers: common });
}

/** The parameter headers of major revision 1, oldest first. */
async function readHeaders(read: ReadSfdp): Promise<Header[]> {
  const start = await read(0, HEADER_BYTES);
  if (start.toString('latin1', 0, 4) !== 'SFDP' || start[5] !== 1) return [];
  const list = await read(HEADER_BYTES, (start.readUint8(6) + 1) * HEADER_BYTES);
  const headers: Header[] = [];
  for (let at = 0; at < list.length; at += HEADER_BYTES) {
    if (list[at + 2] !== 1) continue;
    headers.push({
      id: (list.readUint8(at + 7) << 8) | list.readUint8(at),
      minor: list.readUint8(at + 1),
      dwords: list.readUint8(at + 3),
      address: list.readUintLE(at + 4, 3),
    });
  }
  return headers.sort((a, b) => a.minor - b.minor);
}

function sizeOf(basic: Buffer): number {
  const density = bits(basic, 2, 30, 0)!;
  return (bits(basic, 2, 31) ? 2 ** density : density + 1) / 8;
}

/**
 * The first revision says only whether a page has 64 bytes or more; such parts have 256. Some parts
 * claim 512 and wrap at 256 until they are configured, and half a page is always safe.
 */
function pageOf(basic: Buffer): number {
  const exponent = bits(basic, 11, 7, 4) ?? (bits(basic, 1, 2) ? 8 : 0);
  return 2 ** Math.min(exponent, 8);
}

/** Each erase type has a typical time, as a count of units, and all share a factor for the longest. */
function longestErase(basic: Buffer): number | undefined {
  const factor = bits(basic, 10, 3, 0);
  if (factor === undefined) return undefined;
  const typicalMs = eraseTypes(basic).map(({ bytes }, type) => {
    const time = bits(basic, 10, 10 + type * 7, 4 + type * 7)!;
    return bytes > 1 ? ((time & 0x1f) + 1) * [1, 16, 128, 1000][time >> 5]! : 0;
  });
  return 2 * (factor + 1) * Math.max(...typicalMs);
}

/** All four, in the table's order. One that the chip lacks has a size of 1. */
function eraseTypes(basic: Buffer): Eraser[] {
  return [28, 30, 32, 34].map((at) => ({
    bytes: 2 ** basic.readUint8(at),
    opcode: basic.readUint8(at + 1),
  }));
}

/** With a sector map, what a command erases depends on the address, unless 4 KiB works everywhere. */
function usable(erasers: Eraser[], basic: Buffer, hasSectorMap: boolean): Eraser[] {
  const isUniform = ({ bytes }: Eraser): boolean =>
    hasSectorMap
      ? bytes === 4 * KIB && bits(basic, 1, 1, 0) === 1
      : bytes > 1 && bytes <= 256 * KIB;
  return erasers.filter(isUniform).sort((a, b) => a.bytes - b.bytes);
}
