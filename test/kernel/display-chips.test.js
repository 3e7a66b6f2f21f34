// The simulated displays behind the real spidev and GPIO drivers.
const assert = require('node:assert/strict');
const { assertShows, play, rowsOf, segmentsOf, shownBy, speckles } = require('../support/display');
const { startFlow, startNode } = require('../support/flow');
const { useModelBus } = require('../support/model-bus');
const { hex, pattern, until } = require('../support/util');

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

  describe('with two config nodes for one chip', () => {
    const startBoth = (settings, ofB) =>
      startFlow(
        ['a', 'b'].flatMap((id) => [
          { id: `dev-${id}`, type: 'spi-device', ...DEVICE },
          { id, type: 'spi-display', device: `dev-${id}`, ...settings, ...(id === 'b' && ofB) },
        ]),
      );

    /** As in `show`, one more transfer lets the chip catch up with the picture. */
    async function draw(flow, chip, id, payload) {
      await flow.ask(payload, id);
      await flow.ask({ brightness: 255 }, id);
      return shownBy(chip);
    }

    it('shows OK again after ALARM from the other', async () => {
      const chip = bus().add('ssd1306', 0, { dc: 25, reset: 24 });
      const flow = await startBoth({ chip: 'ssd1306', ...LINES });
      await flow.ask({ fill: 'black' }, 'b');
      const ok = await draw(flow, chip, 'a', 'OK');
      assert.notDeepEqual(await draw(flow, chip, 'b', 'ALARM'), ok);
      assert.deepEqual(await draw(flow, chip, 'a', 'OK'), ok);
    });

    it("sets the chip up again for a node whose settings differ from the other's", async () => {
      const chip = bus().add('ssd1306', 0, { dc: 25, reset: 24 });
      const flow = await startBoth({ chip: 'ssd1306', ...LINES }, { invert: true });
      for (const id of ['b', 'a', 'b']) {
        const rows = await draw(flow, chip, id, { fill: 'black' });
        assert.match(rows.join(''), id === 'b' ? /^#+$/ : /^\.+$/);
      }
    });

    it('refreshes a MAX7219 with the brightness that the other has set', async () => {
      const chip = bus().add('max7219', 0);
      const flow = await startBoth({ chip: 'max7219', count: 1 });
      await flow.ask({ fill: 'black' }, 'b');
      await flow.ask({ fill: 'white' }, 'a');
      await flow.ask({ brightness: 32 }, 'b');
      play(chip, 1, hex('0A0F'));
      await until(() => chip.chips[0][0x0a] !== 15);
      assert.equal(chip.chips[0][0x0a], 2);
    });
  });
});
