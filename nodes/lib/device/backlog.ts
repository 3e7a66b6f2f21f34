import { SpiError } from '../values/errors';
import { DRAIN_MS, MAX_WAITING_BYTES, MAX_WAITING_MESSAGES } from '../values/limits';

/** Counts unfinished work, of one node or of a whole device, and refuses more past the limits. */
export class Backlog {
  /** Messages that a node has received and not yet finished. */
  messages = 0;
  /** Work for the wire, which may serve one message, many, or none. */
  jobs = 0;
  bytes = 0;
  private onEmpty: (() => void)[] = [];

  constructor(
    private readonly path: string,
    private readonly whole?: Backlog,
  ) {}

  /** Throws SPI_QUEUE_FULL. */
  addMessage(): void {
    this.whole?.addMessage();
    if (this.messages >= MAX_WAITING_MESSAGES) throw this.full(`${MAX_WAITING_MESSAGES} messages`);
    this.messages++;
  }

  removeMessage(): void {
    this.whole?.removeMessage();
    this.messages--;
    this.notify();
  }

  /** Throws SPI_QUEUE_FULL. */
  addJob(bytes: number): void {
    this.whole?.addJob(bytes);
    if (this.bytes + bytes > MAX_WAITING_BYTES) throw this.full('64 MiB');
    this.jobs++;
    this.bytes += bytes;
  }

  removeJob(bytes: number): void {
    this.whole?.removeJob(bytes);
    this.jobs--;
    this.bytes -= bytes;
    this.notify();
  }

  /** Waits until all work has ended, calling `abort` if that takes more than the grace period. */
  async drain(abort: () => void): Promise<void> {
    const deadline = setTimeout(abort, DRAIN_MS);
    await new Promise<void>((resolve) => {
      this.onEmpty.push(resolve);
      this.notify();
    });
    clearTimeout(deadline);
  }

  private notify(): void {
    if (this.onEmpty.length === 0 || this.messages + this.jobs > 0) return;
    for (const resolve of this.onEmpty.splice(0)) resolve();
  }

  private full(limit: string): SpiError {
    return new SpiError(
      'SPI_QUEUE_FULL',
      `The queue for ${this.path} is at its limit of ${limit}. Send more slowly, wait for each answer, or raise the speed.`,
    );
  }
}
