// What another program finds on a device after us, and what we make of what it leaves.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { setTimeout: sleep } = require('node:timers/promises');
const { Device } = require('../../build/lib/device/device');
const { openLinuxPort } = require('../../build/lib/linux/port');
const { startNode, stopFlow } = require('../support/flow');
const { until } = require('../support/util');
const { readWire } = require('../support/wire');

/** Perl starts quickly under emulation. The numbers are linux/spi/spidev.h's. */
const otherProgram = (path, script) =>
  execFileSync('perl', ['-e', `open(D, "+<", "/dev/spidev${path}") or die; ${script}`]).toString();
const setUp = (mode, bits) =>
  `ioctl(D, 0x40046b05, $m = pack("L", ${mode})) or die; ioctl(D, 0x40016b03, $b = chr(${bits})) or die;`;
const settingsOf = (path) =>
  otherProgram(
    path,
    'ioctl(D, 0x80046b05, $m = ""); ioctl(D, 0x80016b03, $b = ""); print unpack("L", $m), " ", ord($b)',
  );
const refusalsInLog = () =>
  execFileSync('dmesg').toString().split('unsupported mode bits').length - 1;

describe('a device is left as it was found', () => {
  for (const [what, path, bits, settings] of [
    ['a mistyped select line', '0.0', 8, { csLine: 'GPOI5', mode: 3 }],
    ['a busy select line', '0.0', 8, { csLine: 'GPIO8' }],
    ['a refused option', '0.0', 8, { noCs: true, threeWire: true, loopback: true, mode: 2 }],
    ['a refused word size', '1.0', 16, { csLine: 'GPIO12', loopback: true, bitsPerWord: 2 }],
    ['a garbled word size', '3.2', 16, { csHigh: true, bitsPerWord: 20 }],
  ]) {
    it(`after ${what}`, async () => {
      otherProgram(path, setUp(1, bits));
      const flow = await startNode('spi-xfer', {}, { path, ...settings });
      assert.equal(flow.node('dev').device.state.kind, 'failed');
      assert.equal(settingsOf(path), `1 ${bits}`);
      await stopFlow();
      assert.equal(settingsOf(path), `1 ${bits}`);
      otherProgram(path, setUp(0, 8));
    });
  }

  it('after a step whose word size is refused', async () => {
    const flow = await startNode('spi-xfer', {}, { path: '1.0' });
    const steps = [16, 2].map((bitsPerWord) => ({ write: [1], bitsPerWord }));
    await assert.rejects(flow.ask(steps), { code: 'SPI_UNSUPPORTED' });
    assert.equal(settingsOf('1.0'), '0 8');
  });

  it('when the process exits without closing it', () => {
    const script = `
      const { Client } = require('./build/lib/device/client');
      const { openDevice } = require('./build/lib/red/device/open-device');
      const device = openDevice('id', { path: '0.0', csLine: 'GPIO5' });
      const steps = [{ write: Buffer.of(5) }];
      new Client(device, 'id').run({ steps }, (reply) => process.exit(reply.bytes ? 0 : 1));`;
    execFileSync(process.execPath, ['-e', script]);
    assert.equal(settingsOf('0.0'), '0 8');
  });
});

describe("the kernel's log", () => {
  it('gains nothing while a mistyped select line is tried again', async () => {
    const before = refusalsInLog();
    let tries = 0;
    const settings = { path: '2.1', csLine: 'GPOI21', speedHz: 1e6, mode: 0, bitsPerWord: 8 };
    const device = new Device(settings, (onGone) => (tries++, openLinuxPort('2.1', onGone)));
    await until(() => tries >= 3);
    assert.match(device.state.error.message, /Did you mean GPIO21\?/);
    await device.close();
    assert.equal(refusalsInLog(), before);
  });
});

describe("the clock's level", () => {
  it('is settled before a GPIO select after a pause, in which it may have moved', async () => {
    const flow = await startNode('spi-write', {}, { path: '0.3', csLine: 'GPIO5' });
    await flow.ask('05');
    otherProgram('0.2', `${setUp(3, 8)} syswrite(D, "x"); ${setUp(0, 8)}`);
    await sleep(60);
    await flow.ask('05');
    assert.deepEqual(
      readWire()
        .transfers.slice(-3)
        .map(({ selected, mode }) => [selected, mode & 3]),
      [
        [[6], 3],
        [[], 0],
        [[5], 0],
      ],
    );
  });
});
