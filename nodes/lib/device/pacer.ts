/**
 * Hands a stream's blocks to the flow in batches, and rests after each for as long as the flow took
 * over it. However fast they come, the rest of Node-RED has its turns.
 */

const MAX_BATCH = 256;
/** What a batch should cost. */
const BATCH_MS = 4;
/** A batch that seems to have taken longer was held up by something else. */
const MAX_REST_MS = 100;
/**
 * Nodes further down the flow show only as a rest that ends this much too late. So does other work,
 * which is why that never makes a batch smaller than `FAIR_BATCH`.
 */
const OVERDUE_MS = 50;
const FAIR_BATCH = 16;

export class Pacer {
  private batch = 1;
  private cancel: (() => void) | undefined;

  /** `deliver` hands on at most so many blocks, and returns how many there were. */
  constructor(private readonly deliver: (blocks: number) => number | Promise<number>) {}

  /** Goes on until there are none left. */
  readonly run = (): void => {
    const since = performance.now();
    const delivered = this.deliver(this.batch);
    const spentMs = performance.now() - since;
    if (typeof delivered === 'number') this.follow(spentMs, delivered);
    else void delivered.then((count) => this.follow(spentMs, count));
  };

  stop(): void {
    this.cancel?.();
  }

  /** Node-RED passes a message on in an immediate, so this one comes after the next nodes' work. */
  private follow(spentMs: number, delivered: number): void {
    if (delivered === 0) return;
    const since = performance.now() - spentMs;
    const immediate = setImmediate(() => this.rest(performance.now() - since, delivered));
    this.cancel = (): void => clearImmediate(immediate);
  }

  private rest(spentMs: number, delivered: number): void {
    const restMs = Math.min(spentMs, MAX_REST_MS);
    const dueAt = performance.now() + restMs;
    const timer = setTimeout(() => {
      const isOverdue = performance.now() - dueAt > OVERDUE_MS && this.batch > FAIR_BATCH;
      if (spentMs > BATCH_MS || isOverdue) this.batch = Math.ceil(this.batch / 2);
      else if (delivered === this.batch) this.batch = Math.min(this.batch * 2, MAX_BATCH);
      this.run();
    }, restMs);
    this.cancel = (): void => clearTimeout(timer);
  }
}
