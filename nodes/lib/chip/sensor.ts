/** What a chip is to the engine. `custom` makes one from a user's JSON, and `chips/` the rest. */
import type { ReadyKind } from '../device/stream-request';
import type { ChipRating, Step } from '../plan/transaction';
import type { Tap } from '../values/inputs';
import type { Measured } from '../values/readings';
import { reduce, type Reduction } from '../values/reduce';

/** A question whose answer is known. */
export interface Check {
  steps: Step[];
  expect: Uint8Array;
  /** The bits that count. All of them, without it. */
  mask?: Uint8Array | undefined;
}

/** How a chip is sampled on the bus thread. */
export interface SamplingPlan {
  /** Before each start. A chip that has these keeps state between samples, and cannot be shared. */
  start?: Step[];
  /** One sample, or with a ready line one part of it for each edge. Received as `read` is. */
  cycle: Step[][];
  rateHz: number | undefined;
  readyKind?: ReadyKind;
  fifo?: { level: Step[]; entries(level: number): number; depth: number };
}

export interface Sensor extends ChipRating {
  /** As errors name it. */
  title: string;
  /** Built-in chips are all MSB-first, whatever the device's setting. */
  mayBeLsbFirst?: boolean;
  identify?: Check | undefined;
  /** Chips that are sold or mistaken for this one, by their identity in hex. */
  lookalikes?: Record<string, string>;
  /** Ends with the wait that the chip needs after it. */
  setUp: Step[];
  /** Holds from the set-up until the chip loses power. */
  verify?: Check | undefined;
  /** One sample that is newer than the request, with the waits that this takes. */
  read: Step[];
  sampling: SamplingPlan;
  /** Several samples are evenly spaced by `sampling`, rather than `read` being repeated. */
  isPaced: boolean;
  /** A converter's: what each three bytes of a sample are. */
  conversion?: { taps: Tap[]; gain: number };
  /** `bytes` are those of `count` samples, end to end. */
  decode(bytes: Buffer, count: number, reduction: Reduction): Measured[];
}

export const DESELECT: Step = { deselect: true };

/** One assertion that sends these bytes. */
export function send(...bytes: number[]): Step[] {
  return [{ write: Uint8Array.from(bytes) }, DESELECT];
}

/** One assertion that sends a command and receives `count` bytes. */
export function ask(command: number, count: number): Step[] {
  return [{ write: Uint8Array.of(command) }, { read: count }, DESELECT];
}

export function wait(ms: number): Step {
  return { delayUs: Math.ceil(ms * 1000) };
}

export function check(steps: Step[], ...expected: number[]): Check {
  return { steps, expect: Uint8Array.from(expected) };
}

/** One number from each sample. `at` is where the sample starts. */
export function column(bytes: Buffer, count: number, read: (at: number) => number): Float64Array {
  const length = bytes.length / count;
  const numbers = new Float64Array(count);
  for (let sample = 0; sample < count; sample++) numbers[sample] = read(sample * length);
  return numbers;
}

export function reduced(
  about: Omit<Measured, 'value'>,
  numbers: Float64Array,
  reduction: Reduction,
): Measured {
  // A median would hide a sample that is no number.
  return { ...about, value: numbers.every(Number.isFinite) ? reduce(numbers, reduction) : null };
}
