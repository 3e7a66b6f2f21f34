const BURST = 50;
const PER_SECOND = 20;

/** A token bucket: admits a burst whole, and a steady sample of a flood. */
export class TokenBucket {
  private left = BURST;
  private lastMs = 0;

  take(nowMs: number): boolean {
    this.left = Math.min(BURST, this.left + ((nowMs - this.lastMs) * PER_SECOND) / 1000);
    this.lastMs = nowMs;
    if (this.left < 1) return false;
    this.left--;
    return true;
  }
}
