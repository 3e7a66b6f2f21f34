// Runs on the shim and on the kernel, which adds a GPIO select line.
const assert = require('node:assert/strict');
const { deploy, footprint, opened, startEmbedded } = require('../support/embedded');
const { hex, pattern, until } = require('../support/util');
const { rig, target } = require('../support/wire');
const { Ledger } = require('./ledger');

const BYTES = pattern(5000);

/** Between rounds a config node changes, or only a flow node, or both. */
function flow(round) {
  const speedHz = 20e6 + Math.floor(round / 2);
  const csLine = target === 'kernel' ? 'GPIO5' : '';
  return [
    { id: 'echo', type: 'spi-device', path: '1.0', speedHz: 20e6 },
    { id: 'memory', type: 'spi-device', path: '0.1', csLine, speedHz },
    { id: 'adc', type: 'spi-device', path: '0.0' },
    { id: 'xfer', type: 'spi-xfer', device: 'echo', name: `round ${round}` },
    { id: 'status', type: 'spi-read', device: 'memory', command: '05', intervalMs: 20 },
    { id: 'analogue', type: 'mcp3008', device: 'adc', channel: 4 },
  ];
}

describe(`deploys under traffic on the ${target}`, () => {
  let ledger;
  let traffic;
  before(() => startEmbedded());
  afterEach(async () => {
    clearInterval(traffic);
    ledger.close();
    await deploy([]);
    if (target === 'kernel') rig('log 1');
  });

  it('lose nothing, and leave descriptors, threads and memory level after 100', async () => {
    if (target === 'kernel') rig('log 0');
    ledger = new Ledger();
    const send = () => {
      if (ledger.waiting > 30) return;
      ledger.send('xfer', BYTES, BYTES);
      ledger.send('status', null, hex('00'));
      ledger.send('analogue', null, 512);
    };

    async function run(from, to) {
      traffic = setInterval(send, 1);
      for (let round = from; round < to; round++) {
        await deploy(flow(round), ['full', 'nodes', 'nodes', 'flows', 'nodes'][round % 5]);
        const { answered } = ledger;
        await until(() => ledger.answered >= answered + 3);
      }
      clearInterval(traffic);
      await opened(flow(to));
      await ledger.settled();
      return footprint();
    }

    const before = await run(0, 30);
    const after = await run(30, 130);
    assert.deepEqual([ledger.faults, ledger.codes], [[], {}]);
    assert.deepEqual([after.descriptors, after.threads], [before.descriptors, before.threads]);
    assert.ok(after.heapMb - before.heapMb < 3, `${before.heapMb} MB grew to ${after.heapMb}`);

    await deploy([]);
    const stopped = footprint();
    assert.equal(stopped.threads, after.threads - 2);
    // Three devices, two eventfds for each bus's thread, and on the kernel the select line.
    assert.equal(stopped.descriptors, after.descriptors - (target === 'kernel' ? 8 : 7));
  }).timeout(900_000);
});
