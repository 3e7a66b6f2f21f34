// Streams and ready lines, with the kernel's own GPIO events.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { Client } = require('../../build/lib/device/client');
const { startFlow, startNode, stopFlow } = require('../support/flow');
const { useModelBus } = require('../support/model-bus');
const { busThreads } = require('../support/shim-chips');
const { collect, numbersOf } = require('../support/streams');
const { hex, sleep, until } = require('../support/util');
const { readWire, rig } = require('../support/wire');

const READ_ID = { type: 'spi-read', command: '9F', length: 3, readyLine: 'GPIO22' };
const FLASH = { id: 'dev', type: 'spi-device', path: '0.1' };

/** Edges that the messages account for. */
const counted = (outputs) => outputs.reduce((sum, { sampling }) => sum + 1 + sampling.lost, 0);

/** A line that is active gives one read when it is requested, which shows that it has been. */
async function startListening(nodes, activeLevel = 0) {
  rig(`level 22 ${activeLevel}`);
  const flow = await startFlow(nodes, { opened: false });
  const readers = nodes.filter(({ readyLine }) => readyLine).length;
  await until(() => flow.outputs.length === readers);
  rig(`level 22 ${1 - activeLevel}`);
  flow.outputs.length = 0;
  return flow;
}

describe('a ready line', () => {
  afterEach(async () => {
    await stopFlow();
    rig('level 22 1');
  });

  for (const [readyEdge, level] of Object.entries({ falling: 0, rising: 1 })) {
    it(`reads once for each ${readyEdge} edge, and not for the other`, async () => {
      const flow = await startListening([FLASH, { id: 'node', ...READ_ID, readyEdge }], level);
      rig('clear');
      for (let edges = 1; edges <= 3; edges++) {
        rig(`level 22 ${level}`);
        await until(() => flow.outputs.length === edges);
        rig(`level 22 ${1 - level}`);
      }
      await flow.send();
      assert.deepEqual(flow.outputs[0].payload, hex('ef4016'));
      assert.deepEqual(
        flow.outputs.map(({ sampling }) => sampling?.index),
        [1, 2, 3, undefined],
      );
      assert.equal(readWire().sent.filter((tx) => tx === '9f000000').length, 4);
    });
  }

  it("accounts for every edge of a burst that overflows the kernel's buffer, in each node that shares it", async () => {
    const nodes = ['a', 'b'].map((id, at) => ({ id, ...READ_ID, length: at + 1 }));
    const flow = await startListening([FLASH, ...nodes]);
    rig('pulses 22 2000');
    const totals = () =>
      [1, 2].map((length) =>
        counted(flow.outputs.filter(({ payload }) => payload.length === length)),
      );
    await until(() => totals().every((total) => total >= 2000), totals);
    await sleep(100);
    assert.deepEqual(totals(), [2000, 2000]);
  });

  it('is read late if its edge is lost, and only once while it stays active', async () => {
    const flow = await startListening([FLASH, { id: 'node', ...READ_ID }]);
    // With nothing else to do, the thread wakes only to look at the level.
    const twoLooks = async () => {
      await until(() => busThreads()[0].state === 'S');
      const [{ sleeps }] = busThreads();
      await until(() => busThreads()[0].sleeps >= sleeps + 2);
    };
    await twoLooks();
    rig('lose-edge 22');
    rig('level 22 0');
    await until(() => flow.outputs.length > 0);
    await twoLooks();
    await flow.send();
    assert.deepEqual(
      flow.outputs.map(({ sampling }) => sampling?.late),
      [1, undefined],
    );
  });

  it('lets the thread sleep while it is idle, and forgets the edges of a pause', async () => {
    const flow = await startListening([FLASH, { id: 'node', ...READ_ID }]);
    await until(async () => {
      const [{ sleeps, state }] = busThreads();
      await sleep(300);
      return state === 'S' && busThreads()[0].sleeps === sleeps;
    });
    flow.node('node').receive({ payload: false });
    await until(() => flow.status() === 'paused');
    rig('pulses 22 100');
    rig('level 22 0');
    flow.node('node').receive({ payload: true });
    await until(() => flow.outputs.length > 0);
    assert.deepEqual(
      flow.outputs.map(({ sampling }) => [sampling.index, sampling.lost]),
      [[1, 0]],
    );
  });

  it('names who holds it, and says how it may be shared', async () => {
    const flow = await startFlow(
      [
        FLASH,
        { id: 'other', type: 'spi-device', path: '1.0' },
        { id: 'a', ...READ_ID },
        { id: 'b', ...READ_ID, device: 'other' },
        { id: 'c', ...READ_ID, readyLine: 'GPIO8' },
      ],
      { opened: false },
    );
    const errors = () =>
      flow.errors.map(({ error }) => `${error.code} ${error.message}`).join('\n');
    await until(
      () => /EBUSY.*GPIO8 is held by/.test(errors()) && /EBUSY.*GPIO22/.test(errors()),
      errors,
    );
  });

  it('is watched again when its device is back, at real-time priority', async () => {
    const device = { ...FLASH, path: '2.0', realTime: true };
    const flow = await startListening([device, { id: 'node', ...READ_ID }]);
    rig('unplug');
    await until(() => flow.errors.length > 0).finally(() => rig('plug'));
    assert.equal(flow.errors[0].error.code, 'ESHUTDOWN');
    rig('level 22 0');
    await until(() => flow.outputs.length > 0);
    assert.equal(flow.outputs[0].sampling.index, 1);
    assert.equal(busThreads()[0].policy, 1);
  });
});

describe('a paced stream', () => {
  it('is woken with no slack, also once real-time priority has been withdrawn', async () => {
    const flow = await startFlow([FLASH, { ...FLASH, id: 'urgent', path: '0.2', realTime: true }]);
    await until(() => busThreads()[0].policy === 1);
    await flow.node('urgent').device.close();
    const [{ task, policy }] = busThreads();
    assert.equal(policy, 0);
    assert.equal(fs.readFileSync(`/proc/${task}/timerslack_ns`, 'utf8'), '1\n');
  });

  it('reports a failed transfer, goes on, and counts the gap', async () => {
    const settings = { channel: 3, stream: true, rateHz: 50, samples: 2, reduce: 'mean' };
    const flow = await startNode('mcp3008', settings, { path: '0.0' });
    await until(() => flow.outputs.length > 0);
    rig('fail 1');
    await until(() => flow.errors.length > 0);
    const before = flow.outputs.length;
    const { payload, sampling } = await until(() => flow.outputs[before]);
    assert.equal(flow.errors[0].error.code, 'EIO');
    assert.equal(payload, 341);
    // It starts again after a second.
    assert.ok(sampling.lost >= 49);
  });
});

describe('an interrupt line', () => {
  const bus = useModelBus();

  /** Holds the line low until it has been read so many times. */
  const interrupter = (pending) => ({
    pending,
    exchange(_mosi, miso) {
      miso.set([0, 0, 0, this.pending]);
      this.pending = Math.max(0, this.pending - 1);
    },
    ready() {
      return { level: this.pending > 0 ? 0 : 1 };
    },
  });

  it('is served for two chips until both have let go, though that makes no edge', async () => {
    const chips = [0, 1].map((select) =>
      bus().add(interrupter(2 + 2 * select), select, { ready: 22 }),
    );
    const devices = ['4.0', '4.1'].map((path) => ({ id: `at ${path}`, type: 'spi-device', path }));
    const flow = await startFlow(devices);
    const clients = devices.map(({ id }) => new Client(flow.node(id).device, id));
    const ready = { line: 'GPIO22', edge: 'falling', kind: 'interrupt' };
    const request = { read: { steps: [{ read: 4 }] }, samples: 1, ready };
    const streams = await Promise.all(clients.map((client) => collect(client, request)));
    const served = () =>
      streams.map(({ blocks }) => blocks.flatMap(numbersOf).filter(Boolean).join(''));
    await until(() => String(served()) === '21,4321', served);
    chips[0].pending = 1;
    chips[0].wake();
    await until(() => String(served()) === '211,4321', served);
    await Promise.all(clients.map((client) => client.close()));
  });
});
