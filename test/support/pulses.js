// A meter on a simulated chip's input. Its pulses come in simulated time, so they do not wait for the event loop.

/** Starts `count` high pulses shortly, and returns when the last is over, by `performance.now()`. */
function playPulses(chip, pin, { count, widthMs, periodMs = 2 * widthMs, afterMs = 20 }) {
  const startMs = performance.now() + afterMs;
  const edgeUs = (edge) =>
    edge < 2 * count ? 1000 * (startMs + (edge >> 1) * periodMs + (edge & 1) * widthMs) : Infinity;
  let next = 0;
  function advance(atUs) {
    // `wake` is for a hand on a control, and would move the edge to the present.
    const { wake } = chip;
    chip.wake = undefined;
    for (; edgeUs(next) <= atUs; next++) chip.setControl(pin, 1 - (next & 1));
    chip.wake = wake;
  }
  for (const method of ['select', 'setLine', 'ready'].filter((name) => chip[name])) {
    const own = chip[method].bind(chip);
    chip[method] = (...given) => {
      advance(given.at(-1));
      const result = own(...given);
      if (method !== 'ready') return result;
      return { ...result, untilUs: Math.min(result.untilUs ?? Infinity, edgeUs(next)) };
    };
  }
  chip.wake?.();
  return edgeUs(2 * count - 1) / 1000;
}

/** Blocks the event loop, as a slow Function node does. */
function stallUntil(endMs) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, endMs - performance.now());
}

module.exports = { playPulses, stallUntil };
