const { pbkdf2 } = require('node:crypto');
const { promisify } = require('node:util');
const { pattern } = require('../support/util');
const { figure, print, printWire, race, start } = require('./measure');

const NOTHING = { id: 'a node that does nothing', type: 'nothing' };

/** The packages that can make any transfer. */
const PEERS = ['spi-device', 'pi-spi'];

/** Races our node against the peers, and prints its ratios to the wire and to the fastest peer. */
async function compare(id, peers, wireSeconds, options) {
  const results = await race([id, ...peers, NOTHING.id], options);
  const [fastest] = peers.toSorted((a, b) => results[b].rate - results[a].rate);
  const ratio = (key) => `${figure(results[id][key] / results[fastest][key])}×`;
  printWire(wireSeconds, results[id].rate);
  print(
    'against the fastest peer',
    `${fastest}: ${ratio('rate')} its rate, ${ratio('cpuUs')} its CPU`,
  );
}

async function threeBytes({ around = (run) => run(), inFlight }) {
  const device = { path: '0.2', speedHz: 10e6 };
  await start([
    { id: 'dev', type: 'spi-device', ...device },
    { id: 'spi-xfer', type: 'spi-xfer', device: 'dev' },
    ...PEERS.map((id) => ({ id, type: `peer-${id}`, ...device })),
    NOTHING,
  ]);
  const payload = Buffer.of(1, 128, 0);
  await around(() =>
    compare('spi-xfer', PEERS, 24 / device.speedHz, { payload: () => payload, inFlight }),
  );
}

/** Keeps all four threads of libuv's pool at work while `run` runs. */
async function withBusyPool(run) {
  let busy = true;
  const jobs = Array.from({ length: 4 }, async () => {
    while (busy) await promisify(pbkdf2)('password', 'salt', 20_000, 64, 'sha512');
  });
  const result = await run();
  busy = false;
  await Promise.all(jobs);
  return result;
}

module.exports = {
  '3 bytes at 10 MHz, one at a time': () => threeBytes({}),
  '3 bytes at 10 MHz, 256 in flight': () => threeBytes({ inFlight: 256 }),
  "3 bytes at 10 MHz, with libuv's pool busy": () => threeBytes({ around: withBusyPool }),

  async 'Eight MCP3008 channels at 1.35 MHz'() {
    const device = { path: '0.0', speedHz: 1.35e6 };
    const peers = ['mcp-spi-adc', ...PEERS];
    await start([
      { id: 'dev', type: 'spi-device', ...device },
      { id: 'mcp3008', type: 'mcp3008', device: 'dev', channel: 'all' },
      ...peers.map((id) => ({ id, type: `scan-${id}`, ...device })),
      NOTHING,
    ]);
    // Within an ioctl, the kernel leaves a chip deselected for 10 µs between conversions.
    await compare('mcp3008', peers, (8 * 24) / device.speedHz + 7 * 10e-6, {});
  },

  // pi-spi cannot keep the chip selected from one ioctl to the next, so it cannot do this.
  async 'Writing 115,200 bytes at 62.5 MHz'() {
    const device = { path: '0.3', speedHz: 62.5e6 };
    await start([
      { id: 'dev', type: 'spi-device', ...device },
      { id: 'spi-write', type: 'spi-write', device: 'dev' },
      { id: 'spi-device', type: 'peer-chunked-write', ...device },
      NOTHING,
    ]);
    const frame = pattern(115_200);
    await compare('spi-write', ['spi-device'], (frame.length * 8) / device.speedHz, {
      payload: () => frame,
    });
  },
};
