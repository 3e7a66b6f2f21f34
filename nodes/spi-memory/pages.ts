/** Programs flash, which only clears bits. */
import { cutAt, type Range } from './geometry';
import type { Memory } from './memory';

/** Whether some bit has to go from 0 to 1, which takes an erase. */
export function mustRise(held: Uint8Array, wanted: Uint8Array): boolean {
  return wanted.some((byte, at) => (byte & ~held[at]!) !== 0);
}

/**
 * Cuts a range into powers of two, each at a multiple of its length. Whatever the true page is, such
 * a piece lies within one or is whole ones, so a write that wraps cannot leave it.
 */
function* alignedPieces({ address, length }: Range): Generator<Range> {
  const end = address + length;
  for (let at = address; at < end;) {
    let size = 1;
    while (at % (size * 2) === 0 && at + size * 2 <= end) size *= 2;
    yield { address: at, length: size };
    at += size;
  }
}

/** Programs the pages that differ, and reads nothing back. False if the chip may have ignored one. */
export async function programChanges(
  memory: Memory,
  address: number,
  held: Buffer,
  wanted: Uint8Array,
  pageBytes = memory.geometry.pageBytes,
): Promise<boolean> {
  let wasTaken = true;
  for (const page of cutAt(pageBytes, { address, length: wanted.length })) {
    for (const piece of memory.geometry.guardBytes ? alignedPieces(page) : [page]) {
      const from = piece.address - address;
      const bytes = wanted.subarray(from, from + piece.length);
      if (held.subarray(from, from + piece.length).equals(bytes)) continue;
      if (!(await memory.program(piece.address, bytes))) wasTaken = false;
    }
  }
  return wasTaken;
}
