import { tooLarge } from './errors';

export const MIB = 1024 * 1024;

export const MAX_MESSAGE_BYTES = 16 * MIB;
export const MAX_STEPS = 65_536;
export const MAX_DELAY_US = 1_000_000;
export const DEFAULT_SPEED_HZ = 1_000_000;
export const MAX_SPEED_HZ = 1_000_000_000;
export const MAX_WAITING_MESSAGES = 100_000;
export const MAX_WAITING_BYTES = 64 * MIB;

/** How long waiting work may go on after a stop. Node-RED gives a node 15 s in all. */
export const DRAIN_MS = 5000;
export const CLOSE_WAIT_MS = 3000;

export function checkSize(bytes: number): void {
  if (bytes > MAX_MESSAGE_BYTES) {
    throw tooLarge(
      `A message may move at most ${MAX_MESSAGE_BYTES} bytes (16 MiB), and this one needs ${bytes} or more. Split it into several messages.`,
    );
  }
}
