const assert = require('node:assert/strict');
const { startExample } = require('../../support/example');
const { until } = require('../../support/util');
const { assertNear } = require('../../support/sensor');

describe("spi-sensor's examples", () => {
  it('show the weather, and the pressure at sea level', async () => {
    const example = await startExample('Weather station');
    const { payload } = await example.shown('weather');
    assert.deepEqual(payload, { temperature: 21.5, pressure: 1013.25, humidity: 45 });
    // The standard atmosphere has 998.9 hPa at 120 m.
    assertNear(await example.shown('hPa at sea level'), { payload: 1013.25 ** 2 / 998.9 }, 0.1);
    assert.deepEqual(example.problems(), []);
  });

  it('raise an alarm while the machine shakes', async () => {
    const example = await startExample('Vibration alarm');
    assertNear(
      (await example.shown('g RMS')).payload,
      { x: 0.5 * Math.SQRT1_2, y: 0, z: 0 },
      0.003,
    );
    assert.equal((await example.shown('alarm')).payload, 'ALARM');
    example.chip().setControl('vibration', 0.1);
    await example.shown('alarm', ({ payload }) => payload === 'quiet');
    assert.deepEqual(example.problems(), []);
  });

  it('weigh in grams in Load cell, with buttons to tare it and to undo that', async () => {
    const example = await startExample('Load cell');
    const weighs = (grams) =>
      until(() => Math.abs(example.received('grams').at(-1)?.payload - grams) <= 1);
    // Half of the 6.6 mV that a 2 mV/V cell gives at its 5 kg.
    await weighs(2500);
    example.press('tare');
    await weighs(0);
    example.chip().setControl('bridge', 3.96);
    await weighs(500);
    example.press('clear tare');
    await weighs(3000);
    assert.deepEqual(
      [(await example.shown('weight')).units, example.problems()],
      [{ weight: 'g' }, []],
    );
  });

  for (const [name, debug, expected] of [
    ['AS5047 angle sensor', 'angle', { angle: 90 }],
    ['ADS1118 converter', 'readings', { ain0: 1.65, temperature: 25 }],
    ['ADXL355 accelerometer', 'acceleration', { x: 0.25, y: -0.5, z: 1, temperature: 25 }],
  ]) {
    it(`show ${JSON.stringify(expected)} in ${name}`, async () => {
      const example = await startExample(name);
      assert.deepEqual((await example.shown(debug)).payload, expected);
      assert.deepEqual(example.problems(), []);
    });
  }
});
