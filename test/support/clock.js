// A simulated clock for flows on simulated chips. Time passes only when a test lets it, so minutes
// take milliseconds, and a busy machine changes nothing.
const timers = require('node:timers/promises');
const { stopFlow } = require('./flow');

/** More turns of the event loop than a message needs to pass through any flow of ours. */
const TURNS_TO_SETTLE = 20;

const isBusy = () =>
  process.getActiveResourcesInfo().some((kind) => /^(Immediate|FSReq|CloseReq)/.test(kind));

/** A slow disk takes no simulated time either. */
async function settle() {
  for (let turn = 0; turn < TURNS_TO_SETTLE || isBusy(); turn++) await new Promise(setImmediate);
}

/** Replaces the timers and `performance.now` until `restore`. `onTick` is called around each step. */
function simulateClock(onTick = () => {}) {
  let now = Math.ceil(performance.now());
  const waiting = new Set();
  const start =
    (repeats) =>
    (callback, delay, ...args) => {
      const ms = Math.max(1, Number(delay) || 0);
      const timer = {
        isSimulated: true,
        ref: () => timer,
        unref: () => timer,
        refresh() {
          timer.at = now + ms;
          waiting.add(timer);
          return timer;
        },
        fire() {
          waiting.delete(timer);
          if (repeats) timer.refresh();
          callback(...args);
        },
      };
      return timer.refresh();
    };
  const clearReal = clearTimeout;
  const clear = (timer) => (timer?.isSimulated ? waiting.delete(timer) : clearReal(timer));
  const restorers = [
    [globalThis, 'setTimeout', start(false)],
    [globalThis, 'setInterval', start(true)],
    [globalThis, 'clearTimeout', clear],
    [globalThis, 'clearInterval', clear],
    [timers, 'setTimeout', (ms) => new Promise((resolve) => start(false)(resolve, ms))],
    [performance, 'now', () => now],
  ].map(([owner, name, simulated]) => {
    const real = owner[name];
    owner[name] = simulated;
    return () => (owner[name] = real);
  });

  /** Lets `ms` pass, or less if `isDone` says so. Resolves with whether it did. */
  async function pass(ms, isDone = () => false) {
    const end = now + ms;
    for (await settle(); !isDone(); await settle()) {
      const [next] = [...waiting].sort((a, b) => a.at - b.at);
      onTick();
      now = Math.min(next?.at ?? end, end);
      onTick();
      if (!next || next.at > end) return false;
      next.fire();
    }
    return true;
  }

  return {
    pass,
    /** Throws unless `condition` comes true within `ms`. */
    async within(ms, condition, what = String(condition)) {
      if (!(await pass(ms, condition))) throw new Error(`Not within ${ms} ms: ${what}`);
    },
    /** Keeps time passing until a promise has settled, as a start, a deploy or a stop needs. */
    async during(promise, stepMs = 0.1) {
      let isDone = false;
      const end = () => (isDone = true);
      promise.then(end, end);
      while (!isDone) await pass(stepMs, () => isDone);
      return promise;
    },
    restore: () => restorers.forEach((restore) => restore()),
  };
}

/** Call it in a suite. Its tests then sleep and wait as usual, on a clock that runs by itself. */
function runOnSimulatedClock() {
  let end;
  let running;
  beforeEach(() => {
    const clock = simulateClock();
    running = clock.during(new Promise((resolve) => (end = resolve)), 5).finally(clock.restore);
  });
  afterEach(() =>
    stopFlow()
      .finally(end)
      .then(() => running),
  );
}

module.exports = { runOnSimulatedClock, simulateClock };
