// Linux's drivers and our node read the same models. The driver goes first, as our set-up resets.
const assert = require('node:assert/strict');
const { iioOf, useModelBus } = require('../support/model-bus');
const { assertNear, setControls, startSensor } = require('../support/sensor');
const { until } = require('../support/util');

const G = 9.80665;
const AXES = ['x', 'y', 'z'];

async function readAxes(iio, scaleOf) {
  const values = {};
  for (const axis of AXES) {
    const scale = await iio.read(scaleOf(axis));
    values[axis] = ((await iio.read(`in_accel_${axis}_raw`)) * scale) / G;
  }
  return values;
}

describe("spi-sensor beside Linux's drivers", () => {
  const bus = useModelBus();

  for (const name of ['bme280', 'bmp280']) {
    it(`reads what bmp280-spi does of a ${name}`, async () => {
      const chip = bus().add(name);
      const iio = await iioOf(await bus().bindDriver(chip, { module: 'bmp280-spi', alias: name }));
      const seen = [];
      for (const weather of [
        { temperature: -12.3, pressure: 871.45, humidity: 88 },
        { temperature: 61.7, pressure: 1042.1, humidity: 7.5 },
      ]) {
        setControls(chip, weather);
        const linux = {
          temperature: (await iio.read('in_temp_input')) / 1000,
          pressure: (await iio.read('in_pressure_input')) * 10,
        };
        if (name === 'bme280')
          linux.humidity = (await iio.read('in_humidityrelative_input')) / 1000;
        assertNear(weather, linux, 0.011);
        seen.push([weather, linux]);
      }
      const flow = await startSensor(name, {}, '4.0');
      for (const [weather, linux] of seen) {
        setControls(chip, weather);
        assertNear(await flow.ask(), linux, 0.011);
      }
    });
  }

  it('reads what bme680_spi does, and heats as it does', async () => {
    const chip = bus().add('bme680');
    const driver = { module: 'bme680_spi', alias: 'bme680' };
    const iio = await iioOf(await bus().bindDriver(chip, driver));
    // Linux's arithmetic overflows above 1060 hPa, and leaves out a correction of up to 0.8 % in
    // the gas ranges from 25 to 700 kΩ.
    const cases = [
      [{ temperature: -12.3, pressure: 871.45, humidity: 88, gas: 9000 }, 0.0002],
      [{ temperature: 61.7, pressure: 1042.1, humidity: 7.5, gas: 950000 }, 0.0002],
      [{ temperature: 23.4, pressure: 990, humidity: 51, gas: 210000 }, 0.008],
    ];
    const seen = [];
    for (const [air] of cases) {
      setControls(chip, air);
      const linux = {
        temperature: (await iio.read('in_temp_input')) / 1000,
        pressure: (await iio.read('in_pressure_input')) * 10,
        humidity: await iio.read('in_humidityrelative_input'),
      };
      const gas = await iio.read('in_resistance_input');
      assertNear(air, linux, 0.021);
      assertNear(air, { gas }, gas * 0.009);
      seen.push({ linux, gas });
    }
    const heater = () => ({ code: chip.registers[0x5a], time: chip.registers[0x64] });
    const linuxHeater = heater();
    chip.setControl('heaterFault', 1);
    await assert.rejects(iio.read('in_resistance_input'), { code: 'EINVAL' });

    const flow = await startSensor('bme680', {}, '4.0');
    assert.equal((await flow.ask()).gas, null);
    chip.setControl('heaterFault', 0);
    // Bosch's formulas in whole numbers and in floating point differ by this much.
    assertNear(heater(), { code: linuxHeater.code }, 1);
    assert.equal(heater().time, linuxHeater.time);
    for (const [at, { linux, gas }] of seen.entries()) {
      const [air, gasMargin] = cases[at];
      setControls(chip, air);
      const ours = await flow.ask();
      assertNear(ours, { temperature: linux.temperature }, 0.011);
      assertNear(ours, linux, 0.1);
      assertNear(ours, { gas }, gas * gasMargin);
    }
  });

  it('reads what adxl345_spi does', async () => {
    const chip = bus().add('adxl345');
    setControls(chip, { accelerationX: -1.9, accelerationY: 0.37, accelerationZ: 1.02 });
    const driver = { module: 'adxl345_spi', alias: 'adxl345', mode: 3 };
    const iio = await iioOf(await bus().bindDriver(chip, driver));
    await until(() => iio.read('in_accel_z_raw'), 'the first sample');
    const linux = await readAxes(iio, () => 'in_accel_scale');
    assertNear(linux, { x: -1.9, y: 0.37, z: 1.02 }, 0.003);
    // Linux rounds 1/256 g to 0.0383 m/s².
    assertNear(await (await startSensor('adxl345', {}, '4.0')).ask(), linux, 0.0005);
  });

  it('reads what st_accel_spi does of a LIS3DH, in each range', async () => {
    const chip = bus().add('lis3dh');
    const driver = { module: 'st_accel_spi', alias: 'lis3dh', mode: 3 };
    const iio = await iioOf(await bus().bindDriver(chip, driver));
    await iio.write('sampling_frequency', 400);
    // Linux leaves the chip at 10 bits, so these are whole steps of that in every range.
    const pose = { x: -1.92, y: 0.48, z: 0.96 };
    setControls(chip, { accelerationX: pose.x, accelerationY: pose.y, accelerationZ: pose.z });
    const scales = { 2: '0.009806', 4: '0.019613', 8: '0.039226', 16: '0.117679' };
    const seen = {};
    for (const [range, scale] of Object.entries(scales)) {
      await iio.write('in_accel_x_scale', scale);
      seen[range] = await readAxes(iio, (axis) => `in_accel_${axis}_scale`);
      assertNear(seen[range], pose, 0.0005);
    }
    for (const [range, linux] of Object.entries(seen)) {
      assertNear(await (await startSensor('lis3dh', { range }, '4.0')).ask(), linux, 0.0005);
    }
  });

  it('reads both converters through spidev', async () => {
    for (const [select, name] of ['ads1256', 'ads1220'].entries()) {
      bus().add(name, select).setControl('ain3', 1.75);
      const inputs = [2, 3].map((channel) => ({ channel, name: `ain${channel}` }));
      const flow = await startSensor(name, { inputs }, `4.${select}`);
      assertNear(await flow.ask(), { ain2: 1, ain3: 1.75 }, 1e-6);
    }
  });

  it('streams through a FIFO on the bus thread', async () => {
    bus().add('lis3dh');
    const settings = { stream: true, rateHz: 25, samples: 5, reduce: 'none' };
    const flow = await startSensor('lis3dh', settings, '4.0');
    await until(() => flow.outputs.length >= 2);
    for (const { payload } of flow.outputs) assert.deepEqual(payload.z, [1, 1, 1, 1, 1]);
  });

  it("streams a converter's inputs in turn, on the edges of its DRDY", async () => {
    // An ADS1256 makes 30,000 edges a second until it is set up, which the rig cannot follow.
    bus().add('ads1220', 0, { ready: 22 });
    const inputs = [2, 3].map((channel) => ({ channel, name: `ain${channel}` }));
    const settings = { inputs, readyLine: 'GPIO22' };
    const flow = await startSensor('ads1220', settings, '4.0');
    await until(() => flow.outputs.length >= 4);
    for (const { payload } of flow.outputs) assertNear(payload, { ain2: 1, ain3: 0.5 }, 1e-6);
  });

  it('finds no chip in an empty socket', async () => {
    const flow = await startSensor('adxl345', {}, '4.1');
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
  });
});
