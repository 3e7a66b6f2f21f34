/**
 * Works out what a chip's FIFO has lost. The chip says at most that it is full, and not even that
 * if it overflowed while it was being emptied, so the count comes from the time that has passed.
 */

/** The error to allow in a FIFO's level, which is a whole number and is read a little late. */
const SLACK_SAMPLES = 1.5;
/** A chip's oscillator may be this far from its nominal rate. */
const RATE_TOLERANCE = 0.1;
/** The nominal rate counts for as much as this many measured samples. */
const NOMINAL_WEIGHT = 4;
/** Older measurements fade, as an oscillator drifts with its temperature. */
const MEMORY_SAMPLES = 100_000;

export class FifoWatch {
  private samples = NOMINAL_WEIGHT;
  private spanUs: number;
  private last: { atUs: number; level: number } | undefined;
  /** Samples that were counted one read too soon, because the thread was held up as it asked. */
  private early = 0;

  constructor(
    private readonly depth: number,
    nominalHz: number,
  ) {
    this.spanUs = (NOMINAL_WEIGHT * 1e6) / nominalHz;
  }

  get rateHz(): number {
    return (this.samples * 1e6) / this.spanUs;
  }

  restart(): void {
    this.last = undefined;
    this.early = 0;
  }

  /** The FIFO gave `level` samples, and `dropped` since the last call. Returns how many it lost. */
  overrun(atUs: number, level: number, dropped: number): number {
    const { last, depth } = this;
    this.last = { atUs, level };
    if (!last) return 0;

    const elapsedUs = atUs - last.atUs;
    const expected = (elapsedUs * this.rateHz) / 1e6;
    const missing = expected - level - dropped - this.early;
    const slack = SLACK_SAMPLES + Math.min(expected, depth) * RATE_TOLERANCE;
    const mayHaveFilled = last.level + expected > depth;
    this.early = missing < -slack ? Math.min(-missing, depth) : 0;
    if (level >= depth || (mayHaveFilled && missing > slack))
      return Math.max(0, Math.round(missing));

    const fading = this.samples > MEMORY_SAMPLES ? 0.5 : 1;
    this.samples = this.samples * fading + level + dropped;
    this.spanUs = this.spanUs * fading + elapsedUs;
    return 0;
  }
}
