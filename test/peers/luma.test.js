// Debian's python3-luma.oled and python3-luma.led-matrix, each driving a simulated chip of its own.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { makeModel } = require('../../build/chips/catalog');
const { play, rowsOf, shownBy, speckles, startModule } = require('../support/display');

const oled = (name, width, height, rotate = 0) => ({
  name,
  options: { width, height, rotate },
  settings: { width, height, rotation: rotate * 90 },
  picture: rotate % 2 ? speckles(height, width) : speckles(width, height),
});

/** luma has the chain's input on the left, and we have it on the right. */
const matrices = (name, options, settings) => ({
  name,
  options: { cascaded: 4, ...options },
  settings: { count: 4, module: name.split('-')[1], ...settings },
  picture: speckles(32, 8),
});

const digits = (text, count, payload = text) => ({
  name: 'max7219-digits',
  options: { cascaded: count },
  settings: { layout: 'digits', count },
  text,
  payload,
});

const TURNED = { rotation: 180 };
const CASES = [
  ...[0, 1, 2, 3].map((rotate) => oled('ssd1306', 128, 64, rotate)),
  oled('ssd1306-128x32', 128, 32),
  oled('ssd1306-64x48', 64, 48),
  oled('ssd1306-64x32', 64, 32),
  // luma's own SH1106 scrambles a picture that it has turned on its side.
  ...[0, 2].map((rotate) => oled('sh1106', 128, 64, rotate)),
  { ...oled('ssd1306', 128, 64), brightness: 33 },
  { ...oled('sh1106', 128, 64), brightness: 200 },
  matrices('max7219', { block_orientation: 90, blocks_arranged_in_reverse_order: true }),
  matrices('max7219', { block_orientation: -90, rotate: 2 }),
  matrices('max7219', { block_orientation: -90 }, TURNED),
  matrices('max7219', { block_orientation: 90 }, { reverseChain: true }),
  matrices('max7219-generic', {}, TURNED),
  matrices('max7219-generic', { block_orientation: 180 }, { reverseChain: true }),
  matrices('max7219-icstation', { block_orientation: 90 }, TURNED),
  { ...matrices('max7219', { block_orientation: -90 }, TURNED), brightness: 47 },
  digits('   -12.75', 1, -12.75),
  digits('    -1234567890.5', 2, -1234567890.5),
  digits('HELP 0.9', 1),
];

describe('spi-display beside luma', () => {
  let traffic;
  before(() => {
    const cases = CASES.map(({ name, picture, ...rest }) => ({
      ...rest,
      chip: name.split('-')[0],
      rgb: picture?.rgb.toString('hex'),
    }));
    const script = path.join(__dirname, 'run-luma.py');
    traffic = JSON.parse(
      execFileSync('/usr/bin/python3', [script], { input: JSON.stringify(cases) }),
    );
  });

  CASES.forEach(({ name, options, settings, picture, payload, brightness }, index) => {
    const given = JSON.stringify({ ...options, payload, brightness });
    it(`leaves the same pixels and brightness on sim:${name}, for ${given}`, async () => {
      const theirs = makeModel(`sim:${name}`);
      for (const [level, bytes] of traffic[index]) play(theirs, level, bytes);
      const flow = await startModule(name, settings);
      await flow.ask(payload ?? picture.rgb);
      if (brightness) await flow.ask({ brightness });

      assert.match(shownBy(theirs).join(''), /#/);
      assert.deepEqual(shownBy(flow.chip()), shownBy(theirs));
      assert.deepEqual(flow.chip().view().meters, theirs.view().meters);
      const isUpright = picture && !settings.rotation && !settings.reverseChain;
      if (isUpright) assert.deepEqual(shownBy(theirs), rowsOf(picture));
    });
  });
});
