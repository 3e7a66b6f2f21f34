/**
 * The queue of a node that drives pumps and heaters, with its watchdog and its stop.
 *
 * Work waits here, and reaches the bus a piece at a time by the express lane. So the safe state is
 * never behind more than one piece, and nothing that it has overtaken can undo it.
 */
import { BackgroundTasks, type Cancel } from '../../chip/background';
import { Fifo } from '../../device/fifo';
import { closePatiently } from '../../device/port';
import { closed, SpiError } from '../../values/errors';
import { formatDuration } from '../../values/numbers';
import type { PendingMessage, Owner } from '../node/pending-message';

const RETRY_MS = 500;

/** Uses an express link. It ends its message, if it has one, or throws. */
export type Work = () => Promise<unknown>;

export interface OutputsContext extends Owner {
  background: BackgroundTasks;
  settings: { safeOnStop: boolean; watchdogMs: number | undefined };
}

interface Waiting {
  work: Work;
  pending?: PendingMessage;
  /** Whether it sets an output. */
  sets?: boolean;
}

export class Outputs {
  /** The watchdog has run out, and no message has set an output since. */
  isTripped = false;

  private readonly waiting = new Fifo<Waiting>();
  private watchdog: NodeJS.Timeout | undefined;
  private cancelRetry: Cancel | undefined;
  private owesSafety = false;
  private isClosed = false;
  private running: Promise<void> | undefined;

  /**
   * If `makeSafe` fails for the watchdog, it is tried again until it works or an output is set.
   * `last` is done once after a stop, when all else has ended.
   */
  constructor(
    private readonly context: OutputsContext,
    private readonly makeSafe: (why: 'watchdog' | 'stop') => Promise<unknown>,
    private last?: Work,
  ) {
    context.client.backlog.memory.favour();
    context.client.device.on('state', this.resume).on('closing', this.close);
  }

  /** Queues a message that sets an output, and has been checked. It feeds the watchdog. */
  set(pending: PendingMessage, work: Work): void {
    if (this.isClosed) throw closed();
    this.isTripped = false;
    this.feed();
    this.push({ work, pending, sets: true });
  }

  /** Queues other work: a message that only reads, or the node's own, whose failure is reported. */
  add(work: Work, pending?: PendingMessage): void {
    if (this.isClosed) return pending?.fail(closed());
    this.push(pending ? { work, pending } : { work });
  }

  /** Starts the watchdog's time afresh. For outputs that a node finds on when it starts. */
  feed(): void {
    const { watchdogMs } = this.context.settings;
    if (!watchdogMs || this.isClosed) return;
    this.watchdog = this.watchdog?.refresh() ?? setTimeout(() => this.trip(), watchdogMs);
  }

  /** Call it after showing a reading, which would hide that the watchdog has run out. */
  showIfTripped(): void {
    if (!this.isTripped) return;
    const { brief, message } = this.watchdogError();
    this.context.status.show(() => brief!, message);
  }

  /** For `onClose`. Without `safeOnStop`, waiting messages get the usual grace period. */
  readonly close = (): void => {
    if (this.isClosed) return;
    const { client, settings } = this.context;
    this.isClosed = true;
    clearTimeout(this.watchdog);
    this.cancelRetry?.();
    client.device.off('closing', this.close);
    client.signal.addEventListener('abort', () => {
      client.device.off('state', this.resume);
      this.drop(() => true, closed());
      if (!this.running) void this.finish();
    });
    // Keeps the device open.
    client.backlog.addJob(0);
    if (settings.safeOnStop) this.drop(() => true, closed());
    if (settings.safeOnStop) this.owesSafety = true;
    this.resume();
    void closePatiently(this.running ?? Promise.resolve()).then(() => client.backlog.removeJob(0));
  };

  private watchdogError(): SpiError {
    const time = formatDuration(this.context.settings.watchdogMs!);
    return new SpiError(
      'SPI_WATCHDOG',
      `No message has set an output for ${time}, so the Watchdog returns the outputs to their safe state. Send one more often, or lengthen the time.`,
      'watchdog: safe',
    );
  }

  private trip(): void {
    const error = this.watchdogError();
    this.isTripped = this.owesSafety = true;
    this.drop(({ sets }) => sets === true, error);
    this.resume();
    this.context.background.announce(error);
  }

  private drop(matches: (waiting: Waiting) => boolean, error: SpiError): void {
    for (const { pending } of this.waiting.remove(matches)) pending?.fail(error);
  }

  private push(waiting: Waiting): void {
    this.waiting.push(waiting);
    this.resume();
  }

  private readonly resume = (): void => {
    if (this.running || !this.hasWork()) return;
    // Not at once: work may queue more work, and must find this set.
    this.running = Promise.resolve().then(() => this.run());
  };

  private hasWork(): boolean {
    if (this.context.client.device.state.kind === 'opening') return false;
    return this.owesSafety || this.waiting.first !== undefined || (this.isClosed && !!this.last);
  }

  private next(): Waiting {
    if (this.owesSafety) return { work: this.secure };
    return this.waiting.shift() ?? { work: this.finish };
  }

  private readonly finish: Work = async (): Promise<void> => {
    const { last } = this;
    this.last = undefined;
    await last?.();
  };

  private async run(): Promise<void> {
    while (this.hasWork()) {
      const { work, pending } = this.next();
      try {
        await work();
      } catch (error) {
        if (pending) pending.fail(error);
        else this.context.background.fail(error);
      }
    }
    this.running = undefined;
  }

  private readonly secure: Work = async (): Promise<void> => {
    this.owesSafety = false;
    this.cancelRetry?.();
    try {
      await this.makeSafe(this.isClosed ? 'stop' : 'watchdog');
    } catch (error) {
      if (!this.isClosed) this.cancelRetry = this.context.background.after(RETRY_MS, this.insist);
      throw error;
    }
  };

  private readonly insist = (): void => {
    this.owesSafety ||= this.isTripped;
    this.resume();
  };
}
