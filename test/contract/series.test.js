// A series of commands with a wait after each. An echo gives any answer that a test asks of it.
const assert = require('node:assert/strict');
const { Client } = require('../../build/lib/device/client');
const { openDevice } = require('../../build/lib/red/device/open-device');
const { bus, onEachBus } = require('../support/buses');
const { hex, until } = require('../support/util');
const { clearWire, readWire } = require('../support/wire');

const question = (sent, expect, mask) => ({
  steps: [{ transfer: hex(sent) }],
  expect: hex(expect),
  mask: mask && hex(mask),
});

const echo = { exchange: (mosi, miso) => miso.set(mosi) };

const threeRounds = (more) => ({
  steps: [{ transfer: hex('06') }, { deselect: true }, { write: hex('0000') }],
  rounds: 3,
  series: { records: hex('a1a2 b1b2 c1c2'), until: question('05', '05'), limitUs: 1e6, ...more },
});

onEachBus('a series', () => {
  let device;
  let client;
  async function open(settings) {
    device = openDevice('id', { path: bus.echo, ...settings }, () => echo);
    client = new Client(device, 'a');
    await until(() => device.state.kind === 'ready');
    clearWire();
  }
  afterEach(() => client.close().then(() => device.close()));

  it("sends each round's record, and asks after each", async () => {
    await open();
    const { bytes } = await client.send(threeRounds(), 'whole');
    assert.deepEqual(bytes, hex('06 06 06'));
    assert.equal(readWire().sent.join(' '), '06 a1a2 05 06 b1b2 05 06 c1c2 05');
  });

  it('compares only the bits of the mask, in either bit order', async () => {
    await open({ lsbFirst: true });
    await client.send(threeRounds({ until: question('0f 80', '01 80', 'f1 80') }), 'whole');
    // A Jetson reverses the bits itself, which the log does not show.
    const expected = bus.isJetson ? '06 a1a2 0f80' : '60 8545 f001';
    assert.equal(readWire().sent.slice(0, 3).join(' '), expected);
  });

  it('runs only if its first question is answered as it expects', async () => {
    await open();
    const skipped = await client.send(threeRounds({ onlyIf: question('1234', '1235') }), 'whole');
    assert.deepEqual([skipped.bytes.length, readWire().sent], [0, ['1234']]);
    clearWire();
    await client.send(threeRounds({ onlyIf: question('1234', '1234') }), 'whole');
    assert.equal(readWire().sent.join(' '), '1234 06 a1a2 05 06 b1b2 05 06 c1c2 05');
  });

  it('gives up after its time limit, and the next transaction runs', async () => {
    await open();
    const stuck = client.send(threeRounds({ until: question('05', '04'), limitUs: 2e4 }), 'whole');
    const next = client.send({ steps: [{ write: hex('77') }] }, 'whole');
    await Promise.all([assert.rejects(stuck, { code: 'ETIME' }), next]);
    const { sent, stillSelected } = readWire();
    assert.match(sent.join(' '), /^06 a1a2 (05 )+77$/);
    assert.deepEqual(stillSelected, []);
  });

  it('leaves the bus to others while it waits', async () => {
    await open();
    const stuck = client.send(
      threeRounds({ until: question('05', '04'), limitUs: 6e8 }),
      'stoppable',
    );
    await until(() => readWire().sent.includes('05'));
    await client.send({ steps: [{ write: hex('77') }] }, 'express');
    await until(() => /05 77 05/.test(readWire().sent.join(' ')));
    client.abort();
    await assert.rejects(stuck, { code: 'SPI_CLOSED' });
  });
});
