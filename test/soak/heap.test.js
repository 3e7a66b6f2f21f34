// Runs on the shim, under a small heap. If a backlog is not refused in time, the process dies.
const assert = require('node:assert/strict');
const { EventEmitter } = require('node:events');
const { RED, deploy, nodeById, opened, startEmbedded } = require('../support/embedded');
const { until } = require('../support/util');

const MIB = 2 ** 20;
const HEAP = Number(/--max-old-space-size=(\d+)/.exec(process.execArgv.join(' '))[1]) * MIB;
/** What docs/nodes.md promises for all nodes together. */
const BUDGET = HEAP / 3;

const list = (length, make) => Array.from({ length }, (_, at) => make(at));
const numbers = (length) => new Array(length).fill(7);
/** Flat and unshared, as from a file or a broker. */
const text = (length, piece) => Buffer.alloc(length, piece).toString();
const tree = (depth) => (depth ? { left: tree(depth - 1), right: tree(depth - 1) } : { n: 0.5 });
const bytes = (length) => Buffer.alloc(length, 1);

const XFER = { type: 'spi-xfer', path: '0.2' };
const WRITE = { type: 'spi-write', path: '0.2' };
const READ = { type: 'spi-read', path: '0.2' };
const STRIP = { type: 'ws2812', path: 'sim:ws2812', count: 300 };
const DISPLAY = { type: 'spi-display', path: 'sim:ssd1306', chip: 'ssd1306' };
const MEMORY = { type: 'spi-memory', path: 'sim:25lc256', chip: '25lc256', operation: 'write' };
const DAC = { type: 'spi-dac', path: 'sim:mcp4922', chip: 'mcp4922', input: 'ratio' };
const SENSOR = { type: 'spi-sensor', path: 'sim:adxl345', chip: 'adxl345' };
const PINS = {
  type: 'spi-pins',
  path: 'sim:mcp23s17',
  chip: 'mcp23s17',
  pins: [{ pin: 0, name: 'pump', direction: 'out' }],
};

/** By what is sent: the node, a message, and whether its device is held up, as when it opens. */
const FLOODS = {
  'small Buffers': [XFER, () => ({ payload: Buffer.of(1, 2, 3) })],
  'arrays of numbers': [XFER, () => ({ payload: numbers(1000) })],
  'arrays for a device that is held up': [XFER, () => ({ payload: numbers(1000) }), true],
  text: [{ ...WRITE, strings: 'utf8' }, () => ({ payload: text(60_000, 'a') })],
  'lists of steps': [
    XFER,
    () => ({ payload: list(500, (at) => (at % 2 ? { read: 1 } : { write: 1 })) }),
    true,
  ],
  'views of larger Buffers': [XFER, () => ({ payload: bytes(MIB).subarray(0, 3) })],
  'hex text with a long note': [
    WRITE,
    () => ({ payload: text(2000, 'a5'), note: text(60_000, 'a') }),
  ],
  'nested objects': [WRITE, () => ({ payload: 1, tree: tree(8) })],
  'a Map': [WRITE, () => ({ payload: 1, map: new Map(list(50, (at) => [at, bytes(2000)])) })],
  'HTTP requests': [
    WRITE,
    () => ({ payload: 1, req: Object.assign(new EventEmitter(), { body: bytes(100_000) }) }),
  ],
  'messages that wait for JSONata': [
    { ...XFER, data: 'payload', dataType: 'jsonata' },
    () => ({ payload: 1, rest: numbers(1000) }),
  ],
  'reads that become arrays': [{ ...READ, length: 50_000, output: 'array' }, () => ({})],
  'blocks of conversions': [
    { type: 'mcp3008', path: '1.1', channel: '0', samples: 10_000, reduce: 'none' },
    () => ({}),
  ],
  'requests for blocks of samples': [{ ...SENSOR, samples: 1000, reduce: 'none' }, () => ({})],
  'arrays of colours': [STRIP, () => ({ payload: list(300, (r) => ({ r: r % 256, g: 0, b: 9 })) })],
  pictures: [
    { ...DISPLAY, path: 'sim:ili9341', chip: 'ili9341' },
    () => ({ payload: bytes(240 * 320 * 2) }),
  ],
  'writes to a memory': [MEMORY, () => ({ payload: numbers(10_000) })],
  'requests for a card': [
    { type: 'spi-rfid', path: 'sim:mfrc522', intervalMs: 0 },
    () => ({ rest: numbers(5000) }),
  ],
  levels: [DAC, () => ({ payload: 0.5, rest: numbers(5000) })],
  'commands for pins': [PINS, () => ({ payload: { pump: true }, rest: numbers(5000) })],
};

function memoryInUse() {
  globalThis.gc();
  // The first only starts to free the Buffers.
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

describe(`under a heap of ${HEAP / MIB} MB`, () => {
  /** By node: how many messages have ended with each code, or with `ok`. */
  let ends;
  let devices;
  let letGo;

  before(async () => {
    await startEmbedded();
    RED.hooks.add('onComplete.heap', ({ node: { id }, error }) => {
      const code = error?.code ?? 'ok';
      if (ends[id]) ends[id][code] = (ends[id][code] ?? 0) + 1;
    });
  });

  afterEach(async () => {
    // A stop would give the backlog five seconds.
    for (const device of devices) for (const client of device.clients) client.abort();
    letGo.splice(0).forEach((go) => go());
    await deploy([]);
  });

  /** Each node gets a config node of its own. */
  async function start(nodes) {
    const flow = Object.entries(nodes).flatMap(([id, { path, ...settings }]) => [
      { id: `${id}-device`, type: 'spi-device', path },
      { id, device: `${id}-device`, ...settings },
    ]);
    ends = Object.fromEntries(Object.keys(nodes).map((id) => [id, {}]));
    letGo = [];
    await deploy(flow);
    await opened(flow);
    devices = Object.keys(nodes).map((id) => nodeById(`${id}-device`).device);
  }

  function holdUp(id) {
    const [client] = nodeById(`${id}-device`).device.clients;
    client.operate(0, () => new Promise((go) => letGo.push(go))).catch(() => {});
  }

  /** Nothing can be answered meanwhile, so the wire's speed and the machine's do not matter. */
  function fill(id, make) {
    const { backlog } = nodeById(`${id}-device`).device;
    for (let waiting = -1; backlog.messages > waiting;) {
      waiting = backlog.messages;
      nodeById(id).receive(make());
    }
    return backlog.messages;
  }

  async function ask(id, msg) {
    ends[id] = {};
    nodeById(id).receive(msg);
    return until(() => Object.keys(ends[id])[0]);
  }

  for (const [name, [node, make, isHeldUp]] of Object.entries(FLOODS)) {
    it(`a flood of ${name} is refused within one node's share`, async () => {
      await start({ node });
      if (isHeldUp) holdUp('node');
      const before = memoryInUse();
      const waiting = fill('node', make);
      const held = memoryInUse() - before;
      await until(() => ends.node.SPI_QUEUE_FULL);
      assert.deepEqual(
        Object.keys(ends.node).filter((code) => code !== 'ok'),
        ['SPI_QUEUE_FULL'],
      );
      // Two thirds, and a margin for what else the process has done meanwhile.
      assert.ok(held < 0.75 * BUDGET && waiting > 50, `${waiting} messages hold ${held} bytes`);
    });
  }

  it('replies that come all at once fit', async () => {
    await start({ node: { ...READ, length: 50_000, output: 'array' } });
    const kept = [];
    nodeById('out').onMessage = (msg) => kept.push(msg);
    const before = memoryInUse();
    const waiting = fill('node', () => ({}));
    await until(() => kept.length === waiting);
    assert.ok(memoryInUse() - before < BUDGET);
  });

  it('a flood whose memory cannot be weighed is refused too', async () => {
    await start({ node: WRITE });
    fill('node', () => {
      const hidden = numbers(30_000);
      return { payload: 1, reveal: () => hidden };
    });
    await until(() => ends.node.SPI_QUEUE_FULL);
  });

  it('twenty stuck nodes share one budget, and the healthy ones work on', async () => {
    const stuck = list(20, (at) => `stuck${at}`);
    const healthy = { xfer: XFER, pins: PINS, dac: DAC, strip: STRIP, display: DISPLAY };
    await start({ ...Object.fromEntries(stuck.map((id) => [id, WRITE])), ...healthy });
    assert.equal(await ask('pins', { payload: { pump: true } }), 'ok');
    const before = memoryInUse();
    for (const id of stuck) {
      holdUp(id);
      fill(id, () => ({ payload: numbers(1000) }));
    }
    assert.ok(memoryInUse() - before < BUDGET);

    const commands = { pins: { pump: false }, dac: 0, strip: 'off' };
    for (const [id, payload] of Object.entries(commands)) {
      ends[id] = {};
      for (let n = 0; n < 100; n++) nodeById(id).receive({ payload, rest: numbers(100) });
      await until(
        () => ends[id].ok === 100,
        () => JSON.stringify(ends[id]),
      );
    }
    assert.equal(await ask('xfer', { payload: bytes(10) }), 'ok');
    assert.equal(await ask('display', { payload: 'Hello' }), 'ok');
  });

  it('one stuck node leaves room for the burst and the large message of another', async () => {
    await start({ stuck: WRITE, xfer: XFER });
    holdUp('stuck');
    fill('stuck', () => ({ payload: numbers(1000) }));
    for (let n = 0; n < 5000; n++) nodeById('xfer').receive({ payload: Buffer.of(1) });
    await until(
      () => ends.xfer.ok === 5000,
      () => JSON.stringify(ends.xfer),
    );
    assert.equal(await ask('xfer', { payload: bytes(16 * MIB) }), 'ok');
  });

  it('a single message may be larger than the budget, and does not shut others out', async () => {
    await start({ stuck: WRITE, xfer: XFER });
    holdUp('stuck');
    for (const payload of [1, numbers(16 * MIB), 2]) nodeById('stuck').receive({ payload });
    assert.equal(await ask('xfer', { payload: bytes(MIB) }), 'ok');
    letGo.pop()();
    await until(
      () => ends.stuck.ok === 3,
      () => JSON.stringify(ends.stuck),
    );
  });

  it('the pieces of one large Buffer count it once', async () => {
    await start({ node: WRITE });
    const file = bytes(8 * MIB);
    for (let at = 0; at < file.length; at += 4096)
      nodeById('node').receive({ payload: file.subarray(at, at + 4096), file });
    await until(
      () => ends.node.ok === 2048,
      () => JSON.stringify(ends.node),
    );
  });
});
