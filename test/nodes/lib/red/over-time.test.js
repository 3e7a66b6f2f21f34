// Hours of readings on a simulated clock. The expected values are the integrals, worked out by hand.
const assert = require('node:assert/strict');
const { EventEmitter } = require('node:events');
const { Measurements } = require('../../../../build/lib/red/readings/measurements');
const { Status } = require('../../../../build/lib/red/node/status');
const { newUserDir } = require('../../../support/flow');

const HOUR = 3_600_000;

/** Returns how to read a value at a time, which gives the payload. */
function meter(row, settings = {}) {
  const node = { id: 'meter', status() {}, warn() {} };
  const status = new Status(node, 'dev');
  // Or it would count as a running node in the suites that follow.
  status.close();
  const measurements = new Measurements(
    {
      ...{ node, settings, status, warn() {} },
      client: { device: new EventEmitter(), signal: new AbortController().signal },
      RED: { settings: { userDir: newUserDir() }, events: new EventEmitter() },
    },
    [{ name: 'rate', channel: 0, ...row }],
  );
  return (atMs, value) => {
    const msg = {};
    performance.now = () => atMs;
    try {
      measurements.deliver(msg, [{ name: 'rate', unit: row.unit, value }]);
    } finally {
      delete performance.now;
    }
    return { ...msg.payload, unit: msg.units.sum };
  };
}

function assertWithin(found, exact, share = 0.001) {
  assert.ok(Math.abs(found / exact - 1) <= share, `${found} is not ${exact}`);
}

describe('a total over an hour', () => {
  for (const [unit, sumUnit, exact] of [
    ['W', 'kWh', 2],
    ['kW', 'kWh', 2000],
    ['A', 'Ah', 2000],
    ['L/min', 'L', 120_000],
  ]) {
    it(`is within 0.1% for ${unit}, read at uneven times`, () => {
      const read = meter({ unit, total: 'sum' }, { intervalMs: 1000 });
      // A ramp from 1000 to 3000, whose mean is 2000, and six whole waves.
      const rateAt = (ms) => 1000 + (2000 * ms) / HOUR + 900 * Math.sin((12 * Math.PI * ms) / HOUR);
      for (let ms = 0, n = 0; ms < HOUR; ms += 400 + ((n++ * 7919) % 1900)) read(ms, rateAt(ms));
      const last = read(HOUR, rateAt(HOUR));
      assertWithin(last.sum, exact);
      assert.equal(last.unit, sumUnit);
    });
  }

  it('is exact for a smoothed load that an Inject node reads once a minute, in bursts', () => {
    const read = meter({ unit: 'W', total: 'sum', smoothMs: HOUR });
    for (let ms = 0; ms < HOUR; ms += 60_000) for (let n = 0; n < 20; n++) read(ms + n, ms / 1000);
    assertWithin(read(HOUR, 3600).sum, 1.8);
  });

  for (const intervalMs of [1000, undefined]) {
    it(`leaves out a gap and a fault, with a Repeat of ${intervalMs}`, () => {
      const read = meter({ unit: 'kW', total: 'sum' }, { intervalMs });
      for (let second = 0; second < 3600; second++) {
        const isGap = second > 600 && second < 1500;
        if (!isGap) read(second * 1000, second > 1800 && second < 2700 ? null : 4);
      }
      assertWithin(read(HOUR, 4).sum, 2);
    });
  }

  it('goes on counting where each reading takes far longer than the Repeat', () => {
    const read = meter({ unit: 'kW', total: 'sum' }, { intervalMs: 100 });
    for (let ms = 0; ms < HOUR; ms += 3000) read(ms, 3);
    assertWithin(read(HOUR, 3).sum, 3);
  });

  it('takes no notice of a date that jumps', () => {
    const read = meter({ unit: 'kW', total: 'sum' }, { intervalMs: 1000 });
    const { now } = Date;
    try {
      for (let second = 0; second < 3600; second++) {
        Date.now = () => now() + (second % 3 === 0 ? -1 : 1) * second * HOUR;
        read(second * 1000, 3);
      }
    } finally {
      Date.now = now;
    }
    assertWithin(read(HOUR, 3).sum, 3);
  });
});

describe('an exponential average', () => {
  for (const stepMs of [10, 500, 2000]) {
    it(`covers 63.2% of a step in its time constant, read every ${stepMs} ms`, () => {
      const read = meter({ smoothMs: 10_000 }, { intervalMs: stepMs });
      read(0, 0);
      for (let ms = stepMs; ms < 10_000; ms += stepMs) read(ms, 100);
      assertWithin(read(10_000, 100).rate, 63.212, 1e-4);
    });
  }
});
