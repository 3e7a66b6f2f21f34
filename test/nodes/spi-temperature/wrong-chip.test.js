const assert = require('node:assert/strict');
const { voltsOf } = require('../../support/dac');
const { startNode } = require('../../support/flow');

describe('spi-temperature on the wrong select', () => {
  for (const chip of ['max6675', 'max31855', 'max31856', 'max31865']) {
    it(`as a ${chip} finds no chip, and raises no output of a DAC`, async () => {
      const flow = await startNode('spi-temperature', { chip }, { path: 'sim:mcp4822' });
      await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
      assert.deepEqual(voltsOf(flow.chip()), [0, 0]);
    });
  }
});
