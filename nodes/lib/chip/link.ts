/** Runs a description's steps, and leaves the bus to other chips during its longer waits. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Session } from '../device/client';
import { isDataStep, type Format, type Step } from '../plan/transaction';
import type { Check } from './sensor';

/** A timer is too coarse for a shorter wait. */
const MIN_FREE_WAIT_US = 3000;
/** Keeps a wait clear of the datasheet's limit, whatever the clocks' rounding. */
const MARGIN_MS = 1;

export async function pause(us: number, signal: AbortSignal): Promise<void> {
  const until = performance.now() + us / 1000 + MARGIN_MS;
  for (let left = until - performance.now(); left > 0; left = until - performance.now()) {
    await sleep(Math.ceil(left), undefined, { signal }).catch(() => signal.throwIfAborted());
  }
}

/** Gives what the steps received, end to end. */
export async function perform(
  session: Session,
  format: Format,
  steps: Step[],
  holdsBus: boolean,
): Promise<Buffer> {
  const replies: Buffer[] = [];
  let part: Step[] = [];
  let isSelected = false;
  const flush = async (): Promise<void> => {
    session.signal.throwIfAborted();
    if (part.length > 0) replies.push((await session.run({ steps: part, format })).bytes);
    part = [];
  };
  for (const step of steps) {
    if ('delayUs' in step && !isSelected && !holdsBus && step.delayUs >= MIN_FREE_WAIT_US) {
      await flush();
      await pause(step.delayUs, session.signal);
      continue;
    }
    part.push(step);
    if (!('delayUs' in step)) isSelected = isDataStep(step);
  }
  await flush();
  return Buffer.concat(replies);
}

export function passes({ expect, mask }: Check, reply: Uint8Array): boolean {
  return expect.every((byte, at) => ((byte ^ reply[at]!) & (mask?.[at] ?? 0xff)) === 0);
}
