const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { device, startMortal } = require('../support/dying');
const { out } = require('../support/pins');
const { pattern, until } = require('../support/util');
const { clearWire, readWire } = require('../support/wire');

/** The select lines of the shim's devices. */
const LINES = { '0.0': 8, 0.1: 7, 0.2: 6, 0.3: 4, '1.0': 18, 1.1: 17 };
const sentTo = (path) =>
  readWire()
    .assertions.filter(({ line }) => line === LINES[path])
    .map(({ tx }) => tx);
const written = (path, hex) => until(() => sentTo(path).includes(hex), `${hex} on ${path}`);
const on = (path, id, type, settings) => ({ id, type, device: `dev${path}`, ...settings });
const dac = (path, id, settings) => on(path, id, 'spi-dac', { chip: 'mcp4922', ...settings });
const chain = (id, pin, settings) =>
  on('0.0', id, 'spi-pins', { chip: '74hc595', pins: [pin], ...settings });

describe('outputs, when Node-RED ends', function () {
  this.timeout(120_000);
  let nodeRed;
  async function start(nodes, more = []) {
    clearWire();
    const devices = Object.keys(LINES).map((path) => device(`dev${path}`, path));
    nodeRed = await startMortal([...devices, ...more], nodes);
  }
  afterEach(() => nodeRed?.bury());

  it('go safe after a rejected promise, each as its node says, past all other work', async () => {
    await start(
      [
        dac('0.2', 'a', { safe: 5 }),
        dac('0.2', 'b', { channel: 'b', safeOnStop: false }),
        dac('1.1', 'far', { safe: 7 }),
        dac('gone', 'gone'),
        chain('pump', out(0, 'pump')),
        chain('valve', out(1, 'valve', { invert: true })),
        chain('lamp', out(2, 'lamp'), { safeOnStop: false }),
        on('0.1', 'stranger', 'spi-pins', { chip: 'mcp23s17', pins: [out(0, 'pump')] }),
        on('1.0', 'strip', 'ws2812', { chip: 'ws2801', count: 2, blankOnStop: true }),
        on('0.3', 'stream', 'mcp3008', { stream: true, rateHz: 1000, samples: 100 }),
        on('0.2', 'hog', 'spi-xfer'),
      ],
      [device('devgone', '9.9')],
    );
    await nodeRed.send('b', 0x222);
    await nodeRed.send('far', 0x333);
    await nodeRed.send('strip', '#ffffff');
    for (const id of ['pump', 'valve', 'lamp']) await nodeRed.send(id, { [id]: true });
    await nodeRed.send('a', 0x111);
    await Promise.all([written('0.0', '05'), written('0.2', '3111'), written('1.1', '3333')]);
    await written('1.0', 'ffffffffffff');
    // It holds the bus for ten minutes, while more of its kind and more levels wait behind it.
    await nodeRed.send('hog', [{ write: 'AA' }, ...Array(600).fill({ delayUs: 1e6 })], 5);
    await written('0.2', 'aa');
    await nodeRed.send('a', 0x444, 500);
    await nodeRed.send('pump', { pump: true }, 500);
    const toStranger = sentTo('0.1').length;

    assert.equal(await nodeRed.slip(), 1);
    const toDac = sentTo('0.2');
    assert.deepEqual(toDac.slice(toDac.indexOf('aa')), ['aa', '3005']);
    assert.deepEqual(sentTo('0.0').slice(-3), ['05', '06', '06']);
    assert.equal(sentTo('1.1').at(-1), '3007');
    assert.equal(sentTo('1.0').at(-1), '000000000000');
    assert.equal(sentTo('0.1').length, toStranger);
    assert.deepEqual(readWire().stillSelected, []);
  });

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    it(`go safe once on ${signal}`, async () => {
      await start([dac('0.2', 'a', { safe: 5 }), chain('pump', out(0, 'pump'))]);
      await nodeRed.send('a', 0x111);
      await nodeRed.send('pump', { pump: true });
      await Promise.all([written('0.2', '3111'), written('0.0', '01')]);
      nodeRed.child.kill(signal);
      await nodeRed.exited;
      const after = (list, hex) => list.slice(list.lastIndexOf(hex) + 1);
      assert.deepEqual(after(sentTo('0.2'), '3111'), ['3005']);
      assert.deepEqual(after(sentTo('0.0'), '01'), ['00']);
    });
  }
});

describe('a flash sector, when the process exits just as its erase is sent', () => {
  /** Runs in a process of its own, in the project's folder. */
  async function rewriteAndExit() {
    const { perform } = require('./build/chips/memories/operations');
    const { Link } = require('./build/lib/chip/link');
    const { Client } = require('./build/lib/device/client');
    const { openDevice } = require('./build/lib/red/device/open-device');
    const flash = openDevice('id', { path: '0.1', speedHz: 2e7 });
    const link = new Link(new Client(flash, 'node'), { maxHz: 5e7, modes: [0] });
    const write = (data) => {
      const request = { operation: 'write', address: 0, length: data.length, data };
      return link.operate(() => perform(link, { request, verify: true, onProgress() {} }));
    };
    await write(require('./test/support/util').pattern(8192).fill(0, 0, 1));
    flash.observer = ({ series }) => {
      if (series?.records[0] === 0x20) queueMicrotask(() => process.exit());
    };
    await write(Buffer.of(0x5a));
    process.exit(1);
  }

  it('is written back whole, and its neighbour is left alone', () => {
    clearWire();
    execFileSync(process.execPath, ['-e', `(${rewriteAndExit})()`]);
    const sent = sentTo('0.1');
    const pages = sent.slice(sent.indexOf('20000000')).filter((tx) => tx.startsWith('02'));
    const expected = pattern(8192).fill(0x5a, 0, 1).subarray(0, 4096);
    assert.equal(pages.map((tx) => tx.slice(8)).join(''), expected.toString('hex'));
    assert.deepEqual(readWire().stillSelected, []);
  });
});
