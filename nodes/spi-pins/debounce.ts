import type { Levels } from '../chips/pins/pin-chip';
import type { Cancel } from '../lib/chip/background';
import type { Pin } from './settings';

/** An input takes a value once it has been seen to hold it for the pin's `debounceMs`. */
export class Debouncer {
  /** When each input that differs from its value was first seen to. */
  private readonly since = new Map<Pin, number>();
  private cancelPoll: Cancel | undefined;

  constructor(
    private readonly inputs: Pin[],
    private readonly values: Map<Pin, boolean>,
    /** Has the inputs read again when one's time is up. */
    private readonly pollAfter: (ms: number) => Cancel,
  ) {}

  /** Returns whether a value has changed. */
  take(levels: Levels): boolean {
    const now = performance.now();
    let hasChanged = false;
    let dueAt = Infinity;
    for (const pin of this.inputs) {
      const value = levels(pin.index) !== pin.invert;
      const since = this.since.get(pin) ?? now;
      this.since.delete(pin);
      if (value === this.values.get(pin)) continue;
      if (this.values.has(pin) && now - since < pin.debounceMs) {
        this.since.set(pin, since);
        dueAt = Math.min(dueAt, since + pin.debounceMs);
      } else {
        this.values.set(pin, value);
        hasChanged = true;
      }
    }
    this.cancelPoll?.();
    if (dueAt < Infinity) this.cancelPoll = this.pollAfter(Math.ceil(dueAt - now));
    return hasChanged;
  }

  /** For when the chip cannot be read: an input may bounce unseen, so its time starts again. */
  reset(): void {
    this.since.clear();
    this.cancelPoll?.();
  }
}
