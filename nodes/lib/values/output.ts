/** The forms in which a reply reaches `msg.payload`. */
import { badInput } from './errors';
import { readWord, wordBytes } from './words';

export const OUTPUTS = [
  'buffer',
  'array',
  'hex',
  'uint-be',
  'int-be',
  'uint-le',
  'int-le',
] as const;
export type Output = (typeof OUTPUTS)[number];

/** A JavaScript number holds this many bits exactly. */
const EXACT_BITS = 53;

/** Refuses, before the transfer, a reply that `formatOutput` could not give exactly. */
export function checkOutput(length: number, output: Output, bitsPerWord: number): void {
  const size = wordBytes(bitsPerWord);
  if ((length / size) * bitsPerWord > EXACT_BITS && output.includes('int')) {
    const most = Math.floor(EXACT_BITS / bitsPerWord) * size;
    throw badInput(
      `A reply of ${length} bytes does not fit in one number (${output} takes at most ${most}). Read fewer, or choose another output.`,
    );
  }
}

/** The memory that `formatOutput` will take. Many replies may come at once, so it counts ahead. */
export function outputWeight(length: number, output: Output): number {
  if (output === 'array') return 8 * length;
  return output === 'hex' ? 2 * length : 0;
}

export function formatOutput(bytes: Buffer, output: Output, bitsPerWord: number): unknown {
  if (output === 'buffer') return bytes;
  if (output === 'hex') return bytes.toString('hex');

  const size = wordBytes(bitsPerWord);
  const words = new Array<number>(bytes.length / size);
  for (let index = 0; index < words.length; index++) words[index] = readWord(bytes, index, size);
  if (output === 'array') return words;
  if (words.length === 0) return null;

  if (output.endsWith('-le')) words.reverse();
  const value = words.reduce((sum, word) => sum * 2 ** bitsPerWord + word);
  const range = 2 ** (words.length * bitsPerWord);
  return output.startsWith('int') && value >= range / 2 ? value - range : value;
}
