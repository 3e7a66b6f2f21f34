/** Between users' bytes and the kernel's, which differ in word order and software LSB-first. */
import { endianness } from 'node:os';
import type { Wiring } from './plan';
import { isDataStep, splitReply, stepLength } from './transaction';
import type { DataStep, Step, Transaction } from './transaction';
import { maskWords, reverseWords, wordBytes } from '../values/words';

const LITTLE_ENDIAN = endianness() === 'LE';

function swapWords(bytes: Buffer, bitsPerWord: number): void {
  if (!LITTLE_ENDIAN || bitsPerWord <= 8) return;
  if (wordBytes(bitsPerWord) === 2) bytes.swap16();
  else bytes.swap32();
}

/** A read sends its fill wherever it can: given no buffer, a Rockchip leaves MOSI undriven. */
export function drivesMosi(step: DataStep, halfDuplex: boolean): boolean {
  return !('read' in step) || ((step.lanes ?? 1) === 1 && !halfDuplex);
}

function isSent(step: Step, { halfDuplex }: Wiring): step is DataStep {
  return isDataStep(step) && stepLength(step) > 0 && drivesMosi(step, halfDuplex);
}

function ownBytes(step: DataStep): Uint8Array | undefined {
  if ('transfer' in step) return step.transfer;
  return 'write' in step ? step.write : undefined;
}

/** What one round sends, end to end. A lone step of plain bytes is not copied. */
export function encodeTx(transaction: Transaction, wiring: Wiring): Uint8Array {
  const { steps, format = wiring.format } = transaction;
  const reverse = format.lsbFirst && !wiring.hardwareLsbFirst;
  const sent = steps.filter((step) => isSent(step, wiring));
  const only = sent.length === 1 ? sent[0] : undefined;
  const plain = only && !reverse && (only.bitsPerWord ?? format.bitsPerWord) <= 8 && ownBytes(only);
  if (plain) return plain;

  const tx = Buffer.allocUnsafe(sent.reduce((sum, step) => sum + stepLength(step), 0));
  let end = 0;
  for (const step of sent) {
    const start = end;
    end += stepLength(step);
    if ('read' in step) tx.fill(step.fill ?? 0, start, end);
    else tx.set(ownBytes(step)!, start);
    const bits = step.bitsPerWord ?? format.bitsPerWord;
    if (reverse) reverseWords(tx.subarray(start, end), bits);
    if (bits > 8) swapWords(tx.subarray(start, end), bits);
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
