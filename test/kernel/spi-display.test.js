// Displays never answer, so these tests read the wire log as the chip would: by the D/C line.
const assert = require('node:assert/strict');
const { startFlow, startNode } = require('../support/flow');
const { hex, pattern, until } = require('../support/util');
const { clearWire, readWire, rig } = require('../support/wire');

const [DC, RESET, BACKLIGHT] = [25, 24, 23];
const LINES = { dcLine: 'GPIO25', resetLine: '24', backlightLine: 'spi-rig:23' };
const TINY = { chip: 'st7789', width: 2, height: 2 };
const WHOLE = ['<2a', '00000001', '<2b', '00000001', '<2c'];

/**
 * The hex of each run of bytes, with "<" before those sent with D/C low, among the edges of the other
 * lines. `times` has each entry's in milliseconds.
 */
function heard({ select = 6 } = {}) {
  const entries = [];
  const times = [];
  const { events } = readWire();
  // The log has only edges, and a line stays as an earlier test left it.
  let dc = events.find(({ line }) => line === DC)?.level === 1 ? 0 : 1;
  let isRun = false;
  for (const { event, line, level, tx, selected, ns } of events) {
    if (event === 'transfer' && selected.includes(select)) {
      if (!isRun) times[entries.push(dc ? '' : '<') - 1] = ns / 1e6;
      entries[entries.length - 1] += tx;
      isRun = true;
    } else if (event === 'line') {
      isRun = false;
      if (line === DC) dc = level;
      const name = { [RESET]: 'reset', [BACKLIGHT]: 'backlight' }[line];
      if (name) times[entries.push(`${name} ${level}`) - 1] = ns / 1e6;
    }
  }
  return { entries, times };
}

/** The log starts before the node does. */
async function start(settings, device) {
  clearWire();
  const flow = await startNode(
    'spi-display',
    { ...LINES, ...settings },
    { path: '0.2', speedHz: 6e7, ...device },
    { opened: false },
  );
  await flow.ask({ fill: 'black' });
  return flow;
}

describe('spi-display on the kernel rig', () => {
  it('clocks a byte, resets the chip, sets it up, clears it, and only then switches it and its backlight on', async () => {
    await start(TINY);
    const { entries, times } = heard();
    assert.deepEqual(entries.slice(0, -6), [
      ...['backlight 0', '<00', 'reset 0', 'reset 1', '<01', '<11'],
      ...['<c2', '01ff', '<c4', '20', '<d0', 'a4a1', '<3a', '55', '<13', '<36', '00', '<21'],
      ...[...WHOLE, '0'.repeat(16), '<29', 'backlight 1'],
    ]);
    [10, 120, 120, 120].forEach((ms, n) =>
      assert.ok(times[n + 3] - times[n + 2] >= ms, entries[n + 2]),
    );
    assert.deepEqual(
      readWire().stillSelected.filter((line) => line !== DC),
      [],
    );
  });

  it('has the clock at its idle level before the reset pulse, for a module with no CS pin', async () => {
    await start(TINY, { mode: 3 });
    const { events } = readWire();
    const pulse = events.findIndex(({ line, level }) => line === RESET && level === 0);
    const before = events.slice(0, pulse).findLast(({ event }) => event === 'transfer');
    assert.deepEqual([before.length, before.mode & 3], [1, 3]);
  });

  it('gives a GC9A01 its power and gamma, then a whole frame in one assertion', async () => {
    const flow = await start({ chip: 'gc9a01' });
    const setUp = heard().entries.join(' ');
    assert.match(
      setUp,
      /<fe <ef .* <c3 13 <c4 13 <c9 22 .* <f0 45090808262a <f1 43707236376f <f2 45090808262a <f3 43707236376f .* <11 .* <21 .* <29/,
    );
    const frame = pattern(115_200);
    clearWire();
    await flow.ask(frame);
    assert.deepEqual(heard().entries, [
      '<2a',
      '000000ef',
      '<2b',
      '000000ef',
      '<2c',
      frame.toString('hex'),
    ]);
    assert.equal(readWire().assertions.filter(({ line }) => line === 6).length, 3);
    assert.ok(readWire().transfers.every(({ hz }) => hz === 6e7));
  });

  for (const [chip, expected] of [
    ['ili9341', ['<2a', '00030004', '<2b', '00050005', '<2c', 'f800f800']],
    ['st7735', ['<2a', '00030004', '<2b', '00050005', '<2c', 'f800f800']],
    ['hx8357', ['<2a', '00030004', '<2b', '00050005', '<2c', 'f800f800']],
    ['ssd1351', ['<15', '0304', '<75', '0505', '<5c', 'f800f800']],
    ['ssd1331', ['<150304', '<750505', 'f800f800']],
  ]) {
    it(`writes a changed region of the ${chip}, at its offset`, async () => {
      const flow = await start({ chip, width: 3, height: 2, offsetX: 2, offsetY: 4 });
      clearWire();
      await flow.ask(hex('0000 0000 0000 0000 f800 f800'));
      assert.deepEqual(heard().entries, expected);
    });
  }

  it('draws an SVG, with a GPIO as chip select and a backlight that is on when low', async () => {
    const flow = await start({ ...TINY, backlightLow: true }, { path: '0.3', csLine: 'GPIO5' });
    assert.deepEqual(heard({ select: 5 }).entries.slice(-8, -6), ['<29', 'backlight 0']);
    clearWire();
    await flow.ask('<svg><rect x="1" width="1" height="1" fill="lime"/></svg>');
    await flow.ask({ backlight: false });
    assert.deepEqual(heard({ select: 5 }).entries, [
      '<2a',
      '00010001',
      '<2b',
      '00000000',
      '<2c',
      '07e0',
      'backlight 1',
    ]);
  });

  it('sends the next frame whole after a failed transfer', async () => {
    const flow = await start(TINY);
    rig('fail 6');
    await assert.rejects(flow.ask({ fill: 'red' }), { code: 'EIO' });
    clearWire();
    await flow.ask({ fill: 'black' });
    assert.deepEqual(heard().entries, [...WHOLE, '0'.repeat(16)]);
  });

  it('sets the chip up again when its device returns, and puts the picture back', async () => {
    const flow = await start(TINY, { path: '2.0', speedHz: 1e6 });
    await flow.ask({ fill: 'red' });
    rig('unplug');
    try {
      await until(() => flow.node('dev').device.state.kind === 'failed');
      await assert.rejects(flow.ask({ fill: 'blue' }), { code: /ESHUTDOWN|ENOENT/ });
      clearWire();
    } finally {
      rig('plug');
    }
    await until(() => heard({ select: 20 }).entries.includes('<29'));
    assert.match(
      heard({ select: 20 }).entries.join(' '),
      /reset 0 reset 1 <01 .* <2c (f800){4} <29/,
    );
  });

  it('starts blank and lit after a deploy, whatever the last node left', async () => {
    const flow = await start(TINY);
    await flow.ask({ fill: 'red' });
    await flow.ask({ backlight: false });
    await start(TINY);
    assert.match(heard().entries.join(' '), /<2c 0{16} <29 backlight 1/);
  });

  it('gives a MAX7219 its brightness back, and reports a refresh that fails', async () => {
    const flow = await start({ chip: 'max7219' }, { path: '2.0', speedHz: 1e6 });
    await flow.ask({ brightness: 32 });
    rig('unplug');
    try {
      await until(() => flow.node('dev').device.state.kind === 'failed');
      clearWire();
    } finally {
      rig('plug');
    }
    await until(() => readWire().sent.includes('0a02'));
    flow.errors.length = 0;
    rig('fail 1');
    await until(() => flow.errors.some(({ error }) => error.code === 'EIO'));
    await until(() => flow.statuses.at(-1).fill === 'green');
  });

  for (const [lines, code, message] of [
    [{ resetLine: 'GPIO8' }, 'EBUSY', /GPIO8 is held by "spi0 CS0"/],
    [{ dcLine: 'GPIO99' }, 'SPI_BAD_CONFIG', /no GPIO line "GPIO99"/],
    [{ resetLine: '25' }, 'EBUSY', /25 is held by "node-red spi dc"/],
  ]) {
    it(`names the fault in ${JSON.stringify(lines)}, and sends nothing`, async () => {
      await assert.rejects(start({ ...TINY, ...lines }), { code, message });
      assert.deepEqual(
        readWire().transfers.filter(({ selected }) => selected.length > 0),
        [],
      );
    });
  }

  it('lets two displays share a D/C line', async () => {
    const flow = await startFlow(
      [2, 3].flatMap((n) => [
        { id: `dev${n}`, type: 'spi-device', path: '0.2', csLine: n === 3 ? 'GPIO5' : '' },
        { id: `node${n}`, type: 'spi-display', device: `dev${n}`, ...TINY, dcLine: 'GPIO25' },
      ]),
    );
    const fill = (...colours) =>
      Promise.all(colours.map((colour, n) => flow.ask({ fill: colour }, `node${n + 2}`)));
    await fill('black', 'black');
    clearWire();
    await fill('red', 'blue');
    assert.deepEqual(heard().entries, [...WHOLE, 'f800'.repeat(4)]);
    assert.deepEqual(heard({ select: 5 }).entries, [...WHOLE, '001f'.repeat(4)]);
  });
});
