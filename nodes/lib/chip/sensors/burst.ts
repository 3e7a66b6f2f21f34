/** Evenly spaced samples for one reading: the first block of a stream. */
import type { Client } from '../../device/client';
import type { Stream } from '../../device/stream';
import type { Block, StreamRequest } from '../../device/stream-request';
import { SpiError } from '../../values/errors';
import { pauseUntil } from '../link';
import { silent } from './faults';
import type { Sensor } from './sensor';

/** How often a chip that gives no samples is asked whether it is still set up. */
export const WATCH_MS = 500;

/**
 * How many checks, `WATCH_MS` apart, to wait for a block. Counting checks rather than time keeps a
 * stall of Node-RED from looking like a dead chip.
 */
export function patienceFor({ samples, rateHz }: StreamRequest): number {
  return rateHz ? (5000 + (3000 * samples) / rateHz) / WATCH_MS : Infinity;
}

export class Burst {
  private readonly stream: Stream;
  private settle: (result: Block | SpiError) => void = (): void => {};

  constructor(
    private readonly client: Client,
    private readonly sensor: Sensor,
    private readonly request: StreamRequest,
  ) {
    const end = (result: Block | SpiError): void => {
      this.stream.stop();
      this.settle(result);
    };
    this.stream = client.stream(request, end, end);
  }

  /** Undefined if the chip lost its set-up on the way, which stops its FIFO. */
  async take(isIntact: () => Promise<boolean>): Promise<Block | undefined> {
    const ended = new Promise((resolve: (result: Block | SpiError) => void): void => {
      this.settle = resolve;
    });
    try {
      await this.stream.start();
      for (let looks = 0; looks < patienceFor(this.request); looks++) {
        const result = await this.awhile(ended);
        if (result instanceof SpiError) throw result;
        if (result || !(await isIntact())) return result;
      }
      throw silent(this.sensor, false);
    } finally {
      this.stream.stop();
    }
  }

  private async awhile<T>(ended: Promise<T>): Promise<T | undefined> {
    const timer = new AbortController();
    const look = pauseUntil(performance.now() + WATCH_MS, timer.signal).then((): undefined => {
      this.client.signal.throwIfAborted();
    });
    try {
      return await Promise.race([ended, look]);
    } finally {
      timer.abort();
    }
  }
}
