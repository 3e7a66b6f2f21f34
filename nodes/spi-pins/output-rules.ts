/**
 * What one output is to be, and why. It does no I/O and has no timer: each call is told the time,
 * in milliseconds of a monotonic clock.
 *
 * An output is _active_ while it is not in its safe state. Its limits are about that, so for one
 * that is on when safe, "on" and "off" change places in them. Anything may end a run at once, but
 * only `start` begins one.
 */

export interface Limits {
  safe: boolean;
  /** 0 or undefined is none, for each of these. */
  watchdogMs?: number | undefined;
  maxOnMs?: number | undefined;
  minOffMs?: number | undefined;
}

export interface Thresholds {
  onAt: number;
  offAt: number;
}

/** Why an output is as it is. */
export type Cause =
  | 'start'
  | 'left'
  | 'command'
  | 'value'
  | 'bad value'
  | 'watchdog'
  | 'time up'
  | 'fault'
  | 'resets'
  | 'stop';

/** What a deploy must not forget of a pin. */
export class History {
  activeSince: number | undefined;
  /** When the chip was first known to have it safe. Undefined if it may not be. */
  safeSince: number | undefined;
  /** Of `maxOnMs`, by runs that were cut short before they had done their job. */
  usedMs = 0;
  fedAt: number | undefined;
}

export class OutputRules {
  cause: Cause = 'start';
  /** The cause has ended a run, where it might have found the output safe already. */
  wasCut = false;
  /** Something wants it active, though it may have to rest first. */
  private isWanted = false;
  /** Readings leave it alone until the next crossing. */
  private isHeld = false;
  /** What the last good reading asked for, which between the thresholds is nothing. */
  private side: boolean | undefined;
  /** The last good reading, and whether nothing has cast doubt on it since. */
  private last: { value: number; at: number; holds: boolean } | undefined;
  private history = new History();

  constructor(
    private readonly limits: Limits,
    public thresholds?: Thresholds,
  ) {}

  get isActive(): boolean {
    return this.history.activeSince !== undefined;
  }

  get value(): boolean {
    return this.isActive !== this.limits.safe;
  }

  /** The value that it has, or will have after its rest. */
  get asked(): boolean {
    return this.isWanted !== this.limits.safe;
  }

  /** It is to be safe, and the chip is not yet known to have it so. */
  get owesSafety(): boolean {
    return !this.isActive && this.history.safeSince === undefined;
  }

  /** A command runs it although its value is past the threshold that stops it, so no crossing is due. */
  get isOverridden(): boolean {
    return this.isActive && this.isHeld && this.side === this.limits.safe;
  }

  get fedAt(): number | undefined {
    return this.history.fedAt;
  }

  /** When `start` or `expire` next has something to do. */
  get dueAt(): number {
    return Math.min(this.startsAt, this.endsAt, this.starvesAt);
  }

  private get startsAt(): number {
    if (!this.isWanted || this.isActive) return Infinity;
    const { minOffMs = 0, maxOnMs } = this.limits;
    // Between two timed runs, the chip must really have been safe.
    return minOffMs || maxOnMs ? (this.history.safeSince ?? Infinity) + minOffMs : -Infinity;
  }

  private get endsAt(): number {
    const { activeSince = Infinity, usedMs } = this.history;
    return activeSince + (this.limits.maxOnMs || Infinity) - usedMs;
  }

  private get starvesAt(): number {
    return this.isWanted ? this.history.fedAt! + (this.limits.watchdogMs || Infinity) : Infinity;
  }

  private get isSpent(): boolean {
    return this.history.usedMs >= (this.limits.maxOnMs || Infinity);
  }

  /**
   * Carries on from an earlier node. `found` is the value that the chip has, if it is driving the
   * pin. With no history, nobody knows how long it has rested, so its rest starts now.
   */
  begin(history: History, found: boolean | undefined, mayTakeOver: boolean, now: number): void {
    const hadNode = history.fedAt !== undefined;
    history.fedAt = this.history.fedAt ?? history.fedAt ?? now;
    this.history = history;
    // The earlier node's "off" may never have reached the chip.
    const isLeft = mayTakeOver && !(hadNode && this.owesSafety);
    const isFoundActive = found === !this.limits.safe;
    if (isFoundActive) history.safeSince = undefined;
    if (isFoundActive && isLeft && (this.cause === 'start' || this.isWanted)) {
      history.activeSince ??= now;
      if (!this.isWanted) this.cause = 'left';
      this.isWanted = true;
    } else this.endRun(now);
  }

  /** `at` is when the command arrived. Repeating it does not lengthen a run. */
  command(value: boolean, at: number, now: number): void {
    this.history.fedAt = at;
    this.isHeld = true;
    this.want(value, 'command', now);
    if (!this.isActive) this.history.usedMs = 0;
  }

  /** A good reading of the value that it follows. A number needs thresholds. */
  follow(value: number | boolean, at: number, now: number): void {
    this.history.fedAt = at;
    this.last = typeof value === 'number' ? { value, at, holds: true } : undefined;
    this.takeSide(typeof value === 'number' ? this.sideOf(value) : value, now);
  }

  moveThresholds(thresholds: Thresholds, now: number): void {
    this.thresholds = thresholds;
    const { last, limits } = this;
    // By the reading's own age, as commands feed the watchdog too.
    if (!last?.holds || now - last.at >= (limits.watchdogMs || Infinity)) return;
    this.takeSide(this.sideOf(last.value), now);
  }

  /** Ends what wanted it active. A command to be safe still holds. */
  makeSafe(cause: Cause, now: number): void {
    if (this.last) this.last.holds = false;
    if (this.isWanted) this.isHeld = false;
    if (!this.isHeld && !this.isSpent) this.want(this.limits.safe, cause, now);
    else this.want(this.limits.safe, this.isWanted ? cause : this.cause, now);
  }

  /** The chip has let go of the pin for a while, so a compressor has stopped, and must rest. */
  interrupt(now: number): void {
    if (this.limits.minOffMs) this.endRun(now);
  }

  /** Safe until a new command or crossing. */
  giveUp(now: number): void {
    this.want(this.limits.safe, 'resets', now);
    this.isHeld = true;
  }

  /** Ends a run whose time is up, or whose watchdog has run out, and says which it was. */
  expire(now: number): 'time up' | 'watchdog' | undefined {
    const { endsAt, starvesAt } = this;
    if (now < Math.min(endsAt, starvesAt)) return undefined;
    const cause = endsAt <= starvesAt ? 'time up' : 'watchdog';
    this.makeSafe(cause, now);
    return cause;
  }

  /** Begins a run if one is wanted and may begin, and returns whether it did. */
  start(now: number): boolean {
    if (now < this.startsAt || now >= this.starvesAt) return false;
    this.history.activeSince = now;
    this.history.safeSince = undefined;
    return true;
  }

  /** The chip has the output as `value` says. */
  confirm(now: number): void {
    if (!this.isActive) this.history.safeSince ??= now;
  }

  private sideOf(value: number): boolean | undefined {
    const { onAt, offAt } = this.thresholds!;
    const sign = Math.sign(onAt - offAt);
    if (sign * value >= sign * onAt) return true;
    return sign * value <= sign * offAt ? false : undefined;
  }

  private takeSide(side: boolean | undefined, now: number): void {
    const { safe } = this.limits;
    if (side !== undefined && side !== this.side) this.isHeld = false;
    this.side = side;
    if (this.isHeld) return;
    if (side === safe) {
      this.want(safe, 'value', now);
      this.history.usedMs = 0;
    } else if (this.isSpent) this.want(safe, 'time up', now);
    else this.want(side ?? this.asked, 'value', now);
  }

  private want(value: boolean, cause: Cause, now: number): void {
    this.wasCut = this.isWanted || (this.wasCut && cause === this.cause);
    this.cause = cause;
    this.isWanted = value !== this.limits.safe;
    if (!this.isWanted) this.endRun(now);
  }

  private endRun(now: number): void {
    const { history } = this;
    history.usedMs += now - (history.activeSince ?? now);
    history.activeSince = undefined;
  }
}
