/** Copies only the start of a transaction, so that a huge one costs no more than a small one. */
import { ChunkCounter } from '../lib/plan/chunk-counter';
import type { Device } from '../lib/device/device';
import { Budget } from '../lib/plan/budget';
import { MODE } from '../lib/plan/plan';
import { drivesMosi } from '../lib/plan/wire-bytes';
import { isDataStep, stepLength } from '../lib/plan/transaction';
import type { DataStep, Format, Step, Transaction } from '../lib/plan/transaction';
import { wordBytes } from '../lib/values/words';
import type { Capture, DataPart, Part } from './protocol';

const MAX_BYTES = 512;
const MAX_STEPS = 64;

/** Adds what was received, if anything was. */
export type Finish = (received?: Uint8Array) => Capture;

type Source = Pick<Device, 'settings' | 'state'>;

function hex(bytes: Uint8Array, start: number, length: number): string {
  return Buffer.from(bytes.subarray(start, start + length)).toString('hex');
}

function sentBytes(step: DataStep, length: number): Uint8Array {
  if ('read' in step) return new Uint8Array(length).fill(step.fill ?? 0);
  return 'write' in step ? step.write : step.transfer;
}

function dataPart(
  step: DataStep,
  room: number,
  transaction: Transaction,
  { settings, state }: Source,
): DataPart {
  const format: Format = transaction.format ?? settings;
  const { speedHz = format.speedHz, bitsPerWord = format.bitsPerWord, lanes = 1 } = step;
  const length = Math.min(stepLength(step), room - (room % wordBytes(bitsPerWord)));
  const part: DataPart = { kind: 'data', length, speedHz, bitsPerWord, lanes };

  const sends = drivesMosi(step, settings.threeWire || settings.halfDuplex);
  if (sends) part.mosi = hex(sentBytes(step, length), 0, length);
  if (transaction.chipSelect === 'chunk' && !('isCommand' in step) && state.kind === 'ready') {
    const shape = { speedHz, bitsPerWord, lanes, sends, receives: !('write' in step) };
    part.pulseBytes = transaction.chunkBytes ?? new Budget(state.wiring).perIoctl(shape);
  }
  return part;
}

function otherPart(step: Exclude<Step, DataStep>): Part {
  if ('delayUs' in step) return { kind: 'delay', us: step.delayUs };
  if ('line' in step) return { kind: 'line', name: step.line.id, level: step.level };
  return { kind: 'deselect' };
}

function selectOf({ settings: { noCs, csLine, csHigh } }: Source): Capture['select'] {
  if (noCs && csLine === undefined) return 'none';
  return csHigh ? 'high' : 'low';
}

/** On some boards, a chip that takes either polarity is sent the one that its bus has by then. */
function modeUsed({ mode, otherMode }: Format, { state }: Source): number {
  if (otherMode === undefined || state.kind !== 'ready') return mode;
  if (!state.wiring.quirks?.setsPolarityLate) return mode;
  return state.port.clockIdlesHigh === ((otherMode & MODE.CPOL) !== 0) ? otherMode : mode;
}

/** Takes what is sent, before its owner can change it. */
export function startCapture(transaction: Transaction, device: Source): Finish {
  const { steps, rounds = 1, format = device.settings } = transaction;
  const { mode, lsbFirst } = format;
  const parts: Part[] = [];
  const receiving: DataPart[] = [];
  const chunks = new ChunkCounter(transaction);
  let cut = steps.length > MAX_STEPS;
  let room = MAX_BYTES;

  for (const step of steps.slice(0, MAX_STEPS)) {
    if (chunks.startsChunk(step)) parts.push({ kind: 'deselect' });
    if (!isDataStep(step)) {
      parts.push(otherPart(step));
      continue;
    }
    const part = dataPart(step, room, transaction, device);
    room -= part.length;
    if (part.length > 0) parts.push(part);
    if (!('write' in step)) receiving.push(part);
    if (part.length < stepLength(step)) {
      cut = true;
      break;
    }
  }

  const { threeWire } = device.settings;
  const capture = { parts, cut, rounds, mode, lsbFirst, select: selectOf(device), threeWire };
  return (received) => {
    capture.mode = modeUsed(format, device);
    if (!received) return capture;
    let at = 0;
    for (const part of receiving) {
      part.miso = hex(received, at, part.length);
      at += part.length;
    }
    return capture;
  };
}
