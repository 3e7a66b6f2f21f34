const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { startFlow, startNode } = require('../support/flow');
const { hex, pattern, until } = require('../support/util');
const { clearWire, readWire, rig } = require('../support/wire');

const xfer = (device) => startNode('spi-xfer', {}, device);
const driver = (action, name) => fs.writeFileSync(`/sys/bus/spi/drivers/spidev/${action}`, name);
const showing = (flow, text) => until(() => flow.status() === text, `the status "${text}"`);

function link(path, target) {
  fs.rmSync(path, { force: true });
  fs.symlinkSync(target, path);
}

describe('an EIO', () => {
  for (const chunk of [1, 2, 3]) {
    it(`in chunk ${chunk} of 3 fails that message alone, and releases the chip`, async () => {
      const flow = await xfer({ path: '0.2' });
      rig(`fail ${chunk}`);
      const [failed, next] = [flow.ask(pattern(10_000)), flow.ask('a5')];
      await assert.rejects(failed, { code: 'EIO', message: /not tried again/ });
      assert.deepEqual(await next, hex('a5'));
      const { ioctls, sent, stillSelected } = readWire();
      assert.deepEqual([ioctls, sent.length, sent[1], stillSelected], [chunk + 1, 2, 'a5', []]);
    });
  }

  it('releases a GPIO select too', async () => {
    const flow = await xfer({ path: '0.3', csLine: 'GPIO5' });
    await flow.ask('05 00');
    rig('fail 2');
    await assert.rejects(flow.ask([{ write: '03 00 00' }, { read: 9000 }]), { code: 'EIO' });
    assert.deepEqual(readWire().stillSelected, []);
    assert.deepEqual(await flow.ask('05 00'), hex('ff 00'));
  });
});

for (const [what, path, remove, restore] of [
  ['unplugged', '2.0', () => rig('unplug'), () => rig('plug')],
  ['unbound', '0.2', () => driver('unbind', 'spi0.2'), () => driver('bind', 'spi0.2')],
]) {
  describe(`a device that is ${what}`, () => {
    afterEach(() => fs.existsSync(`/dev/spidev${path}`) || restore());

    async function comesBack(flow) {
      restore();
      await showing(flow, 'bus ready');
      assert.deepEqual(await flow.ask(1), hex('01'));
      assert.deepEqual(readWire().stillSelected, []);
    }

    it('shows it while idle, fails messages, and works again with no deploy', async () => {
      const flow = await xfer({ path });
      remove();
      await until(() => /disconnected|not found/.test(flow.status()));
      await assert.rejects(flow.ask(1), { code: /ESHUTDOWN|ENOENT/ });
      await comesBack(flow);
    });

    it('fails the transfer under way and those behind it, and works again', async () => {
      const flow = await xfer({ path, speedHz: '100k' });
      const answers = Promise.allSettled([flow.ask(pattern(1e6)), flow.ask(1), flow.ask(2)]);
      await until(() => readWire().ioctls > 0);
      remove();
      const codes = (await answers).map(({ reason }) => reason?.code);
      assert.deepEqual(codes, Array(3).fill('ESHUTDOWN'));
      await comesBack(flow);
    });

    it('at the start is opened when it first appears', async () => {
      remove();
      const flow = await xfer({ path });
      await assert.rejects(flow.ask(1), { code: 'ENOENT' });
      await comesBack(flow);
    });
  });
}

describe('a USB bridge', () => {
  afterEach(() => fs.existsSync('/dev/spidev2.0') || rig('plug'));

  it('is followed to another bus through its symlink', async () => {
    link('/tmp/bridge', '/dev/spidev2.0');
    const flow = await xfer({ path: '/tmp/bridge' });
    await flow.ask(1);
    rig('unplug');
    await until(() => /disconnected|not found/.test(flow.status()));
    link('/tmp/bridge', '/dev/spidev1.0');
    await showing(flow, 'bus ready');
    await flow.ask(2);
    assert.deepEqual(
      readWire().transfers.map(({ device }) => device),
      ['spi2.0', 'spi1.0'],
    );
  });

  it('does not wait for a slow paced read before it is opened again', async () => {
    const flow = await startNode('mcp3008', { samples: 2, rateHz: 0.001 }, { path: '2.0' });
    const read = flow.ask();
    await until(() => readWire().ioctls > 0);
    rig('unplug');
    await assert.rejects(read, { code: 'ESHUTDOWN' });
    rig('plug');
    await showing(flow, 'bus ready');
  });

  it('gets its GPIO select back', async () => {
    const flow = await xfer({ path: '2.1', csLine: 'GPIO21' });
    rig('unplug');
    await until(() => /disconnected|not found/.test(flow.status()));
    rig('plug');
    await showing(flow, 'bus ready');
    assert.deepEqual(await flow.ask('05 00'), hex('ff 00'));
  });
});

describe('a chip that a killed process left selected', () => {
  it('is released when its device is opened', async () => {
    const script = `
      const { Client } = require('./build/lib/device/client');
      const { openDevice } = require('./build/lib/red/device/open-device');
      const steps = [{ write: Buffer.of(1) }, ...Array(600).fill({ delayUs: 1e6 })];
      new Client(openDevice('id', { path: '0.2' }), 'id').run({ steps }, () => {});`;
    clearWire();
    const child = spawn(process.execPath, ['-e', script], { stdio: 'inherit' });
    await until(() => readWire().transfers.length > 0);
    child.kill('SIGKILL');
    await once(child, 'exit');
    assert.deepEqual(readWire().stillSelected, [6]);

    const flow = await startFlow([{ id: 'dev', type: 'spi-device', path: '0.2' }], {
      opened: false,
    });
    await until(() => flow.node('dev').device.state.kind === 'ready');
    assert.deepEqual(readWire().stillSelected, []);
  });
});
