// What depends on a Raspberry Pi 5's kernel. test/shim/pi5.test.js has its effect on the wire.
const assert = require('node:assert/strict');
const { explainFailure } = require('../../../../build/lib/device/failures');
const { quirksOf } = require('../../../../build/lib/plan/quirks');
const { startNode } = require('../../../support/flow');

describe("a Raspberry Pi 5's kernel", () => {
  for (const [release, fault] of [
    ['6.1.0-rpi8-rpi-2712', 'dmaTimesOut'],
    ['6.6.20+rpt-rpi-2712', 'dmaTimesOut'],
    ['6.6.45-rt39-v8-16k+', 'cutsWritesShort'],
    ['6.6.74+rpt-rpi-v8', 'cutsWritesShort'],
    ['6.11.0-1004-raspi', 'cutsWritesShort'],
    ['6.12.19-v8-16k+'],
    ['6.18.34+rpt-rpi-v8'],
    ['unknown'],
  ]) {
    it(`${release} has ${fault ?? 'no fault of its own'}`, () => {
      const expected = { setsPolarityLate: true, ...(fault && { [fault]: true }) };
      assert.deepEqual(quirksOf('dw_spi_mmio', release), expected);
      assert.deepEqual(quirksOf('spi-bcm2835', release), {});
    });
  }

  it('is blamed for a time-out only if it is an early one', () => {
    const explain = (release) =>
      explainFailure({ code: 'ETIMEDOUT' }, {}, {}, quirksOf('dw_spi_mmio', release)).message;
    assert.match(explain('6.1.0-rpi8-rpi-2712'), /Pi 5.*full-upgrade.*lower speed/);
    assert.doesNotMatch(explain('6.12.19-v8-16k+'), /Pi 5/);
  });

  it("may shift an ADXL345's first command, so its identity is asked twice", async () => {
    const flow = await startNode('spi-sensor', { chip: 'adxl345' }, { path: 'sim:adxl345' });
    const chip = flow.chip();
    flow.node('dev').device.state.wiring.quirks = quirksOf('dw_spi_mmio');
    chip.exchange = (_mosi, miso) => {
      delete chip.exchange;
      miso.fill(0xf2);
    };
    await flow.send();
    assert.ok(!Object.hasOwn(chip, 'exchange'));
    assert.deepEqual(flow.errors, []);
  });
});
