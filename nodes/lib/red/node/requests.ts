import { setImmediate as nextTurn } from 'node:timers/promises';
import { Fifo } from '../../device/fifo';
import { SpiError } from '../../values/errors';
import type { PendingMessage } from './pending-message';

/** How many messages of a flood are answered before the rest of Node-RED gets a turn. */
const ANSWERS_PER_TURN = 1000;

/**
 * Makes the `handle` of a node that answers messages with readings, one reading at a time. If
 * `isShared`, all the messages that are waiting when a reading starts get it. `answer` ends its
 * input, or throws.
 */
export function serveRequests<T>(
  read: () => Promise<T | SpiError>,
  answer: (pending: PendingMessage, result: T) => void,
  isShared = true,
): (pending: PendingMessage) => void {
  const waiting = new Fifo<PendingMessage>();
  let serving = false;

  async function serve(): Promise<void> {
    serving = true;
    for (let answered = 0; waiting.first;) {
      const inputs = isShared ? waiting.remove(() => true) : [waiting.shift()!];
      const result = await read();
      for (const pending of inputs) {
        if (++answered % ANSWERS_PER_TURN === 0) await nextTurn();
        try {
          if (result instanceof SpiError) throw result;
          answer(pending, result);
        } catch (error) {
          pending.fail(error);
        }
      }
    }
    serving = false;
  }

  return (pending: PendingMessage): void => {
    waiting.push(pending);
    if (!serving) void serve();
  };
}
