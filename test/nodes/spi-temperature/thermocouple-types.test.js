const assert = require('node:assert/strict');
const { thermometer: max31856 } = require('../../../build/chips/thermometers/max31856/max31856');
const { startNode } = require('../../support/flow');
const { hex, until } = require('../../support/util');
const { readWire } = require('../../support/wire');

const start = (sim, settings) =>
  startNode('spi-temperature', { chip: sim.slice(0, 8), ...settings }, { path: `sim:${sim}` });

const near = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);

describe('spi-temperature on a MAX31855', () => {
  it('gives the true temperature of a kiln with type K, and 22 °C less with no type', async () => {
    for (const [settings, expected] of [
      [{ thermocouple: 'K' }, 1250],
      [{ thermocouple: 'linear' }, 1227.7],
      [{}, 1227.7],
    ]) {
      const flow = await start('max31855-k', settings);
      flow.chip().setControl('temperature', 1250);
      near(await flow.ask(), expected, 0.25);
    }
  });

  // The voltages are NIST's, in mV, and the slopes the chip's, in µV/°C.
  for (const [thermocouple, slope, celsius, hot, at25] of [
    ['e', 76.373, 500, 37.005, 1.495],
    ['j', 57.953, 500, 27.393, 1.277],
    ['k', 41.276, -100, -3.554, 1.0],
    ['n', 36.256, 500, 16.748, 0.659],
    ['r', 10.506, 1500, 17.451, 0.141],
    ['s', 9.587, 1500, 15.582, 0.143],
    ['t', 52.18, 200, 9.288, 0.992],
  ]) {
    it(`corrects type ${thermocouple} at ${celsius} °C, before it converts the unit`, async () => {
      const flow = await start('max31855', { thermocouple, unit: 'K' });
      flow.chip().setControl('temperature', 25 + ((hot - at25) * 1000) / slope);
      near(await flow.ask(), celsius + 273.15, 0.25);
    });
  }

  it('gives no number for a voltage that its type cannot make', async () => {
    const flow = await start('max31855', { thermocouple: 'k' });
    for (const figure of [1400, -200]) {
      flow.chip().setControl('temperature', figure);
      await assert.rejects(flow.ask(), { code: 'SPI_CHIP_FAULT', message: /-270 to 1372 °C/ });
    }
    await until(() => flow.status() === 'out of range');
  });

  it('refuses type B, for which there is no such chip', async () => {
    const flow = await start('max31855', { thermocouple: 'b' });
    await assert.rejects(flow.ask(), { code: 'SPI_BAD_CONFIG', message: /MAX31856/ });
  });
});

describe('spi-temperature on a MAX31856', () => {
  it('sets the type, the filter and the check for an open probe, and converts once', async () => {
    await (await start('max31856', { thermocouple: 's', mainsHz: 60 })).ask();
    assert.deepEqual(readWire().sent, ['801006', '8900', '8050', '00'.repeat(17)]);
  });

  it("gives no number beyond its type's range, where the chip holds the last one", async () => {
    const flow = await start('max31856', { thermocouple: 't' });
    flow.chip().setControl('temperature', 450);
    await assert.rejects(flow.ask(), { code: 'SPI_CHIP_FAULT', message: /range of a type T/ });
  });

  const decode = (cold, hot, faults = '00', config = '1103') =>
    max31856('k', 50).decode(hex(`${config} ff7fc07fff8000 00 ${cold} ${hot} ${faults}`));

  it('reads 19 bits of 1/128 °C and 14 of 1/64 °C, both signed', () => {
    assert.deepEqual(decode('7ffc', '064f00'), { celsius: 100.9375, coldJunction: 127.984375 });
    assert.deepEqual(decode('c900', 'f0601f'), { celsius: -250, coldJunction: -55 });
  });

  it("takes no notice of another program's thresholds", () => {
    assert.equal(decode('1900', '019000', '3c').celsius, 25);
  });

  it('gives no result from a chip that is too hot, still converting, or freshly reset', () => {
    assert.throws(() => decode('7f00', '019000', '80'), { brief: 'board out of range' });
    assert.throws(() => decode('1900', '019000', '00', '5103'), { brief: 'stays busy' });
    assert.throws(() => decode('0000', '000000', '00', '0003'), { code: 'SPI_NO_CHIP' });
  });
});
