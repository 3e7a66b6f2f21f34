/**
 * Decides when a simulated stream reads. It mirrors native/src/trigger.cc, which gives the reasons.
 */
import type { ReadyKind } from '../device/stream-request';
import type { ReadyPin } from './ready-pin';

const CATCH_UP_US = 50_000;
const FIRST_RETRY_US = 1000;
const LAST_RETRY_US = 128_000;

export interface Firing {
  /** How many reads were due before this one, and were missed. */
  missed: number;
  isLate: boolean;
}

export interface Trigger {
  /** When to call `fire` next. */
  dueUs(): number;
  /** Undefined if there is nothing to read after all. */
  fire(atUs: number): Firing | undefined;
  /** The read has ended. Returns whether what it received can be trusted. */
  rearm(atUs: number): boolean;
  close(): void;
}

export class Metronome implements Trigger {
  private beats = 0;

  constructor(
    private readonly startUs: number,
    private readonly periodUs: number,
  ) {}

  dueUs(): number {
    return this.startUs + this.beats * this.periodUs;
  }

  fire(atUs: number): Firing {
    const behindUs = atUs - this.dueUs();
    const missed = behindUs > CATCH_UP_US ? Math.floor(behindUs / this.periodUs) : 0;
    this.beats += missed + 1;
    return { missed, isLate: behindUs - missed * this.periodUs > this.periodUs / 2 };
  }

  rearm(): boolean {
    return true;
  }

  close(): void {}
}

export class EdgeTrigger implements Trigger {
  private seen: number;
  private missed = 0;
  /** When to read without an edge, if the line is active then. */
  private lookAtUs: number;
  private retryUs = FIRST_RETRY_US;

  constructor(
    private readonly pin: ReadyPin,
    private readonly activeLevel: 0 | 1,
    private readonly kind: ReadyKind,
    startUs: number,
  ) {
    pin.watch(startUs);
    this.seen = pin.edges[activeLevel];
    this.lookAtUs = startUs;
  }

  dueUs(): number {
    const { pin } = this;
    if (pin.edges[this.activeLevel] > this.seen) return pin.changedAtUs;
    return Math.min(pin.untilUs, this.lookAtUs);
  }

  fire(atUs: number): Firing | undefined {
    const { pin, kind } = this;
    pin.follow(atUs);
    const edges = pin.edges[this.activeLevel] - this.seen;
    const isActive = pin.level === this.activeLevel;
    const looks = atUs >= this.lookAtUs;
    const isData = kind === 'data' || kind === 'unlatched';
    const reads = edges > 0 ? isActive || !isData : looks && isActive;
    this.seen += edges;
    if (edges > 0) this.retryUs = FIRST_RETRY_US;
    if (edges > 0 || looks) this.lookAtUs = Infinity;
    if (kind !== 'interrupt') this.missed += Math.max(0, edges - Number(reads));
    if (!reads) return undefined;
    const { missed } = this;
    this.missed = 0;
    return { missed, isLate: false };
  }

  rearm(atUs: number): boolean {
    const { pin, kind, activeLevel } = this;
    if (kind === 'interrupt' && pin.level === activeLevel) {
      this.lookAtUs = atUs + this.retryUs;
      this.retryUs = Math.min(this.retryUs * 2, LAST_RETRY_US);
    }
    return kind !== 'unlatched' || pin.edges[activeLevel] === this.seen;
  }

  close(): void {
    this.pin.unwatch();
  }
}
