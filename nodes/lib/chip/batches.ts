/** Answers waiting messages together, so that a flood does not queue up conversions for hours. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Fifo } from '../device/fifo';

/** How many messages of a flood are answered before the rest of Node-RED gets a turn. */
const ANSWERS_PER_TURN = 1000;

/**
 * Which messages one result serves.
 * - `first`: only the one that has waited longest.
 * - `waiting`: all that wait when the work starts.
 * - `arrived`: also those that come before it ends.
 */
export type Sharing = 'first' | 'waiting' | 'arrived';

/** Returns how to add a message. `answer` ends its message, or throws. */
export function inBatches<Message extends { fail(error: unknown): void }, Result>(
  work: () => Promise<Result>,
  answer: (message: Message, result: Result) => void,
  sharing: Sharing = 'waiting',
): (message: Message) => void {
  const waiting = new Fifo<Message>();
  const takeAll = (): Message[] => waiting.remove(() => true);
  let isServing = false;

  async function serve(): Promise<void> {
    isServing = true;
    for (let answered = 0; waiting.first;) {
      const batch = sharing === 'first' ? [waiting.shift()!] : takeAll();
      const [outcome] = await Promise.allSettled([work()]);
      for (const message of sharing === 'arrived' ? batch.concat(takeAll()) : batch) {
        if (++answered % ANSWERS_PER_TURN === 0) await nextTurn();
        try {
          if (outcome.status === 'rejected') throw outcome.reason;
          answer(message, outcome.value);
        } catch (error) {
          message.fail(error);
        }
      }
    }
    isServing = false;
  }

  return (message) => {
    waiting.push(message);
    if (!isServing) void serve();
  };
}
