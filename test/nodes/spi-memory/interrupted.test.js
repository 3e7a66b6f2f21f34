// What a flash holds when its rewriting is cut short. test/shim/exit.test.js has a real exit.
const assert = require('node:assert/strict');
const { startFlash } = require('../../support/memory');
const { pattern } = require('../../support/util');

const KIB = 1024;

/** Calls back once the code that sends the first erase has returned, before anything is answered. */
function afterErase(flow, act) {
  const { device } = flow.node('dev');
  device.observer = ({ series }, client) => {
    if (![0x20, 0xd8].includes(series?.records[0])) return;
    device.observer = undefined;
    queueMicrotask(() => act(client));
  };
}

function refuseAllElse({ device }) {
  device.ready().port.run = () => assert.fail('Nothing more may be sent.');
}

describe('spi-memory, cut short', () => {
  for (const part of ['nor', 'nor-sst25vf016b', 'nor-mx25l6405', 'nor-s25fl064a', 'nor-m25p10']) {
    it(`has given the bus all that restores a sector of ${part} along with its erase`, async () => {
      const { flow, cells, write } = await startFlash(part, { unlock: true });
      cells.set(pattern(128 * KIB));
      const expected = Buffer.from(cells);
      cells[0x12345] = 0x00;
      expected[0x12345] = 0x5a;
      afterErase(flow, refuseAllElse);
      await assert.rejects(write(0x12345, [0x5a]), /Nothing more may be sent/);
      assert.ok(expected.equals(cells));
    });
  }

  for (const [part, done] of [
    ['nor', 0x1000 - 100],
    ['nor-sst25vf016b', 0x1000 - 100],
    ['nor-m25p10', 0x8000 - 100],
    ['nor-mx25l6405', 0x10000 - 100],
  ]) {
    it(`stops a long write on ${part} after the sector in hand, and says where`, async () => {
      const { flow, cells, write } = await startFlash(part, { unlock: true });
      cells.set(pattern(128 * KIB, 1));
      const data = pattern(100_000, 2);
      const expected = Buffer.from(cells);
      expected.set(data.subarray(0, done), 100);
      afterErase(flow, (client) => client.abort());
      const message = new RegExp(`after ${done} of 100000 bytes`);
      await assert.rejects(write(100, data), { code: 'SPI_CLOSED', message });
      assert.match(flow.warnings(), message);
      assert.ok(expected.equals(cells));
    });
  }
});
