const assert = require('node:assert/strict');
const {
  image,
  play,
  rowsOf,
  segmentsOf,
  shownBy,
  speckles,
  startModule,
} = require('../../support/display');
const { startFlow, stopFlow } = require('../../support/flow');
const { hex, sleep, until } = require('../../support/util');
const { clearWire, readWire } = require('../../support/wire');

/** Collects what the chip shows each time that the node has finished a frame, and that differs. */
function watch(flow, look) {
  const seen = [];
  const [client] = flow.node('dev').device.clients;
  const send = client.send.bind(client);
  client.send = async (...args) => {
    const reply = await send(...args);
    const shown = look(flow.chip());
    if (String(shown) !== String(seen.at(-1))) seen.push(shown);
    return reply;
  };
  return seen;
}

describe('spi-display on MAX7219 matrices', () => {
  // The top left LED, by MD_MAX72XX's setPoint(0, 15): its column 0 is on the right.
  for (const [module, expected] of [
    ['fc16', '01800100'],
    ['generic', '08800800'],
    ['parola', '01010100'],
    ['icstation', '08010800'],
  ]) {
    it(`shows a picture on ${module} modules, and sends only the row that changed`, async () => {
      const name = module === 'fc16' ? 'max7219' : `max7219-${module}`;
      const flow = await startModule(name, { count: 2, module });
      clearWire();
      await flow.ask(Buffer.alloc(16 * 8 * 3).fill(255, 0, 3));
      assert.equal(
        readWire().sent.find((tx) => /^0[1-8](?!00)/.test(tx)),
        expected,
      );
      // A refresh, if one fell due, is 13 more.
      assert.equal(readWire().sent.length % 13, 1);
      await flow.ask(speckles(16, 8).rgb);
      assert.deepEqual(shownBy(flow.chip()), rowsOf(speckles(16, 8)));
    });
  }

  it('scrolls a long line to the left, round and round, until a short one comes', async () => {
    const flow = await startModule('max7219', { count: 2, scrollSpeed: 100 });
    const seen = watch(flow, shownBy);
    await flow.ask('Too long');
    await until(() => seen.slice(1).some((rows) => String(rows) === String(seen[0])));
    const isMovedBy = (columns) => (rows, n) =>
      rows.every((row, y) => row.startsWith(seen[n][y].slice(columns)));
    assert.ok(
      seen.slice(1).some((rows, n) => rows.join('').includes('#') && isMovedBy(1)(rows, n)),
    );
    assert.equal(flow.outputs.length, 2);

    await flow.ask('1');
    const count = seen.length;
    await sleep(100);
    assert.equal(seen.length, count);
  });

  it('recovers from noise with no message, keeping its brightness and what a command set', async () => {
    const flow = await startModule('max7219', { count: 2 });
    for (const payload of [
      speckles(16, 8).rgb,
      { brightness: 47 },
      { command: 11, data: [7, 6] },
    ]) {
      await flow.ask(payload);
    }
    const registers = () => flow.chip().chips.map((chip) => chip.subarray(1).join());
    const before = registers();
    assert.deepEqual([...flow.chip().chips[1].subarray(9, 13)], [0, 2, 6, 1]);
    for (const noise of ['0F01 0C00', '09FF 0A0F', '0355 0B02']) play(flow.chip(), 1, hex(noise));
    assert.notDeepEqual(registers(), before);
    await until(() => String(registers()) === String(before));
  });

  it('refuses a command that the chain cannot take, and a backlight', async () => {
    const flow = await startModule('max7219', { count: 4 });
    for (const [payload, message] of [
      [{ command: 'AE', data: [0] }, /no register AE/],
      [{ command: '0C' }, /0 bytes, for a chain of 4/],
      [{ command: '0C', data: [1, 1] }, /2 bytes/],
      [{ backlight: false }, /LEDs have none/],
    ]) {
      await assert.rejects(flow.ask(payload), { code: 'SPI_BAD_INPUT', message });
    }
  });

  it('stops scrolling when another node draws, and when it is stopped', async () => {
    const settings = { type: 'spi-display', chip: 'max7219', layout: 'digits', scrollSpeed: 100 };
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:max7219-digits' },
      ...['a', 'b'].map((id) => ({ id, ...settings })),
    ]);
    await flow.ask('', 'b');
    await flow.ask('0123456789', 'a');
    await until(() => !segmentsOf(flow.chip()).startsWith('7e'));
    await flow.ask(1, 'b');
    await sleep(200);
    assert.equal(segmentsOf(flow.chip()), '00 00 00 00 00 00 00 30');
    await flow.ask('0123456789', 'a');
    await stopFlow();
    clearWire();
    await sleep(200);
    assert.deepEqual(readWire().sent, []);
  });
});

describe('spi-display on seven-segment digits', () => {
  const start = (settings) => startModule('max7219-digits', { layout: 'digits', ...settings });

  // The shapes of 0 to 9, "-", E, H, L and P are those of the datasheet's Code B.
  for (const [payload, settings, expected] of [
    [-12.5, {}, '00 00 00 00 01 30 ed 5b'],
    ['21,5', {}, '00 00 00 00 00 6d b0 5b'],
    [Buffer.from('0.07'), {}, '00 00 00 00 00 fe 7e 70'],
    ['12:34', {}, '00 00 00 00 30 ed 79 33'],
    [{ value: Math.PI, decimals: 9 }, {}, 'f9 30 33 30 5b 7b 6d 70'],
    [-99.996, { digits: 4 }, '00 00 00 00 01 30 7e 7e'],
    [21.5, { unit: '°C' }, '00 00 00 6d b0 5b 63 4e'],
    [1234567, { unit: '°C' }, '00 30 6d 79 33 5b 5f 70'],
    [{ value: null }, {}, '00 00 00 00 00 00 00 01'],
    ['HÉLP..', {}, '37 4f 0e e7 80 00 00 00'],
    [{ fill: 'white' }, {}, 'ff ff ff ff ff ff ff ff'],
    ['', {}, '00 00 00 00 00 00 00 00'],
  ]) {
    it(`shows ${JSON.stringify(payload)} with ${JSON.stringify(settings)}`, async () => {
      const flow = await start(settings);
      await flow.ask(8);
      await flow.ask(payload);
      assert.equal(segmentsOf(flow.chip()), expected);
    });
  }

  it('keeps its digits in place once a value has left no room for the unit', async () => {
    const flow = await start({ digits: 4, unit: '°C' });
    for (const payload of [9.9, 10.1, 9.9]) await flow.ask(payload);
    assert.equal(segmentsOf(flow.chip()), '00 00 00 00 00 00 fb 7b');
  });

  it('scrolls a number that is too long, and carries on as its value changes', async () => {
    const flow = await start({ scrollSpeed: 100 });
    await flow.ask(-123456789);
    assert.equal(segmentsOf(flow.chip()), '01 30 6d 79 33 5b 5f 70');
    const seen = watch(flow, segmentsOf);
    let last = 0;
    await until(async () => {
      await flow.ask(-123456780 - (++last % 2));
      return seen.some((shown) => /70 7f (7e|30)/.test(shown));
    });
  });

  it('warns of a character that has no shape, and refuses pictures', async () => {
    const flow = await start();
    await flow.ask('温');
    assert.equal(segmentsOf(flow.chip()), '49 00 00 00 00 00 00 00');
    assert.ok(flow.node('node').warn.args.some(([text]) => /cannot show "温"/.test(text)));
    await assert.rejects(flow.ask(image('rgb.png')), { code: 'SPI_BAD_INPUT', message: /Layout/ });
    await assert.rejects(flow.ask('x'.repeat(5000)), { code: 'SPI_TOO_LARGE' });
  });
});
