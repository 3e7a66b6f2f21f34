/**
 * What nodes and chip protocols say to a device. A transaction has the bus to itself, and its chip
 * stays selected from the first byte to the last unless a step says otherwise.
 */
import type { SpiError } from '../values/errors';
import { MAX_MESSAGE_BYTES } from '../values/limits';

/** A GPIO output beside the bus, such as a display's D/C. Get one from `Client.claimLine`. */
export interface Line {
  /** The same for every spelling of the line's name. */
  readonly id: string;
  readonly handle: number;
  /** A side effect of claiming this line, to be shown once by whoever claimed it. */
  readonly warning?: string;
}

export interface StepOptions {
  speedHz?: number;
  bitsPerWord?: number;
  lanes?: number;
}

/** The chip stays selected between a command and what follows it, whatever the chunk size. */
export type DataStep = StepOptions &
  (
    | { write: Uint8Array; isCommand?: true }
    | { transfer: Uint8Array }
    | { read: number; fill?: number }
  );

export type Step =
  | DataStep
  /** Releases the chip until the next step that moves data. */
  | { deselect: true }
  /** Waits, with the select line as it is. */
  | { delayUs: number }
  /** Sets a line once the steps before are out, with the select line as it is. */
  | { line: Line; level: 0 | 1 };

export interface Format {
  speedHz: number;
  mode: number;
  /** A mode of the other clock polarity, which suits the chip as well. */
  otherMode?: number;
  bitsPerWord: number;
  lsbFirst: boolean;
}

/** Steps whose reply should be `expect`. */
export interface Question {
  steps: Step[];
  expect: Uint8Array;
  /** The bits that count. All of them, without it. */
  mask?: Uint8Array | undefined;
}

/**
 * Makes a transaction's rounds a series of commands, each of which keeps the chip busy for a while,
 * such as a flash's page writes. Other devices have the bus while it is busy. An exit of the process
 * waits for every series that has been sent.
 */
export interface Series {
  /** What the last step that sends is to send instead, round after round, end to end. */
  records: Uint8Array;
  /** Asked once, first. After another answer no round is run, and the reply is empty. */
  onlyIf?: Question | undefined;
  /** Asked after each round until it is so answered. Fails with ETIME after `limitUs`. */
  until: Question;
  limitUs: number;
}

export interface Transaction {
  steps: readonly Step[];
  /** Replaces the device's own format. See `chipFormat`. */
  format?: Format;
  /** `chunk` releases the chip between the chunks of a step. */
  chipSelect?: 'hold' | 'chunk';
  /** Cuts steps into chunks of this size rather than at the kernel's limit. */
  chunkBytes?: number;
  /** Refuses, with SPI_TOO_LARGE, a step that would need more than one ioctl. */
  neverSplit?: boolean;
  /** Runs the steps this many times. Other devices take their turns between rounds. */
  rounds?: number;
  /** Paces the rounds against absolute deadlines. */
  rateHz?: number;
  series?: Series;
  /**
   * Saves planning it anew. A client's transactions that have the same key must differ in nothing
   * but the values of the bytes that their steps send.
   */
  planKey?: number;
}

export interface Reply {
  /** What every `read` and `transfer` step received, end to end, round after round. */
  bytes: Buffer;
  /** Time for which the bus was held. */
  busyUs: number;
  /** Time from the start of the first round to the start of the last. */
  spanUs: number;
  /** Paced rounds that started more than half a period after their deadline. */
  late: number;
}

export type Outcome = (result: Reply | SpiError) => void;

export function isDataStep(step: Step): step is DataStep {
  return 'transfer' in step || 'write' in step || 'read' in step;
}

/** Bytes that a step clocks. */
export function stepLength(step: Step): number {
  if ('transfer' in step) return step.transfer.length;
  if ('write' in step) return step.write.length;
  return 'read' in step ? step.read : 0;
}

/** Bytes that a transaction clocks, in all its rounds. */
export function transactionLength({ steps, rounds = 1 }: Transaction): number {
  let length = 0;
  for (const step of steps) length += stepLength(step);
  return length * rounds;
}

/** A step's objects, in a transaction and in its plan. */
const STEP_BYTES = 512;

/** The memory that it takes as it waits: its steps, its bytes, and their copy or their reply. */
export function transactionWeight(transaction: Transaction): number {
  // A longer one is refused as too large, and takes nothing.
  const length = transactionLength(transaction);
  return length > MAX_MESSAGE_BYTES ? 0 : transaction.steps.length * STEP_BYTES + 2 * length;
}

/** Bytes that one round receives. */
export function replyLength({ steps }: Transaction): number {
  const receives = (step: Step): boolean => isDataStep(step) && !('write' in step);
  return steps.filter(receives).reduce((sum, step) => sum + stepLength(step), 0);
}

/** One round's reply, cut into a view for each `read` and `transfer` step. */
export function splitReply(steps: readonly Step[], bytes: Buffer): [DataStep, Buffer][] {
  const parts: [DataStep, Buffer][] = [];
  let at = 0;
  for (const step of steps) {
    if (!isDataStep(step) || 'write' in step) continue;
    parts.push([step, bytes.subarray(at, (at += stepLength(step)))]);
  }
  return parts;
}

export interface ChipRating {
  maxHz: number;
  /** The modes that the chip accepts, the preferred one first. */
  modes: readonly [number, ...number[]];
}

/** The device's speed capped at the chip's rating, and a mode that the chip accepts. */
export function chipFormat(device: Format, { maxHz, modes }: ChipRating): Format {
  const mode = modes.includes(device.mode) ? device.mode : modes[0];
  // A rating with all four modes is that of a chip which we do not know.
  const otherMode = modes.length < 4 ? modes.find((other) => other > 1 !== mode > 1) : undefined;
  return {
    speedHz: Math.min(device.speedHz, maxHz),
    mode,
    ...(otherMode !== undefined && { otherMode }),
    bitsPerWord: 8,
    lsbFirst: false,
  };
}
