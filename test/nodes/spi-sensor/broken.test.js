const assert = require('node:assert/strict');
const { adxl345, bme280, lis3dh } = require('../../../build/chips/sensors');
const { ONE_READING } = require('../../../build/lib/chip/sensors/sensor');
const { showsWarning } = require('../../support/frames');
const { setControls, startSensor } = require('../../support/sensor');

/** For each value: its fault, or its warning and whether it is only a bound, or else "ok". */
const verdicts = (values) =>
  values.map(({ brief, warnings, isLimited }) =>
    brief ? `fault: ${brief}` : `${warnings?.[0].brief ?? 'ok'}${isLimited ? ', limited' : ''}`,
  );

describe('an accelerometer at the end of its range', () => {
  function judge(chip, range, ...codes) {
    const sensor = chip.create({ range: String(range) }, { ...ONE_READING, rateHz: 100 });
    const bytes = Buffer.alloc(2 * codes.length);
    codes.forEach((code, at) => bytes.writeInt16LE(chip === lis3dh ? code << 4 : code, 2 * at));
    return verdicts(sensor.decode(bytes, codes.length / 3, 'median'));
  }
  const CLIPPED = 'clipped, limited';

  for (const range of [2, 4, 8, 16]) {
    it(`is only a bound at ±${range} g`, () => {
      // Where the recordings in makeabilitylab/signals stop.
      assert.deepEqual(judge(lis3dh, range, 2040, -2039, 2000), [CLIPPED, CLIPPED, 'ok']);
      const end = 256 * range;
      assert.deepEqual(judge(adxl345, range, end - 1, -end, end - 4), [CLIPPED, CLIPPED, 'ok']);
    });
  }

  it('is so for one sample of many', () => {
    const samples = [0, 0, 1000, 2040, 0, 1000, 0, 0, 1000];
    assert.deepEqual(judge(lis3dh, 2, ...samples), [CLIPPED, 'ok', 'ok']);
  });

  it("is a fault beyond an ADXL345's 13 bits, and in doubt with all axes at exactly 0", () => {
    assert.deepEqual(judge(adxl345, 16, 0x4000, 0, 256), ['fault: garbled', 'ok', 'ok']);
    assert.equal(judge(lis3dh, 2, 0, 0, 0)[0], 'may be no measurement');
  });

  it('is sent, and shows for as long as it lasts', async () => {
    const flow = await startSensor('lis3dh', { rateHz: 400 });
    setControls(flow.chip(), { accelerationX: 3, accelerationY: -3 });
    const { payload, limited } = await flow.send();
    assert.deepEqual([payload, limited], [{ x: 2.04, y: -2.039, z: 1 }, ['x', 'y']]);
    await showsWarning(flow, 'x clipped, …');
    setControls(flow.chip(), { accelerationX: 2, accelerationY: -2 });
    assert.equal((await flow.send()).limited, undefined);
    await showsWarning(flow);
  });
});

describe("a BME280's sample", () => {
  /** The codes and the trimming of the datasheet's worked example, and a likely one for humidity. */
  function sampleOf({ t = 519888, p = 415148, h = 30000, blank }) {
    const sample = Buffer.alloc(41);
    sample.writeUintBE(p << 4, 0, 3);
    sample.writeUintBE(t << 4, 3, 3);
    sample.writeUint16BE(h, 6);
    [27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000].forEach(
      (word, at) => sample.writeUint16LE(word & 0xffff, 8 + 2 * at),
    );
    sample.set([75, 0x6a, 0x01, 0x00, 0x13, 0x29, 0x03, 30], 33);
    return blank ? sample.fill(...blank) : sample;
  }

  /** The verdicts on the last of them. */
  function judge(...samples) {
    const sensor = bme280.create({}, ONE_READING);
    return samples.map((codes) => verdicts(sensor.decode(sampleOf(codes), 1, 'mean'))).at(-1);
  }
  const SKIPPED = 'fault: not measured';
  const all = (verdict) => [verdict, verdict, verdict];

  it("is at fault where it holds the datasheet's code for a skipped measurement", () => {
    assert.deepEqual(judge({}, { t: 0x80000 }), all(SKIPPED));
    assert.deepEqual(judge({ p: 0x80000 }), ['ok', SKIPPED, 'ok']);
    assert.deepEqual(judge({}, { h: 0x8000 }, { h: 0x8000 }), ['ok', 'ok', SKIPPED]);
    assert.deepEqual(judge({ t: 0x7fff0, p: 0x7fff0 }, { t: 0x80000, p: 0x80000 }), all(SKIPPED));
  });

  it('is a reading where the weather drifts through that code', () => {
    const through = { t: 0x80000, h: 0x8000 };
    assert.deepEqual(judge({ t: 0x7ffc0, h: 0x8010 }, through, through), all('ok'));
  });

  it('is at fault with a stuck code or a blank trimming', () => {
    assert.deepEqual(judge({ t: 0 }), all(SKIPPED));
    assert.deepEqual(judge({ p: 0xffff0, h: 0xffff }), ['ok', SKIPPED, SKIPPED]);
    for (const level of [0x00, 0xff]) {
      assert.deepEqual(judge({ blank: [level, 8] }), all('fault: no calibration'));
      assert.deepEqual(judge({ blank: [level, 34] }), ['ok', 'ok', 'fault: no calibration']);
    }
  });

  it('is in doubt beyond its rating, and at fault far beyond it', () => {
    // About 95 °C, 170 °C and 1180 hPa.
    assert.equal(judge({ t: 745000 })[0], 'beyond its rating');
    assert.deepEqual(judge({ t: 990000 }), all('fault: out of range'));
    assert.deepEqual(judge({ p: 315000 }), ['ok', 'beyond its rating', 'ok']);
  });

  it('has only a bound for a humidity that the formula clamps', () => {
    for (const h of [10000, 50000])
      assert.deepEqual(judge({ h }), ['ok', 'ok', 'at its limit, limited']);
  });

  it('is in no doubt at the ends of its rating', async () => {
    const flow = await startSensor('bme280');
    flow.node('node').warn = assert.fail;
    for (const weather of [
      { temperature: -40, pressure: 300, humidity: 0.5 },
      { temperature: 85, pressure: 1100, humidity: 99.5 },
    ]) {
      setControls(flow.chip(), weather);
      assert.equal((await flow.send()).faults, undefined);
    }
  });
});
