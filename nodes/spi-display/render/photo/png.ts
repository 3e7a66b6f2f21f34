import { inflateSync } from 'node:zlib';
import { checkPixels } from '../artwork';

const SIGNATURE_BYTES = 8;
/** A chunk's length, type and CRC. */
const CHUNK_OVERHEAD = 12;
/** Samples in a pixel, by colour type. */
const SAMPLES: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };

/** A pass over the picture: its first column and row, and its steps across and down. */
type Pass = [number, number, number, number];
const PLAIN: Pass[] = [[0, 0, 1, 1]];
const ADAM7: Pass[] = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

/** How long the pixel data must be once inflated. */
function readHeader(file: Buffer): number {
  if (file.length < 33 || file.toString('latin1', 12, 16) !== 'IHDR') {
    throw new Error('it has no header');
  }
  const width = file.readUInt32BE(16);
  const height = file.readUInt32BE(20);
  checkPixels({ width, height });
  const bits = file[24]! * (SAMPLES[file[25]!] ?? 0);
  if (bits === 0 || bits > 64) throw new Error('its header is damaged');
  return (file[28] ? ADAM7 : PLAIN).reduce((sum, [x, y, across, down]) => {
    const columns = Math.ceil((width - x) / across);
    const rows = Math.ceil((height - y) / down);
    return columns > 0 ? sum + rows * (1 + Math.ceil((columns * bits) / 8)) : sum;
  }, 0);
}

/** Checks the header and that no chunk is missing. Returns the pixel data, and its length inflated. */
export function checkPng(file: Buffer): [Buffer[], number] {
  const expected = readHeader(file);
  const data: Buffer[] = [];
  let end = SIGNATURE_BYTES;
  for (let type = ''; type !== 'IEND';) {
    const at = end;
    end += CHUNK_OVERHEAD + (at + 4 <= file.length ? file.readUInt32BE(at) : 0);
    if (end > file.length) throw new Error('it is cut short');
    type = file.toString('latin1', at + 4, at + 8);
    if (type === 'IHDR' && at > SIGNATURE_BYTES) throw new Error('it has two headers');
    if (type === 'IDAT') data.push(file.subarray(at + 8, end - 4));
  }
  return [data, expected];
}

/** For a PNG that no decoder will complain of: one that a newer picture replaces, or that resvg would skip. */
export function checkPngData(file: Buffer): void {
  const [data, expected] = checkPng(file);
  if (inflatedLength(Buffer.concat(data), 2 * expected) < expected) {
    throw new Error('its pixel data is damaged');
  }
}

/** 0 for data that is damaged or over the limit. */
function inflatedLength(data: Buffer, maxOutputLength: number): number {
  try {
    return inflateSync(data, { maxOutputLength }).length;
  } catch {
    return 0;
  }
}

/** One 16-bit colour is transparent. */
export function hasDeepKey(file: Buffer): boolean {
  if (file[24] !== 16) return false;
  const key = file.indexOf('tRNS');
  return key > 0 && key < file.indexOf('IDAT');
}
