import { SpiError } from '../values/errors';
import { DRAIN_MS, MAX_WAITING_BYTES, MAX_WAITING_MESSAGES } from '../values/limits';
import { MemoryShare } from './memory-share';
import { Scales } from './scales';

/** What Node-RED and we keep for any waiting message: callbacks, promises and places in queues. */
const MESSAGE_BYTES = 1024;
const MEMORY = "memory (all SPI nodes share a third of Node-RED's heap)";

/**
 * Counts unfinished work, of one node or of a whole device, and refuses more past the limits. A
 * node that is within its reserve is never refused for what others have queued.
 */
export class Backlog {
  /** Messages that a node has received and not yet finished. */
  messages = 0;
  /** Work for the wire, which may serve one message, many, or none. */
  jobs = 0;
  bytes = 0;
  readonly memory = new MemoryShare();
  readonly scales = new Scales();
  private onEmpty: (() => void)[] = [];

  constructor(
    private readonly path: string,
    private readonly whole?: Backlog,
  ) {}

  /** Returns the memory that it has counted, for `removeMessage`. Throws SPI_QUEUE_FULL. */
  addMessage(msg: object): number {
    const { whole = this, memory } = this;
    const weight = MESSAGE_BYTES + this.scales.weigh(msg);
    if (whole.messages >= MAX_WAITING_MESSAGES && memory.held + weight > memory.reserve)
      throw this.full(`${MAX_WAITING_MESSAGES} messages`);
    if (memory.isHeapFilling(this.messages)) throw this.full(MEMORY);
    const counted = this.addWeight(weight, 0);
    this.messages++;
    if (this.whole) this.whole.messages++;
    return counted;
  }

  /** Adds to the memory that is `counted` for a message, and returns it. Throws SPI_QUEUE_FULL. */
  addWeight(bytes: number, counted: number): number {
    const sum = this.memory.take(bytes, counted);
    if (sum === undefined) throw this.full(MEMORY);
    return sum;
  }

  removeMessage(counted: number): void {
    this.whole?.removeMessage(0);
    this.memory.giveBack(counted);
    this.messages--;
    this.notify();
  }

  /** Throws SPI_QUEUE_FULL. */
  addJob(bytes: number): void {
    const { whole, memory } = this;
    if (whole && whole.bytes + bytes > MAX_WAITING_BYTES && this.bytes + bytes > memory.reserve)
      throw this.full('64 MiB');
    whole?.addJob(bytes);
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
    this.scales.forget();
    return new SpiError(
      'SPI_QUEUE_FULL',
      `The queue for ${this.path} is at its limit of ${limit}. Send more slowly, wait for each answer, or raise the speed.`,
    );
  }
}
