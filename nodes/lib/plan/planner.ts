/** Turns a transaction into a plan for one device. Pure: it sends nothing and keeps nothing. */
import { ChunkCounter } from './chunk-counter';
import { badConfig, tooLarge, unsupported, type SpiError } from '../values/errors';
import { bufsizFor, type Shape } from './budget';
import { Packer } from './packer';
import { MODE, type Action, type Plan, type PlannedSeries, type Probe, type Wiring } from './plan';
import { garblesWords } from './quirks';
import { isDataStep, stepLength } from './transaction';
import type { DataStep, Format, Question, Series, Transaction } from './transaction';
import { drivesMosi, encodeTx } from './wire-bytes';
import { wordBytes } from '../values/words';

const NO_BYTES = new Uint8Array();

export function plan(transaction: Transaction, wiring: Wiring): Plan {
  const format = transaction.format ?? wiring.format;
  const packer = new Packer(wiring);
  const chunks = new ChunkCounter(transaction);
  const wordSizes: number[] = [];
  let mode = wiring.modeFlags | format.mode;
  if (format.lsbFirst && wiring.hardwareLsbFirst) mode |= MODE.LSB_FIRST;

  for (const step of transaction.steps) {
    if (chunks.startsChunk(step)) packer.deselect();
    if (isDataStep(step)) {
      const length = stepLength(step);
      if (length === 0) continue; // A Jetson would end the message here, and report success.
      const shape = shapeOf(step, format, wiring);
      if (transaction.neverSplit && length > packer.budget.capacity(shape))
        throw cannotSplit(length, wiring);
      if ('isCommand' in step) packer.data(length, shape);
      else packChunks(packer, length, shape, transaction);
      if (shape.lanes > 1) mode = withLanes(mode, shape);
      const bits = shape.bitsPerWord;
      if (bits !== 8 && bits !== wiring.format.bitsPerWord && !wordSizes.includes(bits)) {
        checkWordSize(bits, wiring.quirks);
        wordSizes.push(bits);
      }
    } else if ('delayUs' in step) {
      packer.delay(step.delayUs);
    } else if ('line' in step) {
      packer.line(step.line.handle, step.level);
    } else {
      packer.deselect();
    }
  }

  const actions = packer.finish();
  const planned: Plan = {
    mode,
    selectLine: wiring.selectLine,
    actions: wordSizes.length > 0 ? [...wordSizes.map(trial), ...actions] : actions,
    tx: encodeTx(transaction, wiring),
    rounds: transaction.rounds ?? 1,
    periodNs: transaction.rateHz ? 1e9 / transaction.rateHz : 0,
  };
  if (wiring.quirks?.setsPolarityLate && format.otherMode !== undefined) {
    planned.otherMode = (mode & ~(MODE.CPOL | MODE.CPHA)) | format.otherMode;
  }
  if (transaction.series) planned.series = planSeries(transaction.series, format, wiring);
  return planned;
}

function planSeries(series: Series, format: Format, wiring: Wiring): PlannedSeries {
  const encode = (write: Uint8Array): Uint8Array =>
    encodeTx({ steps: [{ write }], format }, wiring);
  const probe = ({ steps, expect, mask }: Question): Probe => ({
    plan: plan({ steps, format }, wiring),
    expect: encode(expect),
    mask: encode(mask ?? new Uint8Array(expect.length).fill(0xff)),
  });
  const { records, onlyIf, until, limitUs } = series;
  return {
    records: encode(records),
    onlyIf: onlyIf && probe(onlyIf),
    until: probe(until),
    limitUs,
  };
}

/** Keeps one sender's last plan, for as long as its transactions have the same `planKey`. */
export class PlanCache {
  private last: { key: number; wiring: Wiring; plan: Plan } | undefined;

  plan(transaction: Transaction, wiring: Wiring): Plan {
    const key = transaction.planKey;
    if (key === undefined) return plan(transaction, wiring);
    if (this.last?.key === key && this.last.wiring === wiring) {
      return { ...this.last.plan, tx: encodeTx(transaction, wiring) };
    }
    const planned = plan(transaction, wiring);
    // The bytes may be many, and are the sender's.
    this.last = { key, wiring, plan: { ...planned, tx: NO_BYTES } };
    return planned;
  }
}

/** Fails on a word size that the controller lacks while nothing has been sent. */
export function trial(bits: number): Action {
  return { kind: 'trial', bits };
}

export function checkWordSize(bits: number, quirks: Wiring['quirks']): void {
  if (!garblesWords(bits, quirks)) return;
  throw unsupported(
    `Bits per word (bitsPerWord) ${bits} is garbled by Jetson and Amlogic controllers, and this is one or cannot be told from one. Use 8, and send each word as three bytes.`,
  );
}

function shapeOf(step: DataStep, format: Format, { halfDuplex, quirks }: Wiring): Shape {
  const lanes = step.lanes ?? 1;
  if (halfDuplex && 'transfer' in step) {
    throw unsupported(
      'A device with "3-wire" (threeWire) or "Half duplex" (halfDuplex) ticked cannot send and receive at once. Use spi-write and spi-read, or write and read steps.',
    );
  }
  return {
    speedHz: step.speedHz ?? format.speedHz,
    bitsPerWord: step.bitsPerWord ?? format.bitsPerWord,
    lanes,
    sends: drivesMosi(step, halfDuplex),
    receives: !('write' in step),
    dropsReply: 'write' in step && lanes === 1 && quirks?.cutsWritesShort === true,
  };
}

function packChunks(packer: Packer, length: number, shape: Shape, transaction: Transaction): void {
  const pulsed = transaction.chipSelect === 'chunk';
  const chunk = transaction.chunkBytes ?? (pulsed ? packer.budget.perIoctl(shape) : length);
  if (length <= chunk) return packer.data(length, shape);

  const size = wordBytes(shape.bitsPerWord);
  if (chunk % size !== 0) {
    throw badConfig(
      `Chunk size (chunkBytes) is ${chunk}, which would cut a ${shape.bitsPerWord}-bit word in two. Use a multiple of ${size}.`,
    );
  }
  const count = Math.ceil(length / chunk) - 1;
  if (pulsed) packer.pulses(count, chunk, shape);
  else packer.held(count, chunk, shape);
  packer.data(length - count * chunk, shape);
}

/** The kernel refuses the dual and quad bits together, but allows two lanes under the quad bit. */
function withLanes(mode: number, { lanes, sends }: Shape): number {
  const [dual, quad] = sends ? [MODE.TX_DUAL, MODE.TX_QUAD] : [MODE.RX_DUAL, MODE.RX_QUAD];
  return lanes === 4 || mode & quad ? (mode & ~dual) | quad : mode | dual;
}

function cannotSplit(length: number, { bufsiz, maxMessageBytes, quirks }: Wiring): SpiError {
  const need = `These ${length} bytes must go out in one piece`;
  if (quirks?.maxTransferBytes && length > quirks.maxTransferBytes) {
    return tooLarge(
      `${need}, but this controller takes ${quirks.maxTransferBytes} at a time. Send fewer, or use another bus.`,
    );
  }
  if (length > maxMessageBytes) {
    return tooLarge(
      `${need}, but the device's Message limit (maxMessageBytes) is ${maxMessageBytes}. Raise or clear it.`,
    );
  }
  if (bufsizFor(length) <= bufsiz) {
    return tooLarge(`${need}, which would take too long at this speed. Raise the speed.`);
  }
  const size = bufsizFor(length);
  return tooLarge(
    `${need}, but the kernel's limit is ${bufsiz}. Add spidev.bufsiz=${size} to the kernel command line (on a Raspberry Pi, the one line in /boot/firmware/cmdline.txt, or /boot/cmdline.txt before Bookworm) and reboot.`,
  );
}
