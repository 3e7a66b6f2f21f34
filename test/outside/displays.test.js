// Captures of real displays, played to the simulated chips and held against what the node sends.
const assert = require('node:assert/strict');
const { makeModel } = require('../../build/chips/catalog');
const { assertionsIn, replay, sigrok } = require('../support/outside');
const { play, segmentsOf, shownBy, startModule } = require('../support/display');
const { clearWire, readWire } = require('../support/wire');

/** Each byte with the level of D/C, which the decoder reads as if it were MISO. */
function bytesIn(capture, clock) {
  const hertz = Number(/Samplerate: (\d+)/.exec(sigrok(capture, '--show'))[1]);
  const decoded = sigrok(
    capture,
    ...['-P', `spi:clk=${clock}:mosi=MOSI:miso=DC:cs=CS`, '-A', 'spi=mosi-data:miso-data'],
    '--protocol-decoder-samplenum',
  );
  return Array.from(
    decoded.matchAll(/^(\d+)\S+ \S+ (..)\n\S+ \S+ (..)$/gm),
    ([, at, dc, byte]) => ({
      atUs: (at * 1e6) / hertz,
      level: parseInt(dc, 16) & 1,
      byte: parseInt(byte, 16),
    }),
  );
}

function playAll(chip, bytes) {
  for (const { level, byte, atUs } of bytes) play(chip, level, [byte], atUs);
}

const hexOf = (bytes) => Buffer.from(bytes.map(({ byte }) => byte)).toString('hex');

describe('a real 128×128 ST7735, driven by Adafruit_ST7735', () => {
  let bytes;
  /** The hex of each command with what follows it. */
  let commands;
  before(() => {
    bytes = bytesIn('display/st7735/st7735.sr', 'SCLK');
    commands = bytes
      .map((entry) => (entry.level ? '' : ' ') + hexOf([entry]))
      .join('')
      .trim()
      .split(' ');
  });

  it('has its window just cover the simulated glass, and gets the same pixels from the node', async () => {
    const chip = makeModel('sim:st7735-128x128');
    playAll(chip, bytes);
    const frame = Buffer.from(commands.at(-1).slice(2), 'hex');
    const { rgb } = chip.view().picture;
    assert.equal(frame.length, 128 * 128 * 2);
    for (let at = 0; at < 128 * 128; at++) {
      const [red, green, blue] = rgb.subarray(at * 3);
      assert.equal(
        ((red >> 3) << 11) | ((green >> 2) << 5) | (blue >> 3),
        frame.readUInt16BE(at * 2),
      );
    }
    const flow = await startModule('st7735-128x128', { module: '128x128' });
    await flow.ask(frame);
    assert.ok(Buffer.from(rgb).equals(flow.chip().view().picture.rgb));
  });

  for (const settings of [{ module: '128x128' }, { width: 128, height: 128 }]) {
    it(`is left with every register as the node leaves it, given ${JSON.stringify(settings)}`, async () => {
      await startModule('st7735-128x128', settings);
      const registers = (sent) =>
        Object.fromEntries(
          sent.filter((tx) => !/^(2c|00)/.test(tx)).map((tx) => [tx.slice(0, 2), tx.slice(2)]),
        );
      assert.deepEqual(registers(readWire().sent), registers(commands));
    });
  }
});

describe('a real SSD1306, driven by stm32-ssd1306', () => {
  const SET_UP = 28;
  /** Eight pages, each after three commands. */
  const FRAME = 8 * (3 + 128);
  let bytes;
  before(() => (bytes = bytesIn('display/ssd1306/ssd1306-spi.sr', 'CLK')));

  it('gets from the node, page for page, each frame that the simulated chip shows of it', async () => {
    const chip = makeModel('sim:ssd1306');
    playAll(chip, bytes.slice(0, SET_UP));
    // That library leaves rows and columns unmirrored, so its picture is upside down on a module.
    const flow = await startModule('ssd1306', { rotation: 180 });
    const pictures = new Set();
    for (let at = SET_UP; at + FRAME <= bytes.length; at += FRAME) {
      const frame = bytes.slice(at, at + FRAME);
      playAll(chip, frame);
      pictures.add(shownBy(chip).join(''));
      await flow.ask({ command: 'E3' });
      clearWire();
      await flow.ask(Buffer.from(chip.view().picture.rgb));
      assert.equal(readWire().sent.join(''), hexOf(frame));
    }
    assert.ok(pictures.size > 10);
  });

  it('has the rows, the pins and the charge pump that the node sets', async () => {
    await startModule('ssd1306');
    for (const command of ['ae', '40', 'a6', 'a83f', 'a4', 'd300', 'da12', '8d14', 'af']) {
      assert.ok(hexOf(bytes.slice(0, SET_UP)).includes(command), command);
      assert.ok(readWire().sent.includes(command), command);
    }
  });
});

describe('real MAX7219s', () => {
  const PROBES = { clk: 'CLK', mosi: 'MOSI', cs: 'CS#' };
  let chain;
  before(() => (chain = assertionsIn('spi/max7219/max7219_4x_cascaded_chips.sr', PROBES)));

  it('pass a lamp test, then show decoded digits as the node draws them', async () => {
    const chip = makeModel('sim:max7219-digits');
    const shown = assertionsIn('spi/max7219/max7219.sr', PROBES).map((assertion) => {
      replay(chip, assertion);
      return segmentsOf(chip);
    });
    assert.ok(shown.includes('ff ff ff ff ff ff ff ff'));
    const flow = await startModule('max7219-digits', { layout: 'digits' });
    // The E is from the capture's overlong 0A 06 0B: a chip takes the last 16 bits.
    await flow.ask('10E23 15');
    assert.equal(shown.at(-1), segmentsOf(flow.chip()));
  });

  it('in a chain of four get only set-up that the node sends too', async () => {
    await startModule('max7219', { count: 4 });
    // The first is a lamp test.
    const setUp = chain.slice(1, 14).map(({ mosi }) => mosi.toString('hex'));
    assert.deepEqual(readWire().sent.slice(0, 13).sort(), setUp.sort());
  });

  it('in a chain of four give the last word to the nearest chip, through frames of the wrong length', () => {
    const chip = makeModel('sim:max7219');
    for (const assertion of chain.slice(0, -1)) replay(chip, assertion);
    assert.deepEqual(
      chip.lit().map((digits) => digits.join('')),
      ['10000000', '02000000', '00400000', '00080000'],
    );
    replay(chip, chain.at(-1));
    assert.doesNotMatch(shownBy(chip).join(''), /#/);
  });
});
