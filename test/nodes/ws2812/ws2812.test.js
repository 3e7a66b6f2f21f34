const assert = require('node:assert/strict');
const { CHIPS } = require('../../../build/ws2812/settings');
const { startNode, stopFlow } = require('../../support/flow');
const { DATASHEETS, framesOnWire } = require('../../support/strip');
const { sleep, until } = require('../../support/util');
const { clearWire, readWire } = require('../../support/wire');

const start = (settings, path = 'sim:ws2812b') =>
  startNode('ws2812', { count: 2, gamma: false, ...settings }, { path });
const shown = (chip) => Buffer.from(chip.view().leds).toString('hex');

/** Long enough for several frames of an effect. */
async function isQuiet() {
  clearWire();
  await sleep(100);
  return readWire().ioctls === 0;
}

describe('ws2812', () => {
  for (const { name: chip } of CHIPS.all) {
    it(`lights a simulated ${chip}, and blanks it on stop`, async () => {
      const flow = await start({ chip }, `sim:${chip}`);
      const strip = flow.chip();
      await flow.ask(['#123456', '#abcdef']);
      assert.equal(shown(strip), '123456abcdef');
      await stopFlow();
      assert.equal(shown(strip), '000000000000');
    });
  }

  it('draws a grey bar on eight WS2812B with no settings, and forwards the message as it came', async () => {
    const flow = await startNode('ws2812', {}, { path: 'sim:ws2812' });
    const { payload, topic } = await flow.send({ payload: 50, topic: 'tank' });
    assert.deepEqual([payload, topic], [50, 'tank']);
    assert.equal(shown(flow.chip()), '37'.repeat(12) + '00'.repeat(12));
  });

  it("applies node-red-node-pi-neopixel's gamma, after the brightness", async () => {
    const flow = await start({ gamma: true });
    await flow.ask([Buffer.from([21, 22, 64]), Buffer.from([128, 254, 255])]);
    assert.deepEqual([...flow.chip().view().leds], [0, 1, 11, 55, 252, 255]);
    await flow.send({ payload: 'red', brightness: 128 });
    assert.equal(shown(flow.chip()), '370000370000');
  });

  it('still gives light at the lowest brightness', async () => {
    const flow = await start({ gamma: true });
    await flow.send({ payload: 'red', brightness: 1 });
    assert.equal(shown(flow.chip()), '010000010000');
    await flow.ask('#000080');
    assert.equal(shown(flow.chip()), '000001000001');
  });

  it('dims only the frames that would draw more than the limit', async () => {
    // 10 mA for the dark strip, and 200 mA for each colour at full level.
    const flow = await start({ count: 10, maxMilliamps: 310 });
    await flow.ask('white');
    assert.equal(shown(flow.chip()), '7f7f7f'.repeat(10));
    await flow.ask('red');
    assert.equal(shown(flow.chip()), 'ff0000'.repeat(10));
  });

  it('sends nothing for a payload that goes wrong half way, and keeps none of it', async () => {
    const flow = await start();
    await assert.rejects(flow.ask(['red', 'bleu']), { code: 'SPI_BAD_INPUT', message: /"bleu"/ });
    await flow.ask({ index: 1, color: 'blue' });
    assert.deepEqual(framesOnWire(), ['0000000000ff']);
  });

  it('shows a background at the start', async () => {
    const flow = await start({ background: 'navy' });
    await until(() => shown(flow.chip()) === '000080000080');
  });

  it('neither starts nor stops with a frame if blankOnStop is off', async () => {
    const flow = await start({ blankOnStop: false });
    const strip = flow.chip();
    assert.ok(await isQuiet());
    assert.equal(shown(strip), '');
    await flow.ask('red');
    await stopFlow();
    assert.equal(shown(strip), 'ff0000ff0000');
  });

  it('finishes a transition by itself, and then sends nothing', async () => {
    const flow = await start();
    await flow.ask({ state: 'ON', color: { r: 255, g: 0, b: 0 }, transition: 0.2 });
    await until(() => shown(flow.chip()) === 'ff0000ff0000');
    await until(isQuiet);
    assert.equal(flow.outputs.length, 1);
  });

  it('sends nothing once a picture has ended an effect', async () => {
    const flow = await start();
    await flow.ask('rainbow');
    await flow.ask('red');
    assert.ok(await isQuiet());
    assert.equal(shown(flow.chip()), 'ff0000ff0000');
  });

  it('reports a lasting fault under an effect once, and carries on when it is over', async () => {
    const flow = await start();
    const strip = flow.chip();
    await flow.ask('rainbow');
    let failures = 0;
    const { exchange } = strip;
    strip.exchange = () => {
      if (++failures === 2) strip.exchange = exchange;
      throw new Error('broken');
    };
    await until(() => failures === 2);
    const before = shown(strip);
    await until(() => shown(strip) !== before);
    assert.deepEqual(
      flow.errors.map(({ error }) => error.code),
      ['EIO'],
    );
  });

  it('fails an effect once, and no more, if its frames are too large', async () => {
    const flow = await start({ count: 400 });
    await assert.rejects(flow.ask('rainbow'), { code: 'SPI_TOO_LARGE' });
    await sleep(1200);
    assert.equal(flow.errors.length, 1);
  });

  it('warns of a clock that puts the pulses outside the datasheet, but uses it', async () => {
    const flow = await start({ clockHz: '2.4 MHz' });
    await flow.ask('red');
    assert.ok(flow.node('node').warn.calledWithMatch(/417 and 833 ns/));
    assert.equal(readWire().transfers[0].hz, 2.4e6);
  });

  for (const [chip, sheets] of Object.entries(DATASHEETS)) {
    for (const symbolBits of [3, 4, 8]) {
      it(`keeps the ${chip}'s low times in symbols of ${symbolBits} bits, or warns`, async () => {
        const flow = await start({ chip, symbolBits, count: 1 }, `sim:${chip}`);
        await flow.ask('#555555');
        assert.equal(shown(flow.chip()), '555555');
        const [{ tx, hz }] = readWire().transfers;
        const line = BigInt(`0x${tx}`).toString(2);
        // 0x55 starts with a 0 and a 1.
        const lows = line.match(/0+/g).map((run) => (run.length * 1e9) / hz);
        const isKept = sheets.every((sheet) =>
          (sheet.lows ?? []).every((ns, at) => lows[at] >= ns),
        );
        assert.ok(isKept || symbolBits === 3);
        const { warn } = flow.node('node');
        const warnings = warn.getCalls().filter((call) => call.thisValue === flow.node('node'));
        assert.deepEqual(
          warnings.map(({ args }) => /is low for/.test(args[0])),
          isKept ? [] : [true],
        );
      });
    }
  }

  for (const settings of [
    { count: 0 },
    { chip: 'ws9999' },
    { order: 'rgg' },
    { order: 'rgbw', chip: 'apa102' },
    { foreground: 'bleu' },
    { background: '0,0,0,9' },
    { brightness: 101 },
    { width: 3 },
    { maxMilliamps: 2 },
    { symbolBits: 5 },
  ]) {
    it(`refuses the settings ${JSON.stringify(settings)} by name`, async () => {
      const flow = await start(settings);
      const message = new RegExp(`\\b${Object.keys(settings)[0]}\\)? cannot be `, 'i');
      await assert.rejects(flow.ask('red'), { code: 'SPI_BAD_CONFIG', message });
    });
  }
});
