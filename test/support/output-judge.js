// Says when an output of spi-pins may be on, and when it must be, from the manual alone. Here "on"
// means away from the safe state. Where the manual leaves a choice, every outcome is kept as a
// possible state: the output may be on if any of them wants it, and must be if all do.

/** For the bus, and for timers that are due together. */
const SLACK_MS = 20;
/** A chip is checked each second, and a lost device is looked for twice a second. */
const NOTICE_MS = 1600;
const FOLLOWER_WATCHDOG_MS = 300_000;

/**
 * `side` is what the last value asked for: on, safe or 'between'. `isHeld` lasts from a
 * command to the next crossing, and `isSpent` from `maxOnMs` until the value asks for safe.
 */
const AT_START = { wants: false, side: null, value: null, isHeld: false, isSpent: false };

class OutputJudge {
  /** How long the output was rightly on when it had to be. */
  provenMs = 0;
  #row;
  #bench;
  #states;
  /** The states as trouble last left them. Doubting them again would add none. */
  #doubted;
  #isOn = false;
  /** Of runs that were cut short, which may count towards `maxOnMs`. */
  #carriedMs = 0;
  #movedAt = -Infinity;
  #restFrom = -Infinity;
  #readAt = -Infinity;
  #messageAt = -Infinity;
  #allowedAt = -Infinity;
  #optionalAt = 0;
  #checkedAt = 0;

  /** `bench` has the time, and says what is wrong with the wiring and since when. */
  constructor(row, bench) {
    this.#row = row;
    this.#bench = bench;
    this.#states = [{ ...AT_START, onAt: row.onAt, offAt: row.offAt, starvesAt: Infinity }];
  }

  /** Returns what to call if the message ends in an error, which drops a command to go on. */
  command(value) {
    const before = this.#states;
    const wants = value !== Boolean(this.#row.safe);
    if (!this.#isOn && before.every((state) => !state.wants)) this.#carriedMs = 0;
    const obey = (state, to) => this.#fed({ ...state, wants: to, isHeld: true, isSpent: false });
    this.#hear((state) => {
      if (value !== 'toggle') return [obey(state, wants)];
      const isPlain = this.#isCalm() && state.wants === this.#isOn;
      return isPlain ? [obey(state, !state.wants)] : [obey(state, true), obey(state, false)];
    });
    return () => {
      const mayHaveBeenOn = before.some((state) => state.wants);
      if (!mayHaveBeenOn) this.#change((state) => [{ ...state, wants: false }]);
      if (wants || value === 'toggle') this.#change((state) => [state, ...before]);
    };
  }

  /** A limited or missing value may be taken for broken or passed over, and the first followed. */
  reading(value, isLimited) {
    const isGood =
      this.#row.onAt === undefined ? typeof value === 'boolean' : Number.isFinite(value);
    if (isGood) this.#readAt = this.#bench.now;
    this.#hear((state) => [
      ...(isGood ? this.#follow(this.#fed({ ...state, value })) : []),
      ...(!isGood || isLimited ? this.#forget(state) : []),
      ...(value === undefined || (isGood && isLimited) ? [state] : []),
    ]);
  }

  /** The last value may be judged again at once, unless it is old, or the next one awaited. */
  thresholds({ onAt, offAt }) {
    const isOld = this.#bench.now - this.#readAt > this.#watchdogMs + SLACK_MS;
    this.#hear((state) => {
      const moved = { ...state, onAt, offAt };
      const outcomes = [moved, ...(isOld || state.value === null ? [] : this.#follow(moved))];
      return [...outcomes, ...(this.#isCalm() ? [] : [state])];
    });
  }

  /** The third reset in a minute. */
  giveUp() {
    this.#change((state) => [{ ...state, wants: false, isHeld: true }]);
  }

  /** An output that is left on is taken over, and its watchdog may start afresh. */
  deploy(safeOnStop) {
    this.#change((state) => {
      const fresh = { ...state, ...AT_START };
      if (safeOnStop) return [fresh];
      const left = { ...fresh, wants: state.wants };
      return [fresh, left, this.#fed(left)];
    });
  }

  /** The pin has this level now. It is undefined while undriven, when a resistor keeps it safe. */
  see(level) {
    const { invert = false, safe = false, maxOnMs, minOffMs = 0 } = this.#row;
    const { now, unheardSince } = this.#bench;
    const isOn = level !== undefined && (Boolean(level) !== invert) !== safe;
    if (isOn === this.#isOn) return;
    this.check();
    if (isOn) {
      this.#require(now - this.#allowedAt <= SLACK_MS, 'went on with no cause');
      const restMs = now - this.#restFrom;
      this.#require(restMs >= minOffMs - SLACK_MS, `went on after a rest of ${restMs} ms`);
    } else {
      this.#restFrom = unheardSince ?? now;
      this.#carriedMs += now - this.#movedAt;
      if (now - this.#movedAt >= maxOnMs - SLACK_MS) {
        const isSure = this.#isCalm() && now - this.#messageAt > SLACK_MS;
        const spend = (state) => (state.wants ? { ...state, wants: false, isSpent: true } : state);
        this.#change((state) => [spend(state), ...(isSure ? [] : [state])]);
      }
    }
    [this.#isOn, this.#movedAt] = [isOn, now];
  }

  check() {
    const { maxOnMs = Infinity, minOffMs = 0 } = this.#row;
    const { now, reachedAt, calmAt, blindSince } = this.#bench;
    for (const { wants, starvesAt } of this.#states) {
      if (wants) this.#allowedAt = Math.max(this.#allowedAt, Math.min(now, starvesAt));
    }
    this.#age();
    if (this.#states.some(({ wants }) => !wants)) this.#optionalAt = now;

    if (this.#isOn && now > reachedAt) {
      this.#require(now - this.#allowedAt <= SLACK_MS, 'is on with no cause');
      const runMs = now - Math.max(this.#movedAt, this.#bench.heardAgainAt);
      this.#require(runMs <= maxOnMs + SLACK_MS, 'is on for too long');
      this.#require(!(now - blindSince > NOTICE_MS), 'is on though its chip cannot be read');
    }
    const restedAt = Math.max(this.#isOn ? 0 : this.#movedAt, calmAt) + minOffMs;
    if (now > Math.max(this.#optionalAt, restedAt) + SLACK_MS) {
      this.#require(this.#isOn, 'is safe though it has a cause');
      this.provenMs += now - this.#checkedAt;
    }
    this.#checkedAt = now;
  }

  /** A number, or a boolean, which is past one threshold or the other. */
  #follow(state) {
    const { value, onAt, offAt } = state;
    const sign = Math.sign(onAt - offAt);
    let asked = value;
    if (typeof value === 'number') {
      const isBetween = sign * (value - onAt) < 0 && sign * (value - offAt) > 0;
      if (isBetween) return [{ ...state, side: 'between' }];
      asked = sign * (value - onAt) >= 0;
    }
    const side = asked !== Boolean(this.#row.safe);
    const isSpent = state.isSpent && side;
    const followed = { ...state, side, isSpent, isHeld: false, wants: side && !isSpent };
    if (!state.isHeld || (state.side !== null && state.side !== side)) return [followed];
    const held = { ...state, side, isSpent };
    return state.side === null ? [followed, held] : [held];
  }

  /** The value is broken or too old. Whether a command's hold outlasts that is left open. */
  #forget(state) {
    const safe = { ...state, wants: false, value: null, starvesAt: Infinity };
    return [safe, { ...safe, side: null, isHeld: false }];
  }

  #fed(state) {
    return { ...state, starvesAt: this.#bench.now + this.#watchdogMs };
  }

  get #watchdogMs() {
    const { follows, watchdogMs = follows && FOLLOWER_WATCHDOG_MS } = this.#row;
    return watchdogMs || Infinity;
  }

  /** Watchdogs run out. During trouble the node may give an output up, or lose count of its time. */
  #age() {
    const { now } = this.#bench;
    const isStarving = ({ starvesAt }) => starvesAt - now <= SLACK_MS;
    const starve = (state) => [...this.#forget(state), ...(state.starvesAt > now ? [state] : [])];
    if (this.#states.some(isStarving)) {
      this.#change((state) => (isStarving(state) ? starve(state) : [state]));
    }
    const isAskedSafe = ({ side, isHeld }) => side === false && !isHeld;
    if (!this.#isCalm()) this.#carriedMs = Infinity;
    else if (this.#states.every(isAskedSafe)) this.#carriedMs = 0;
    const ranMs = this.#carriedMs + (this.#isOn ? now - this.#movedAt : 0);
    const mayBeSpent = this.#carriedMs > 0 && ranMs >= this.#row.maxOnMs - SLACK_MS;
    if (this.#states === this.#doubted || (this.#isCalm() && !mayBeSpent)) return;
    const doubts = this.#isCalm() ? [{ isSpent: true }] : [{}, { isHeld: true, isSpent: true }];
    this.#change((state) => [
      state,
      ...doubts.map((more) => ({ ...state, ...more, wants: false })),
    ]);
    if (!this.#isCalm()) this.#doubted = this.#states;
  }

  #isCalm() {
    return this.#bench.now > this.#bench.calmAt + (this.#row.maxOnMs ?? 0);
  }

  #hear(outcomes) {
    this.check();
    this.#messageAt = this.#bench.now;
    this.#change(outcomes);
    this.check();
  }

  #change(outcomes) {
    const all = this.#states.flatMap(outcomes);
    this.#states = [...new Map(all.map((state) => [Object.values(state).join(), state])).values()];
  }

  #require(isTrue, complaint) {
    if (!isTrue) this.#bench.fail(`${this.#row.name} ${complaint}`);
  }
}

module.exports = { NOTICE_MS, OutputJudge };
