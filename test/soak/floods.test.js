// Runs on the shim, with no wire log and no time on the wire.
const assert = require('node:assert/strict');
const { deploy, footprint, opened, startEmbedded } = require('../support/embedded');
const { hex, pattern } = require('../support/util');
const { Ledger } = require('./ledger');

const FLOW = [
  { id: 'echo0', type: 'spi-device', path: '0.2' },
  { id: 'echo1', type: 'spi-device', path: '1.0', mode: 3 },
  { id: 'flash', type: 'spi-device', path: '0.1' },
  { id: 'adc', type: 'spi-device', path: '1.1' },
  { id: 'xfer', type: 'spi-xfer', device: 'echo0' },
  { id: 'steps', type: 'spi-xfer', device: 'echo1', output: 'hex' },
  { id: 'write', type: 'spi-write', device: 'echo1' },
  { id: 'id', type: 'spi-read', device: 'flash', command: '9f', length: 3 },
  { id: 'analogue', type: 'mcp3008', device: 'adc', chip: 'mcp3208', channel: 'msg' },
];
const CODES = [0, 1, 585, 1365, 2048, 2730, 4094, 4095];

describe('a flood', () => {
  let ledger;
  before(() => startEmbedded());
  beforeEach(() => deploy(FLOW).then(() => opened(FLOW)));
  afterEach(async () => {
    ledger.close();
    await deploy([]);
  });

  function sendMixed(n) {
    const bytes = pattern(n % 1000 === 0 ? 10_000 : 1 + (n % 23), n);
    const text = bytes.toString('hex');
    if (n % 5 === 0) ledger.send('xfer', bytes, Buffer.from(bytes));
    else if (n % 5 === 1) ledger.send('steps', [{ write: 1 }, { transfer: text }], [text]);
    else if (n % 5 === 2) ledger.send('write', text, text);
    else if (n % 5 === 3) ledger.send('id', null, hex('ef4016'));
    else ledger.send('analogue', n % 8, CODES[n % 8]);
  }

  it('of a million mixed messages loses, reorders and corrupts none, in level memory', async () => {
    let sent = 0;
    let goal = 0;
    let finish;
    const topUp = () => {
      while (sent < goal && ledger.waiting < 500) sendMixed(sent++);
      if (ledger.waiting === 0) finish();
    };
    const runTo = async (count) => {
      goal = count;
      await new Promise((resolve) => {
        finish = resolve;
        topUp();
      });
      return footprint();
    };
    ledger = new Ledger(topUp);

    const before = await runTo(200_000);
    const after = await runTo(1_000_000);
    assert.deepEqual([ledger.answered, ledger.faults, ledger.codes], [1_000_000, [], {}]);
    assert.ok(after.heapMb - before.heapMb < 2, `${before.heapMb} MB grew to ${after.heapMb}`);
    // 800,000 leaks of the smallest native allocation would be 25 MB.
    assert.ok(after.rssMb - before.rssMb < 20, `${before.rssMb} MB grew to ${after.rssMb}`);
  }).timeout(600_000);

  it('is refused past 100,000 waiting messages, on that device alone', async () => {
    ledger = new Ledger();
    for (let n = 0; n < 100_010; n++) ledger.send('xfer', n & 255, Buffer.of(n & 255));
    ledger.send('id', null, hex('ef4016'));
    await ledger.settled();
    assert.deepEqual([ledger.faults, ledger.codes], [[], { SPI_QUEUE_FULL: 10 }]);
    assert.equal(ledger.answered, 100_001);
  });

  it("does not shut out another node of its device, at either of the device's limits", async () => {
    ledger = new Ledger();
    const bytes = Buffer.alloc(2 ** 24, 7);
    for (let n = 0; n < 4; n++) ledger.send('write', bytes, bytes);
    for (let n = 4; n < 100_000; n++) ledger.send('write', '', '');
    ledger.send('steps', '01', '01');
    await ledger.settled();
    assert.deepEqual([ledger.answered, ledger.faults, ledger.codes], [100_001, [], {}]);
  });

  it('is refused past 64 MiB, and taken again once that has drained', async () => {
    ledger = new Ledger();
    const bytes = Buffer.alloc(2 ** 24, 7);
    for (let n = 0; n < 6; n++) ledger.send('write', bytes, bytes);
    await ledger.settled();
    ledger.send('write', bytes, bytes);
    await ledger.settled();
    assert.deepEqual(
      [ledger.answered, ledger.faults, ledger.codes],
      [5, [], { SPI_QUEUE_FULL: 2 }],
    );
  });
});
