// Runs on each machine of running.test.js, in an unpacked release.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { loadAddon } = require('../../build/lib/linux/addon');
const { Reports } = require('../../build/lib/linux/reports');
const { Client } = require('../../build/lib/device/client');
const { openDevice } = require('../../build/lib/red/device/open-device');
const { hex, pattern } = require('../support/util');
const { ECHO, clearWire, readWire } = require('../support/wire');

async function transact(path, transaction) {
  const device = openDevice('device', { path });
  clearWire();
  const reply = await new Promise((resolve) =>
    new Client(device, 'node').run(transaction, resolve),
  );
  await device.close();
  if (reply instanceof Error) throw reply;
  return reply;
}

const { TEST_ARCH: arch, LIBC: libc } = process.env;

describe('the addon', () => {
  it('is the prebuild for this machine, on its C library', () => {
    loadAddon();
    const mapped = fs.readFileSync('/proc/self/maps', 'utf8');
    assert.equal(process.arch, arch);
    assert.match(mapped, new RegExp(`/prebuilds/linux-${arch}/spidev\\.${libc}\\.node`));
    assert.equal(mapped.includes('/libc.so.6'), libc === 'glibc');
  });

  it('echoes 10,000 bytes in one assertion and three ioctls', async () => {
    const transfer = pattern(10_000);
    assert.deepEqual((await transact(ECHO, { steps: [{ transfer }] })).bytes, transfer);
    const { sent, ioctls } = readWire();
    assert.deepEqual([sent, ioctls], [[transfer.toString('hex')], 3]);
  });

  // Timed waits are where the two sizes of time_t on 32-bit systems go wrong.
  it('paces conversions of an MCP3008', async () => {
    const paced = { steps: [{ transfer: hex('01 f0 00') }], rounds: 3, rateHz: 20 };
    const { bytes, spanUs } = await transact('/dev/spidev0.0', paced);
    assert.deepEqual(bytes, hex('fffbff'.repeat(3)));
    assert.ok(spanUs >= 100_000, `${spanUs} µs`);
  });

  it('turns a C++ exception into a JavaScript one', () => {
    assert.throws(() => new (loadAddon().Bus)(), TypeError);
  });

  it('catches a C++ exception on a thread of the pool', async () => {
    assert.equal((await loadAddon().describeChip('/dev/absent')).errno, 2);
  });

  it('catches a C++ exception on the bus thread', async () => {
    let bus;
    const errno = await new Promise((resolve) => {
      bus = new (loadAddon().Bus)((count) =>
        new Reports(bus).read(count, (_id, errno) => resolve(errno)),
      );
      bus.openDevice(1, 1, '/dev/absent');
    });
    bus.stop();
    assert.equal(errno, 2);
  });
});
