// Bus 3 has the faults of a Jetson's driver. test/contract runs on it too.
const assert = require('node:assert/strict');
const { openDevice } = require('../../build/lib/red/device/open-device');
const { runPlan } = require('../../build/lib/device/port');
const { plan } = require('../../build/lib/plan/planner');
const { startNode } = require('../support/flow');
const { hex, pattern, until } = require('../support/util');
const { clearWire, readWire } = require('../support/wire');

describe('a plan for a Pi on the Jetson bus', () => {
  let device;
  before(async () => {
    device = openDevice('raw', { path: '3.2' });
    await until(() => device.state.kind === 'ready');
  });
  after(() => device.close());

  async function sent(...steps) {
    const { port, wiring } = device.ready();
    clearWire();
    await runPlan(port, plan({ steps }, { ...wiring, quirks: {} }));
    return readWire().sent;
  }

  it('reaches the chip only up to the first deselect', async () => {
    assert.deepEqual(await sent({ write: hex('01') }, { deselect: true }, { write: hex('02') }), [
      '01',
    ]);
  });

  it('loses the select before its last chunk', async () => {
    assert.equal((await sent({ write: pattern(5000) })).length, 2);
  });

  it('times out after a second', async () => {
    await assert.rejects(sent({ write: pattern(200), speedHz: 1000 }), { code: 'EIO' });
  });
});

describe('the nodes on the Jetson bus', () => {
  it('wait inside an assertion', async () => {
    const flow = await startNode('spi-xfer', {}, { path: '3.2' });
    await flow.ask([{ write: 1 }, { delayUs: 60_000 }, { write: 2 }]);
    const { sent, transfers, stillSelected } = readWire();
    assert.deepEqual([sent, stillSelected], [['0102'], []]);
    assert.ok(transfers[1].ns - transfers[0].ns >= 60e6);
  });

  it('send what takes over a second in one assertion', async () => {
    const flow = await startNode('spi-xfer', {}, { path: '3.2', speedHz: '10k' });
    assert.deepEqual(await flow.ask(pattern(1400)), pattern(1400));
    assert.deepEqual(readWire().sent, [pattern(1400).toString('hex')]);
  });

  it('write and read a flash', async () => {
    const flow = await startNode('spi-xfer', {}, { path: '3.1' });
    const answer = await flow.ask([
      { write: '06' },
      { deselect: true },
      { write: '02 00 10 00 c0 ff ee' },
      { deselect: true },
      { delayUs: 1000 },
      { write: '03 00 10 00' },
      { read: 5000 },
    ]);
    assert.deepEqual(answer, [Buffer.concat([hex('c0ffee'), Buffer.alloc(4997, 0xff)])]);
  });

  it('refuse the word sizes that it garbles, and send nothing', async () => {
    const refusal = { code: 'SPI_UNSUPPORTED', message: /24 is garbled/ };
    const wide = await startNode('spi-xfer', {}, { path: '3.2', bitsPerWord: 24 });
    await assert.rejects(wide.ask([1]), refusal);
    const flow = await startNode('spi-xfer', {}, { path: '3.2' });
    await assert.rejects(flow.ask([{ write: 1 }, { write: [1], bitsPerWord: 24 }]), refusal);
    assert.equal(readWire().ioctls, 0);
  });
});
