const assert = require('node:assert/strict');
const { startExample } = require('../../support/example');
const { entitiesOf } = require('../../support/home-assistant');
const { until } = require('../../support/util');

const near = (value, wanted, margin) =>
  assert.ok(Math.abs(value - wanted) <= margin, `${value} is not ${wanted}`);

describe("mcp3008's examples", () => {
  it('Soil sensor to MQTT shows three named values, in Home Assistant too', async () => {
    const example = await startExample('Soil sensor to MQTT');
    const { payload, units } = await example.shown('result');
    near(payload.soil, 57, 1);
    near(payload.temperature, 22, 0.4);
    near(payload.battery, 12.4, 0.06);
    assert.deepEqual(units, { soil: '%', temperature: '°C', battery: 'V' });
    await until(() => entitiesOf(example).battery?.state > 12);
    assert.deepEqual(example.problems(), []);
  });

  it('Soil sensor to MQTT is unavailable without its chip, and returns inside its deadband', async () => {
    const example = await startExample('Soil sensor to MQTT');
    example.chip().setControl('noise', 0);
    const soilIs = (state) => until(() => entitiesOf(example).soil?.state === state);
    await soilIs(57);
    example.chip().exchange = () => {};
    example.press();
    await soilIs('unavailable');
    delete example.chip().exchange;
    example.press();
    await soilIs(57);
  });

  it('Current clamp reads the 10 A of its simulated sine wave', async () => {
    const example = await startExample('Current clamp');
    // 145 codes at the peak, of 3.3 V / 1024, at 30 A a volt.
    const amps = ((145 / Math.SQRT2) * 3.3 * 30) / 1024;
    const { units } = await example.shown(
      'result',
      ({ payload }) => Math.abs(payload.current - amps) < 0.1,
    );
    assert.deepEqual(units, { power: 'W', energy: 'kWh', current: 'A' });
    await example.shown('amps', ({ payload }) => Math.abs(payload - amps) < 0.1);
    await example.shown('watts', ({ payload }) => Math.abs(payload - 230 * amps) < 23);
    assert.deepEqual(example.problems(), []);
  });

  it('Current clamp counts kWh, and its button sets them to 0', async () => {
    const example = await startExample('Current clamp');
    const { payload: counted } = await example.shown('kWh', ({ payload }) => payload > 0);
    // With no load, nothing is added after the reset.
    example.chip().setControl('sine', 0);
    await example.shown('watts', ({ payload }) => payload === 0);
    assert.ok(example.received('kWh').at(-1).payload >= counted);
    example.press('reset kWh');
    await until(() => example.received('kWh').at(-1).payload === 0);
    assert.deepEqual(example.problems(), []);
  });

  it('4-20 mA loop reads one transmitter, and names the broken one', async () => {
    const example = await startExample('4-20 mA loop');
    const { payload, faults } = await example.shown('faults');
    near(payload.pressure, 5, 0.02);
    assert.equal(payload.tank, null);
    assert.match(faults.tank, /0 mA: a wire is broken/);
    assert.deepEqual(example.problems(), []);
  });
});
