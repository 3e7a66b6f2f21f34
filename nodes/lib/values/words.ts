/**
 * Words of 1 to 32 bits. Users' bytes hold each word right-justified in 1, 2 or 4 bytes, most
 * significant first. The editor uses this file too, so it needs nothing from Node.
 */

export function wordBytes(bitsPerWord: number): number {
  if (bitsPerWord <= 8) return 1;
  return bitsPerWord <= 16 ? 2 : 4;
}

export function readWord(bytes: Uint8Array, index: number, size: number): number {
  let word = 0;
  for (let at = index * size, end = at + size; at < end; at++) word = word * 256 + bytes[at]!;
  return word;
}

export function writeWord(bytes: Uint8Array, index: number, size: number, word: number): void {
  for (let at = size - 1; at >= 0; at--, word >>>= 8) bytes[index * size + at] = word;
}

const REVERSED_BYTES = Uint8Array.from({ length: 256 }, (_, byte) =>
  parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2),
);

/** Reverses the order of the bits in every word, in place. */
export function reverseWords(bytes: Uint8Array, bitsPerWord: number): void {
  if (bitsPerWord === 8) {
    for (let at = 0; at < bytes.length; at++) bytes[at] = REVERSED_BYTES[bytes[at]!]!;
    return;
  }
  const size = wordBytes(bitsPerWord);
  for (let index = 0; index < bytes.length / size; index++) {
    let word = 0;
    for (let at = size - 1; at >= 0; at--) {
      word = (word << 8) | REVERSED_BYTES[bytes[index * size + at]!]!;
    }
    writeWord(bytes, index, size, word >>> (size * 8 - bitsPerWord));
  }
}

/** Clears the bits above every word, in place. The kernel leaves them undefined in a reply. */
export function maskWords(bytes: Uint8Array, bitsPerWord: number): void {
  const size = wordBytes(bitsPerWord);
  if (bitsPerWord === size * 8) return;
  for (let index = 0; index < bytes.length / size; index++) {
    writeWord(bytes, index, size, readWord(bytes, index, size) & (2 ** bitsPerWord - 1));
  }
}
