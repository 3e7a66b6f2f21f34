const assert = require('node:assert/strict');
const { makeModel } = require('../../../build/chips/catalog');
const { bme680 } = require('../../../build/chips/sensors');
const { ONE_READING } = require('../../../build/lib/chip/sensors/sensor');
const formulas = require('../../../build/chips/weather/bme680/formulas');
const { startFlow } = require('../../support/flow');
const { assertNear, blink, setControls, startSensor } = require('../../support/sensor');
const { hex, until } = require('../../support/util');

const ROOM = { temperature: 21.5, pressure: 1013.25, humidity: 45, gas: 125000 };
const [RES_HEAT, CTRL_GAS_1, VARIANT] = [0x5a, 0x71, 0xf0];

/** The model's whole numbers lose up to 0.1, and a step of the gas converter is about 0.1 %. */
function assertAir(values, { gas, ...weather } = ROOM) {
  assertNear(values, { temperature: weather.temperature }, 0.011);
  assertNear(values, weather, 0.1);
  assertNear(values, { gas }, gas * 0.001);
}

/** Calls `act` just before each time that the model is selected. */
function onSelect(model, act) {
  const select = model.select.bind(model);
  model.select = (atUs) => (act(), select(atUs));
}

/** Runs steps on a model with no waits, and gives what they read. */
function play(model, steps) {
  const replies = [];
  for (const step of steps.filter(({ write, read }) => write ?? read)) {
    if (step.write) model.select(0);
    const mosi = step.write ?? Buffer.alloc(step.read);
    const miso = Buffer.alloc(mosi.length);
    model.exchange(mosi, miso, { mode: 0, speedHz: 1e6, atUs: 0 });
    if (step.read) replies.push(miso);
  }
  return Buffer.concat(replies);
}

/** The times at which the model starts to convert, in ms. */
function watchConversions(model) {
  const times = [];
  const exchange = model.exchange.bind(model);
  model.exchange = (mosi, miso, clocking) => {
    if (mosi[0] === 0x74 && mosi[1] & 1) times.push(clocking.atUs / 1000);
    exchange(mosi, miso, clocking);
  };
  return times;
}

// The expected values are what Bosch's BME68x API, compiled, gives for the same registers.
describe("the BME680's formulas, with a real chip's trimming", () => {
  function sampleOf({ variant = 0, rangeError = 0x13, code = 0, range = 0 } = {}) {
    const results = Buffer.alloc(17);
    results.writeUintBE(393705 << 4, 2, 3);
    results.writeUintBE(480732 << 4, 5, 3);
    results.writeUint16BE(16820, 8);
    results.writeUint16BE((code << 6) | range, variant ? 15 : 13);
    return Buffer.concat([
      hex('b2 66 03 10 43 8a 5b d7 58 00 e4 12 8a ff 1a 1e 00 00 03 fd d9 f2 1e'),
      hex('3f dd 2c 00 2d 14 78 9c 53 66 af e8 e2 12 00'),
      Buffer.of(variant, 0x32, 0xaa, 0x16, 0x4a, rangeError),
      results,
    ]);
  }

  it("give the weather and the heater's code", () => {
    const sample = sampleOf();
    assertNear({ celsius: formulas.temperatureOf(sample) }, { celsius: 19.31135 }, 1e-5);
    assertNear({ pa: formulas.pressureOf(sample) * 100 }, { pa: 100977.52 }, 0.02);
    assertNear({ percent: formulas.humidityOf(sample) }, { percent: 25.20487 }, 1e-5);
    assert.equal(formulas.heaterCodeFor(320, sample), 116);
  });

  it('give the gas resistance in each range, with a trimming below zero', () => {
    [
      6187974, 3093987, 1546994, 773496.8, 386362, 191591.7, 96687.09, 48644.56, 24195.97, 12085.89,
      6040.202, 3018.036, 1510.736, 753.6437, 377.684, 188.842,
    ].forEach((ohms, range) => {
      const sample = sampleOf({ rangeError: 0xd3, code: 900, range });
      assertNear({ ohms: formulas.gasOf(sample) }, { ohms }, ohms * 1e-6);
    });
  });

  it("give a BME688's gas resistance", () => {
    const gasOf = (code, range) => formulas.gasOf(sampleOf({ variant: 1, code, range }));
    assertNear({ ohms: gasOf(900, 4) }, { ohms: 3114829 }, 1);
    assertNear({ ohms: gasOf(37, 13) }, { ohms: 11980.531 }, 0.01);
  });
});

describe('spi-sensor on a BME680', () => {
  for (const model of ['bme680', 'bme688']) {
    it(`reads a ${model} to the ends of its range`, async () => {
      const flow = await startSensor('bme680', {}, `sim:${model}`);
      const { payload, units, faults } = await flow.send();
      assertAir(payload);
      assert.deepEqual(units, { temperature: '°C', pressure: 'hPa', humidity: '%', gas: 'Ω' });
      assert.equal(faults, undefined);
      for (const air of [
        { temperature: -40, pressure: 300, humidity: 0, gas: 1e6 },
        { temperature: 85, pressure: 1100, humidity: 100, gas: 50000 },
      ]) {
        setControls(flow.chip(), air);
        assertAir(await flow.ask(), air);
      }
    });

    it(`gives no number for gas that a ${model} did not heat or measure`, async () => {
      const flow = await startSensor('bme680', {}, `sim:${model}`);
      flow.chip().setControl('heaterFault', 1);
      const cold = await flow.send();
      assert.deepEqual([cold.payload.temperature, cold.payload.gas], [21.5, null]);
      assert.deepEqual(Object.keys(cold.faults), ['gas']);
      assert.match(cold.faults.gas, /heater did not reach/);
      flow.chip().setControl('heaterFault', 0);
      assertAir(await flow.ask());
      flow.chip().registers[CTRL_GAS_1] = 0;
      const skipped = await flow.send();
      assert.equal(skipped.payload.gas, null);
      assert.match(skipped.faults.gas, /no gas measurement/);
    });
  }

  it('does not hide one bad gas sample in a median', async () => {
    const flow = await startSensor('bme680', { samples: 3, reduce: 'median' });
    const times = watchConversions(flow.chip());
    onSelect(flow.chip(), () => flow.chip().setControl('heaterFault', Number(times.length === 2)));
    assert.equal((await flow.ask()).gas, null);
  });

  it('does not give the last result again if a conversion is late', async () => {
    const flow = await startSensor('bme680');
    await flow.ask();
    flow.chip().heatingMs = () => 4000;
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP', message: /did not finish/ });
  });

  it('tells a BME280 from a BME680, either way round', async () => {
    const wrong = await startSensor('bme680', {}, 'sim:bme280');
    await assert.rejects(wrong.ask(), { code: 'SPI_NO_CHIP', message: /That is a BME280/ });
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:bme680' },
      { id: 'node', type: 'spi-sensor', chip: 'bme680' },
      { id: 'other', type: 'spi-sensor', chip: 'bme280' },
    ]);
    assertAir(await flow.ask());
    await assert.rejects(flow.ask('', 'other'), { message: /That is a BME680/ });
  });

  it('takes no other chip for its own', async () => {
    for (const other of ['bmp280', 'adxl345', 'lis3dh', 'ads1220', 'loopback', 'mcp3008', 'nor']) {
      const flow = await startSensor('bme680', {}, `sim:${other}`);
      await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' }, other);
    }
  });

  it('refuses a BME690, which has the same identity', async () => {
    const flow = await startSensor('bme680');
    await flow.ask();
    flow.chip().variant = { ...flow.chip().variant, id: 2 };
    blink(flow.chip());
    assert.equal(flow.chip().registers[VARIANT], 2);
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP', message: /but a BME690/ });
  });

  it('finds a chip that was left on its other page', () => {
    const model = makeModel('sim:bme680');
    play(model, [{ write: hex('73 10') }]);
    assert.deepEqual(play(model, bme680.create({}, ONE_READING).identify.steps), hex('61'));
  });

  it('is SPI_NO_CHIP while absent, and recovers', async () => {
    const flow = await startSensor('bme680');
    await flow.ask();
    flow.chip().setControl('absent', 1);
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP', message: /No BME680 answers/ });
    flow.chip().setControl('absent', 0);
    assertAir(await flow.ask());
  });

  it('gives no wrong value, wherever in a reading the power fails', async () => {
    // A chip for each select of a reading, and one to show that there are no more.
    const selects = Array.from({ length: 17 }, (_, at) => at);
    const flow = await startFlow(
      selects.flatMap((at) => [
        { id: `dev${at}`, type: 'spi-device', path: 'sim:bme680' },
        { id: `node${at}`, type: 'spi-sensor', chip: 'bme680', device: `dev${at}` },
      ]),
    );
    const hasFailed = await Promise.all(
      selects.map(async (at) => {
        await flow.ask('', `node${at}`);
        const model = flow.chip(`dev${at}`);
        let left = at;
        onSelect(model, () => left-- === 0 && blink(model));
        assertAir(await flow.ask('', `node${at}`));
        return left < 0;
      }),
    );
    assert.equal(hasFailed.indexOf(false), selects.length - 1);
  });

  it('never heats by a wrong code, wherever in the set-up the power fails', async () => {
    const { setUp, verify } = bme680.create({}, ONE_READING);
    for (let at = 0, hasFailed = true; hasFailed; at++) {
      const model = makeModel('sim:bme680');
      let left = at;
      onSelect(model, () => left-- === 0 && blink(model));
      await setUp({ perform: async (steps) => play(model, steps) });
      hasFailed = left < 0;
      left = Infinity;
      const isAccepted = play(model, verify.steps).equals(verify.expect);
      // What Bosch's API gives for the model's trimming.
      if (isAccepted || !hasFailed) assert.equal(model.registers[RES_HEAT], 114, `select ${at}`);
    }
  });

  it('rests the heater, however many messages and nodes ask', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:bme680' },
      { id: 'node', type: 'spi-sensor', chip: 'bme680' },
      { id: 'other', type: 'spi-sensor', chip: 'bme680' },
    ]);
    const times = watchConversions(flow.chip());
    const asked = Array.from({ length: 200 }, (_, at) => flow.ask('', at % 2 ? 'node' : 'other'));
    for (const values of await Promise.all(asked)) assertAir(values);
    assert.ok(times.length >= 2 && times.length <= 4, `${times.length} conversions`);
    for (let at = 1; at < times.length; at++) assert.ok(times[at] - times[at - 1] > 900);
  });

  it('streams, alone, and through a loss of power', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:bme680' },
      { id: 'node', type: 'spi-sensor', chip: 'bme680', stream: true },
      { id: 'other', type: 'spi-sensor', chip: 'bme680' },
    ]);
    await until(() => flow.outputs.length > 0);
    blink(flow.chip());
    await until(() => flow.errors.length > 0);
    assert.equal(flow.errors[0].error.code, 'SPI_NO_CHIP');
    const before = flow.outputs.length;
    await until(() => flow.outputs.length > before);
    for (const { payload } of flow.outputs) assertAir(payload);
    await assert.rejects(flow.ask('', 'other'), { code: 'EBUSY' });
  });

  it('refuses a stream that would leave the heater no rest', async () => {
    const flow = await startSensor('bme680', { stream: true, rateHz: 2 });
    await assert.rejects(flow.ask(true), { code: 'SPI_BAD_CONFIG', message: /to 1 Hz/ });
  });
});
