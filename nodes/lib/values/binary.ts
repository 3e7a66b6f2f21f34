/** Bytes that come as a Buffer, a typed array or a list of numbers. The editor uses this too. */
import { badInput, show } from './errors';
import { checkSize } from './limits';
import { readInteger } from './numbers';
import { wordBytes, writeWord } from './words';

/** The bytes of a Buffer, Uint8Array, DataView, ArrayBuffer or Buffer that went through JSON. */
export function asBinary(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  // A Function node has classes of its own, which instanceof does not recognise.
  switch (Object.prototype.toString.call(value).slice('[object '.length, -1)) {
    case 'Uint8Array':
    case 'Uint8ClampedArray':
    case 'DataView': {
      const view = value as ArrayBufferView;
      return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    }
    case 'ArrayBuffer':
    case 'SharedArrayBuffer':
      return new Uint8Array(value as ArrayBuffer);
    case 'Object': {
      const { type, data } = value as { type?: unknown; data?: unknown };
      return type === 'Buffer' && Array.isArray(data) ? fromNumbers(data, 8) : undefined;
    }
    default:
      return undefined;
  }
}

export function fromNumbers(items: ArrayLike<unknown>, bits: number): Uint8Array {
  return packWords(items.length, (index) => items[index], bits);
}

export function packWords(
  count: number,
  itemAt: (index: number) => unknown,
  bits: number,
): Uint8Array {
  const size = wordBytes(bits);
  const max = 2 ** bits - 1;
  checkSize(count * size);
  const bytes = new Uint8Array(count * size);
  for (let index = 0; index < count; index++) {
    const item = itemAt(index);
    const word = readInteger(item, 0, max);
    if (Number.isNaN(word)) throw outOfRange(item, index, bits);
    writeWord(bytes, index, size, word);
  }
  return bytes;
}

export function outOfRange(item: unknown, index: number, bits: number): Error {
  const unit = bits === 8 ? 'a byte' : `a ${bits}-bit word`;
  return badInput(
    `${show(item)} at index ${index} is not ${unit}. Use a whole number from 0 to ${2 ** bits - 1}.`,
  );
}
