const timers = require('node:timers/promises');

/** Follows the simulated clock, where a test has one. */
const sleep = (ms) => timers.setTimeout(ms);

/** Only a guard against hanging. The kernel rig is emulated, and so much slower. */
const PATIENCE_MS = process.env.SPI_TEST_TARGET === 'kernel' ? 240_000 : 45_000;

/** Polls until `condition` gives something truthy, and returns that. `what` may be a function. */
async function until(condition, what = String(condition), limitMs = PATIENCE_MS) {
  for (const start = Date.now(); Date.now() - start < limitMs; await sleep(5)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${typeof what === 'function' ? what() : what}`);
}

/** Bytes with no period that a chunk size could hide. */
function pattern(length, seed = 1) {
  const bytes = Buffer.alloc(length);
  for (let at = 0, state = seed; at < length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    bytes[at] = state >>> 24;
  }
  return bytes;
}

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Set SEED to try other cases, or to repeat a failure. */
const SEED = Number(process.env.SEED ?? 20261221);

const lastJobs = [];

/** For what suites share. It runs after the last of them. */
const atEnd = (job) => lastJobs.push(job);

const runLastJobs = () => Promise.all(lastJobs.splice(0).map((job) => job()));

module.exports = { atEnd, runLastJobs, sleep, until, pattern, hex, SEED };
