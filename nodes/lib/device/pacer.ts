/**
 * Hands a stream's blocks to the flow in batches. After each batch it rests for as long as the flow
 * took to handle it, so that a fast stream cannot starve the rest of Node-RED.
 */

const MAX_BATCH = 256;
/** How long the flow should take to handle a batch. */
const BATCH_MS = 4;
/** A batch that seems to have taken longer was held up by something else. */
const MAX_REST_MS = 100;
/**
 * A rest that ends this late suggests slow nodes further down the flow, so the batch shrinks.
 * Unrelated work could be the cause too, so it does not shrink below `FAIR_BATCH` for this.
 */
const OVERDUE_MS = 50;
const FAIR_BATCH = 16;

export class Pacer {
  private batch = 1;
  private cancel: (() => void) | undefined;

  /** `deliver` hands on at most so many blocks, and returns how many there were. */
  constructor(private readonly deliver: (blocks: number) => number | Promise<number>) {}

  /** Delivers batches until no blocks are left. */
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
