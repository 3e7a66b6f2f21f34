// The simulated displays behind the real spidev and GPIO drivers.
const assert = require('node:assert/strict');
const { assertShows, rowsOf, segmentsOf, shownBy, speckles } = require('../support/display');
const { startNode } = require('../support/flow');
const { useModelBus } = require('../support/model-bus');
const { pattern } = require('../support/util');

const DEVICE = { path: '4.0', speedHz: 2e7 };
const LINES = { dcLine: 'GPIO25', resetLine: 'GPIO24' };

describe('spi-display with simulated chips on the kernel rig', () => {
  const bus = useModelBus();

  async function show(name, settings, payload) {
    const chip = bus().add(name, 0, { dc: 25, reset: 24 });
    const flow = await startNode(
      'spi-display',
      { chip: name.split('-')[0], ...LINES, ...settings },
      DEVICE,
    );
    await flow.ask(payload);
    // The chip hears of a line's edge after the kernel has moved it, and of this transfer after that.
    await flow.ask({ brightness: 255 }).catch(() => flow.ask({ command: 0 }));
    return chip;
  }

  for (const [name, settings, width, height] of [
    ['ssd1306', {}, 128, 64],
    ['sh1106', {}, 128, 64],
    ['max7219', { count: 4 }, 32, 8],
  ]) {
    it(`lights the right pixels of the ${name}`, async () => {
      const picture = speckles(width, height);
      assert.deepEqual(shownBy(await show(name, settings, picture.rgb)), rowsOf(picture));
    });
  }

  it('lights the right segments of seven-segment digits', async () => {
    const chip = await show('max7219-digits', { layout: 'digits' }, -12.5);
    assert.equal(segmentsOf(chip), '00 00 00 00 01 30 ed 5b');
  });

  for (const name of ['ili9488', 'st7796']) {
    it(`colours rows of the ${name} that take several ioctls`, async () => {
      const rows = pattern(320 * 8 * 3);
      const chip = await show(name, { height: 8 }, rows);
      assertShows(chip.view().picture.rgb.subarray(0, rows.length), rows);
    });
  }
});
