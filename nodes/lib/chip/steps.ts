/** Short ways to write a chip's commands as steps. The editor uses this too. */
import type { Question, Step } from '../plan/transaction';

export const DESELECT: Step = { deselect: true };

/** Selects the chip, sends these bytes, and releases it. */
export function send(...bytes: number[]): Step[] {
  return [{ write: Uint8Array.from(bytes) }, DESELECT];
}

/** Selects the chip, sends a command, receives `count` bytes, and releases it. */
export function ask(command: number, count: number): Step[] {
  return [{ write: Uint8Array.of(command) }, { read: count }, DESELECT];
}

export function wait(ms: number): Step {
  return { delayUs: Math.ceil(ms * 1000) };
}

/** A question whose answer is known. */
export interface Check extends Question {
  /** What another answer means, in a user's words. */
  means?: string | undefined;
}

export function check(steps: Step[], ...expected: number[]): Check {
  return { steps, expect: Uint8Array.from(expected) };
}

export function passes({ expect, mask }: Check, reply: Uint8Array): boolean {
  return expect.every((byte, at) => ((byte ^ reply[at]!) & (mask?.[at] ?? 0xff)) === 0);
}
