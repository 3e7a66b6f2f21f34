/** One node's way to its chip: sending, asking and waiting, in a format that the chip takes. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Lane } from '../device/client';
import type { Ready } from '../device/connection';
import type { LineRole } from '../device/port';
import { chipFormat, isDataStep } from '../plan/transaction';
import type { ChipRating, Format, Line, Step, Transaction } from '../plan/transaction';
import { ignoreWarnings, type Warn } from '../values/warnings';
import { handleOf, type ChipHandle } from './handle';

/** A timer is too coarse for a shorter wait. */
const MIN_FREE_WAIT_US = 3000;
/** Keeps a wait clear of the datasheet's limit, whatever the clocks' rounding. */
const MARGIN_MS = 1;

export interface LinkOptions {
  lane?: Lane;
  warn?: Warn;
  /** What is to differ from the format that suits both the device and the chip's rating. */
  format?: Partial<Format>;
}

/** State that lasts while the device is open. It may reopen with any chip in any state. */
interface Opening {
  ready: Ready;
  handle: ChipHandle;
  lines: Map<string, Line>;
  hasSetUp: boolean;
}

export class Link {
  readonly format: Format;
  private readonly lane: Lane;
  private readonly warn: Warn;
  private opening: Opening | undefined;

  constructor(
    readonly client: Client,
    rating: ChipRating,
    { lane = 'whole', warn = ignoreWarnings, format }: LinkOptions = {},
  ) {
    this.format = { ...chipFormat(client.device.settings, rating), ...format };
    this.lane = lane;
    this.warn = warn;
  }

  /** Throws the reason if the device is not open. */
  get handle(): ChipHandle {
    return this.current().handle;
  }

  /**
   * Runs work with the chip to itself, while other chips still use the bus. `bytes` is what the
   * work holds in memory as it waits.
   */
  async operate<T>(work: () => Promise<T>, bytes = 0): Promise<T> {
    if (this.lane === 'express') return this.handle.outputLock.hold(work);
    return this.client.operate(bytes, () =>
      this.handle.lock.hold(() => {
        this.client.signal.throwIfAborted();
        return work();
      }),
    );
  }

  /** Runs steps as one transaction, and gives all that they read. Call it within `operate`. */
  async send(steps: Step[], options?: Omit<Transaction, 'steps' | 'format'>): Promise<Buffer> {
    const handle = this.opening?.handle;
    try {
      return (await this.client.send({ steps, format: this.format, ...options }, this.lane)).bytes;
    } finally {
      if (handle) handle.lastUsedAt = performance.now();
    }
  }

  /** As `send`, but other chips have the bus during long waits, and a stop ends it between them. */
  async perform(steps: Step[]): Promise<Buffer> {
    const replies: Buffer[] = [];
    let part: Step[] = [];
    let isSelected = false;
    const flush = async (): Promise<void> => {
      this.client.signal.throwIfAborted();
      if (part.length > 0) replies.push(await this.send(part));
      part = [];
    };
    for (const step of steps) {
      if ('delayUs' in step && !isSelected && step.delayUs >= MIN_FREE_WAIT_US) {
        await flush();
        await pauseUntil(performance.now() + step.delayUs / 1000 + MARGIN_MS, this.client.signal);
        continue;
      }
      part.push(step);
      if (!('delayUs' in step)) isSelected = isDataStep(step);
    }
    await flush();
    return Buffer.concat(replies);
  }

  /** Milliseconds since the last transaction with this chip ended, through any node. */
  get quietMs(): number {
    return performance.now() - this.handle.lastUsedAt;
  }

  /** Leaves the chip alone, and the bus free, until `quietMs` has reached this. */
  keepQuiet(ms: number): Promise<void> {
    return pauseUntil(this.handle.lastUsedAt + ms + MARGIN_MS);
  }

  /** A GPIO output beside the bus. It is claimed at `level` on first use, until the node stops. */
  async line(name: string, role: LineRole, level: 0 | 1): Promise<Line> {
    const { lines } = this.current();
    const line = lines.get(role) ?? (await this.client.claimLine(name, role, level));
    lines.set(role, line);
    if (line.warning) this.warn(`${role} line`, line.warning);
    return line;
  }

  /**
   * Whether the chip holds the set-up of this name. It does not if another node has since given it
   * another, or if this node has not set it up since the device opened.
   */
  isSetUp(name: string): boolean {
    const { handle, hasSetUp } = this.current();
    return hasSetUp && handle.setUp === name;
  }

  /** Sets the chip up by `work`. `name` must differ wherever the chip or its settings do. */
  async setUp(name: string, work: () => Promise<unknown>): Promise<void> {
    const opening = this.current();
    opening.handle.setUp = undefined;
    opening.handle.generation++;
    await work();
    opening.handle.setUp = name;
    opening.hasSetUp = true;
  }

  /** Accepts the set-up that another node gave the chip, for a brief reader such as a form. */
  trustSetUp(): void {
    this.current().hasSetUp = true;
  }

  /** The chip may have lost its set-up, so the next node to use it sets it up again. */
  forgetSetUp(): void {
    if (this.opening) this.opening.handle.setUp = undefined;
  }

  private current(): Opening {
    const ready = this.client.device.ready();
    if (this.opening?.ready !== ready) {
      this.opening = { ready, handle: handleOf(ready), lines: new Map(), hasSetUp: false };
    }
    return this.opening;
  }
}

/** A timer may end a little early. Rejects with the signal's reason. */
export async function pauseUntil(endMs: number, signal?: AbortSignal): Promise<void> {
  for (let left = endMs - performance.now(); left > 0; left = endMs - performance.now()) {
    await sleep(Math.ceil(left), undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
}
