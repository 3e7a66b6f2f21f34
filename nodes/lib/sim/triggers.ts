/**
 * Decides when a simulated stream reads. It mirrors native/src/trigger.cc, which gives the reasons.
 */
import type { ReadyKind } from '../device/stream-request';
import type { ReadyPin } from './ready-pin';

const CATCH_UP_US = 50_000;
const FIRST_RETRY_US = 1000;
const LAST_RETRY_US = 128_000;
const LOOK_EVERY_US = 1e6;
const EDGE_PATIENCE_US = 100_000;
const SURE_RELEASES = 16;

/** What is known of a line since the last read. See `Level` in native/src/trigger.h. */
type Level = 'unread' | 'held' | 'idle' | 'edgeless';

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
  private level: Level = 'unread';
  /** When to look at the level, unless an edge comes first. */
  private lookAtUs: number;
  /** How many reads in a row have left the line idle. */
  private releases = 0;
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
    if (edges === 0) return this.look(atUs);

    this.seen += edges;
    this.expect('idle', atUs + LOOK_EVERY_US);
    this.retryUs = FIRST_RETRY_US;
    const isSpent = (kind === 'data' || kind === 'unlatched') && !this.isActive;
    if (kind !== 'interrupt') this.missed += isSpent ? edges : edges - 1;
    return isSpent ? undefined : this.firing(false);
  }

  rearm(atUs: number): boolean {
    const { pin, kind } = this;
    const isSure = kind !== 'interrupt' && this.releases >= SURE_RELEASES;
    if (isSure || !this.isActive) {
      this.releases++;
      this.expect('idle', atUs + LOOK_EVERY_US);
    } else if (kind === 'interrupt') {
      this.expect('unread', atUs + this.retryUs);
      this.retryUs = Math.min(this.retryUs * 2, LAST_RETRY_US);
    } else {
      this.releases = 0;
      this.expect('held', atUs + LOOK_EVERY_US);
    }
    return kind !== 'unlatched' || pin.edges[this.activeLevel] === this.seen;
  }

  close(): void {
    this.pin.unwatch();
  }

  private get isActive(): boolean {
    return this.pin.level === this.activeLevel;
  }

  private look(atUs: number): Firing | undefined {
    if (atUs < this.lookAtUs) return undefined;
    if (this.pin.level === undefined) this.expect('idle', Infinity);
    else if (!this.isActive) this.expect('idle', atUs + LOOK_EVERY_US);
    else if (this.level === 'held') this.expect('held', atUs + LOOK_EVERY_US);
    else if (this.level === 'idle') this.expect('edgeless', atUs + EDGE_PATIENCE_US);
    else {
      this.releases = 0;
      return this.firing(this.level === 'edgeless');
    }
    return undefined;
  }

  private expect(level: Level, lookAtUs: number): void {
    this.level = level;
    this.lookAtUs = lookAtUs;
  }

  private firing(isLate: boolean): Firing {
    const { missed } = this;
    this.missed = 0;
    return { missed, isLate };
  }
}
