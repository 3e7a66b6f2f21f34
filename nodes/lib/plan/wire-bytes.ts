/** Between users' bytes and the kernel's, which differ in word order and software LSB-first. */
import { endianness } from 'node:os';
import type { Wiring } from './plan';
import { splitReply, stepLength } from './transaction';
import type { DataStep, Format, Transaction } from './transaction';
import { maskWords, reverseWords, wordBytes } from '../values/words';

const LITTLE_ENDIAN = endianness() === 'LE';

function swapWords(bytes: Buffer, bitsPerWord: number): void {
  if (!LITTLE_ENDIAN || bitsPerWord <= 8) return;
  if (wordBytes(bitsPerWord) === 2) bytes.swap16();
  else bytes.swap32();
}

function ownBytes(step: DataStep): Uint8Array | undefined {
  if ('transfer' in step) return step.transfer;
  return 'write' in step ? step.write : undefined;
}

/** What these steps send, end to end. A lone step of plain bytes is not copied. */
export function encodeTx(steps: DataStep[], format: Format, wiring: Wiring): Uint8Array {
  const reverse = format.lsbFirst && !wiring.hardwareLsbFirst;
  const only = steps.length === 1 ? steps[0] : undefined;
  const plain = only && !reverse && (only.bitsPerWord ?? format.bitsPerWord) <= 8 && ownBytes(only);
  if (plain) return plain;

  let at = 0;
  const length = steps.reduce((sum, step) => sum + stepLength(step), 0);
  const tx = Buffer.allocUnsafe(length);
  for (const step of steps) {
    const part = tx.subarray(at, (at += stepLength(step)));
    const bits = step.bitsPerWord ?? format.bitsPerWord;
    if ('read' in step) part.fill(step.fill ?? 0);
    else part.set(ownBytes(step)!);
    if (reverse) reverseWords(part, bits);
    swapWords(part, bits);
  }
  return tx;
}

/** Turns what the kernel received into users' bytes, in place. */
export function decodeRx(rx: Buffer, transaction: Transaction, wiring: Wiring): void {
  const { steps, rounds = 1, format = wiring.format } = transaction;
  const reverse = format.lsbFirst && !wiring.hardwareLsbFirst;
  if (!reverse && format.bitsPerWord === 8 && !steps.some(hasWordSize)) return;

  for (let round = 0; round < rounds; round++) {
    for (const [step, part] of splitReply(steps, rx.subarray((round * rx.length) / rounds))) {
      const bits = step.bitsPerWord ?? format.bitsPerWord;
      swapWords(part, bits);
      maskWords(part, bits);
      if (reverse) reverseWords(part, bits);
    }
  }
}

function hasWordSize(step: object): boolean {
  return 'bitsPerWord' in step;
}
