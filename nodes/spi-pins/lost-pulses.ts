/** Judges, from the reads of a polled pin, whether pulses may have passed between them. */
import type { InputRead } from '../chips/pins/pin-chip';
import type { Pin } from './settings';

const POLL_FASTER = 'Shorten Poll inputs, or use an expander with a Ready line.';

export const DOUBTS = {
  unread: 'The chip was reset, or could not be read for a while.',
  late: `The pin was read late, as Node-RED or the bus was busy. An expander's Ready line is read in time regardless.`,
  short: `A pulse or a gap was seen by only one read, and this chip has no latch. ${POLL_FASTER}`,
  fast: `Pulses come about as fast as the pin is read. ${POLL_FASTER}`,
  shared: `Its pulses fit between two reads, and another pin had taken the port's one latch. ${POLL_FASTER}`,
};
export type Doubt = keyof typeof DOUBTS;

/** Timers are never quite on time. */
const SLACK_MS = 10;
/** Two reads in a row may each find a pulse by chance, but three only if pulses are that close. */
const CROWDED_READS = 3;

export class LossWatch {
  private last: { level: boolean; atMs: number; askedAtMs: number } | undefined;
  /** When the present level was first read, unless the pin had it from the start. */
  private changedAtMs: number | undefined;
  private roseAtMs = -Infinity;
  private shortestLevelMs = Infinity;
  private shortestPeriodMs = Infinity;
  private hasShortPulses = false;
  private readsWithRise = 0;

  constructor(
    private readonly pin: Pin,
    private readonly pollMs: number,
  ) {}

  judge({ levels, latched, isWatched, atMs, askedAtMs = atMs }: InputRead): Doubt | undefined {
    const { last, pin } = this;
    const level = levels(pin.index);
    this.last = { level, atMs, askedAtMs };
    if (!last || isWatched) return undefined;
    const captured = latched?.(pin.index);
    // A latch that has caught nothing shows that nothing happened, however late it is read.
    if (latched && captured === undefined && level === last.level) {
      this.readsWithRise = 0;
      return undefined;
    }
    // The latch does not tell how long a pulse was, which a debounce must know.
    const usesLatch = latched !== undefined && pin.debounceMs === 0;
    const gapMs = atMs - last.askedAtMs;
    const safeMs = usesLatch ? this.shortestPeriodMs / 2 : this.shortestLevelMs;
    const isLate = gapMs > 1.5 * this.pollMs + SLACK_MS && (safeMs === Infinity || gapMs > safeMs);
    const doubt = usesLatch
      ? this.judgeLatched(last.level, captured, level, atMs)
      : this.judgeSampled(last, level, atMs);
    return isLate ? 'late' : doubt;
  }

  private judgeLatched(
    before: boolean,
    captured: boolean | undefined,
    level: boolean,
    atMs: number,
  ): Doubt | undefined {
    const isWholePulse = level === before && captured === !before;
    this.hasShortPulses ||= isWholePulse;
    if (isWholePulse || (level && !before)) {
      this.shortestPeriodMs = Math.min(this.shortestPeriodMs, atMs - this.roseAtMs);
      this.roseAtMs = atMs;
      if (++this.readsWithRise >= CROWDED_READS) return 'fast';
    } else {
      this.readsWithRise = 0;
    }
    return this.hasShortPulses && captured === before && level === before ? 'shared' : undefined;
  }

  private judgeSampled(
    last: { level: boolean; atMs: number },
    level: boolean,
    atMs: number,
  ): Doubt | undefined {
    if (level === last.level) return undefined;
    const heldMs = last.atMs - (this.changedAtMs ?? -Infinity);
    this.changedAtMs = atMs;
    if (heldMs < this.pin.debounceMs) return undefined;
    this.shortestLevelMs = Math.min(this.shortestLevelMs, heldMs);
    return heldMs === 0 ? 'short' : undefined;
  }
}
