/** One node's inputs: from the chip's reads, through the debounce, to values and counts. */
import type { InputRead } from '../chips/pins/pin-chip';
import type { BackgroundTasks } from '../lib/chip/background';
import type { Kept } from '../lib/red/readings/kept-values';
import type { Measured } from '../lib/values/readings';
import { Counts, pollMsToCount } from './counts';
import { Debouncer } from './debounce';
import type { Pin } from './settings';

/** A chip that was reset or unplugged is noticed within this time. */
const CHECK_MS = 1000;

export interface InputsOwner {
  readonly inputs: Pin[];
  readonly settings: { intervalMs: number | undefined; readyLine: string | undefined };
  readonly background: BackgroundTasks;
  poll(): void;
}

export class Inputs {
  /** How often the chip is to be read. */
  readonly pollMs: number;
  readonly counts: Counts;
  private readonly debouncer: Debouncer;
  private readonly values = new Map<Pin, boolean>();

  /** `kept` is for the rows that count, in order. `sendCounts` is called when those have news. */
  constructor(owner: InputsOwner, kept: Kept[], sendCounts: () => void) {
    const { inputs, settings, background } = owner;
    const isPolled = inputs.length > 0 && settings.readyLine === undefined;
    const wantedMs = Math.min(settings.intervalMs || CHECK_MS, pollMsToCount(inputs));
    this.pollMs = isPolled ? Math.min(wantedMs, CHECK_MS) : CHECK_MS;
    const counters = inputs.filter(({ isCounter }) => isCounter);
    // Where a ready line has failed, every read is late.
    this.counts = new Counts(counters, kept, isPolled ? this.pollMs : 0, background, sendCounts);
    this.debouncer = new Debouncer(inputs, (ms) => background.after(ms, () => owner.poll()));
  }

  /**
   * Returns whether a plain input has changed. Where one read holds several changes in turn, `send`
   * is called for each but the last.
   */
  take(read: InputRead, send: () => void): boolean {
    let hasChanged = false;
    this.counts.judge(read);
    for (const step of this.debouncer.take(read)) {
      const isNews = [...step.keys()].some(({ isCounter }) => !isCounter);
      if (isNews && hasChanged) send();
      hasChanged ||= isNews;
      for (const [pin, value] of step) {
        if (pin.isCounter) this.counts.take(pin, value);
        else this.values.set(pin, value);
      }
    }
    return hasChanged;
  }

  /** Changes may have gone unseen. */
  miss(): void {
    this.debouncer.reset();
    this.counts.doubtAll();
  }

  measure(pin: Pin): Measured {
    if (pin.isCounter) return this.counts.measure(pin);
    return { name: pin.name, value: this.values.get(pin) ?? null };
  }
}
