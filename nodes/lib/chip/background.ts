/** Work that a node does with no message to answer: its timers, its retries and their failures. */
import { toSpiError, type SpiError } from '../values/errors';

/** A fault that lasts for months must not fill the log, so it is told only this often. */
const REPEAT_MS = 60_000;

/** Where a failure goes. */
export interface Reporter {
  /** In the node's status. */
  show(error: SpiError): void;
  /** Unless another error has taken its place there. */
  hide(error: SpiError): void;
  /** To Catch nodes, or else to the log. */
  tell(error: SpiError): void;
}

/**
 * If it returns a promise, `run` reports its failure or success. Otherwise it must report its own.
 */
export type Task = () => Promise<unknown> | void;
export type Cancel = () => void;

/** Spaces the tries of a cure that disturbs others. Each wait is twice the last, up to a limit. */
export class BackOff {
  private waitMs = 0;
  private triedAt = -Infinity;

  constructor(
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  /** Whether a try is due. If so, it counts as made. */
  take(now = performance.now()): boolean {
    if (now - this.triedAt < this.waitMs) return false;
    this.triedAt = now;
    this.waitMs = Math.min(2 * this.waitMs || this.firstMs, this.longestMs);
    return true;
  }

  /** The fault is over, so the next one gets its first try at once. */
  reset(): void {
    this.waitMs = 0;
  }
}

export class BackgroundTasks {
  private readonly timers = new Set<NodeJS.Timeout>();
  private isStopped = false;
  private failure: SpiError | undefined;
  private told: { message: string; at: number } | undefined;

  constructor(private readonly reporter: Reporter) {}

  /** Runs a task now. Its failure is reported, and its success ends the last one. Never rejects. */
  async run(task: Task): Promise<void> {
    try {
      const running = task();
      if (!running) return;
      await running;
      this.recover();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Runs a task every `ms`, but skips a run while the last one has not ended. */
  every(ms: number, task: Task): Cancel {
    let isBusy = false;
    const beat = async (): Promise<void> => {
      if (isBusy) return;
      isBusy = true;
      await this.run(task);
      isBusy = false;
    };
    return this.keep(setInterval(() => void beat(), ms));
  }

  after(ms: number, task: Task): Cancel {
    const cancel = this.keep(
      setTimeout(() => {
        cancel();
        void this.run(task);
      }, ms),
    );
    return cancel;
  }

  /** Shows a failure until `recover`, and tells of it unless it has just been told. */
  fail(cause: unknown): void {
    const error = toSpiError(cause);
    if (error.code === 'SPI_CLOSED') return;
    this.failure = error;
    this.reporter.show(error);
    const at = performance.now();
    if (this.told?.message === error.message && at - this.told.at < REPEAT_MS) return;
    this.told = { message: error.message, at };
    this.reporter.tell(error);
  }

  /** As `fail`, but reported every time, even if it repeats the last failure. */
  announce(error: SpiError): void {
    this.told = undefined;
    this.fail(error);
  }

  /** For Catch nodes only: an event that leaves the node in order, and so not its status red. */
  tell(error: SpiError): void {
    this.reporter.tell(error);
  }

  /** Clears the failure, so that the next is reported even if it is the same. */
  recover(): void {
    if (this.failure) this.reporter.hide(this.failure);
    this.failure = this.told = undefined;
  }

  /** Ends every timer, and starts no more. A failure on the way out is still reported. */
  stop(): void {
    this.isStopped = true;
    for (const timer of this.timers) clearTimeout(timer);
    this.timers.clear();
  }

  private keep(timer: NodeJS.Timeout): Cancel {
    if (this.isStopped) clearTimeout(timer);
    else this.timers.add(timer);
    return () => {
      clearTimeout(timer);
      this.timers.delete(timer);
    };
  }
}
