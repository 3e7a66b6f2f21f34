import type { InputRead } from '../chips/pins/pin-chip';
import type { Cancel } from '../lib/chip/background';
import type { Pin } from './settings';

/** An input takes a value once it is known to have held it for the pin's `debounceMs`. */
export class Debouncer {
  /** What each input was last read as, and since when. */
  private readonly seen = new Map<Pin, { value: boolean; sinceMs: number }>();
  private readonly values = new Map<Pin, boolean>();
  private cancelPoll: Cancel | undefined;

  constructor(
    private readonly inputs: Pin[],
    /** Has the inputs read again when one's time is up. */
    private readonly pollAfter: (ms: number) => Cancel,
  ) {}

  /** Gives the new values in the order in which they came: one read may tell of a whole pulse. */
  take({ levels, latched, isWatched, atMs }: InputRead): Map<Pin, boolean>[] {
    const valueOf = (pin: Pin, level: boolean | undefined): boolean | undefined =>
      level === undefined ? undefined : level !== pin.invert;
    const steps = [
      // A ready line tells of each change, so what was last read has held until now.
      this.step(atMs, (pin) => (isWatched ? this.seen.get(pin)?.value : undefined)),
      this.step(atMs, (pin) => valueOf(pin, this.seen.has(pin) ? latched?.(pin.index) : undefined)),
      this.step(atMs, (pin) => valueOf(pin, levels(pin.index))),
    ];
    let dueMs = Infinity;
    for (const [pin, { value, sinceMs }] of this.seen) {
      if (value !== this.values.get(pin)) dueMs = Math.min(dueMs, sinceMs + pin.debounceMs);
    }
    this.cancelPoll?.();
    const waitMs = Math.max(1, Math.ceil(dueMs - performance.now()));
    if (dueMs < Infinity) this.cancelPoll = this.pollAfter(waitMs);
    return steps.filter(({ size }) => size > 0);
  }

  /** For when the chip cannot be read: an input may bounce unseen, so its time starts again. */
  reset(): void {
    this.seen.clear();
    this.cancelPoll?.();
  }

  private step(atMs: number, valueOf: (pin: Pin) => boolean | undefined): Map<Pin, boolean> {
    const changes = new Map<Pin, boolean>();
    for (const pin of this.inputs) {
      const value = valueOf(pin);
      if (value === undefined) continue;
      if (value !== this.seen.get(pin)?.value) this.seen.set(pin, { value, sinceMs: atMs });
      const heldMs = Math.max(0, atMs - this.seen.get(pin)!.sinceMs);
      if (value === this.values.get(pin)) continue;
      if (this.values.has(pin) && heldMs < pin.debounceMs) continue;
      this.values.set(pin, value);
      changes.set(pin, value);
    }
    return changes;
  }
}
