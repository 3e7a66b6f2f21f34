const assert = require('node:assert/strict');
const { startExample } = require('../../support/example');

describe("spi-temperature's examples", () => {
  it('"Thermocouple" shows the true temperature, and catches an open probe', async () => {
    const example = await startExample('Thermocouple');
    assert.equal((await example.shown('temperature')).payload, 25);
    example.chip().setControl('temperature', 1250);
    example.press();
    await example.shown('temperature', ({ payload }) => Math.abs(payload - 1250) < 0.25);
    example.chip().setControl('open', 1);
    example.press();
    assert.equal((await example.shown('error')).error.code, 'SPI_CHIP_FAULT');
  });

  it('"PT100 probe" shows 25 °C, at which a PT100 has 109.73 Ω', async () => {
    const { payload, resistance } = await (await startExample('PT100 probe')).shown('temperature');
    assert.deepEqual([payload.toFixed(1), resistance.toFixed(1)], ['25.0', '109.7']);
  });

  // What it does to its heater is tested with spi-pins' examples.
  it('"Kiln with a MAX31856" renames its temperature', async () => {
    const { payload } = await (await startExample('Kiln with a MAX31856')).shown('reading');
    assert.deepEqual(payload, { kiln: 25, coldJunction: 25 });
  });
});
