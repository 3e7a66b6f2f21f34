const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const { startFlow } = require('../support/flow');
const { BY_MESSAGE, changes, operationsOf, startMemory } = require('../support/memory');
const { pattern, until } = require('../support/util');
const { clearWire, readWire, rig } = require('../support/wire');

const FLASH = { path: '0.1' };
const FLASH_BYTES = 4 * 1024 * 1024;

describe('spi-memory on the kernel rig', () => {
  it('identifies the W25Q32, which has no SFDP, by its JEDEC ID', async () => {
    const { identify } = await startMemory('nor', {}, FLASH);
    const { jedecId, sfdp, sizeBytes, sectorBytes } = await identify();
    assert.deepEqual([jedecId, sfdp, sizeBytes, sectorBytes], ['ef4016', false, FLASH_BYTES, 4096]);
  });

  for (const device of [
    { path: '0.3', csLine: 'GPIO5' },
    { path: '2.1', csLine: 'GPIO21', maxMessageBytes: 32 },
  ]) {
    it(`writes across pages of the EEPROM on ${device.csLine}, and no byte beside`, async () => {
      const { read, write } = await startMemory('25lc256', {}, device);
      const expected = await read(0x4000, 400);
      await write(0x4000 + 50, pattern(300));
      expected.set(pattern(300), 50);
      assert.deepEqual(await read(0x4000, 400), expected);
      assert.equal(changes().length, 6);
      assert.deepEqual(readWire().stillSelected, []);
    });
  }

  it('reads with one ioctl and one address for each piece', async () => {
    const { read } = await startMemory('nor', {}, FLASH);
    await read(0, 10_000);
    const { sent, ioctls } = readWire();
    const reads = sent.filter((tx) => tx.startsWith('03')).map((tx) => tx.slice(0, 8));
    assert.deepEqual(reads, ['03000000', '03000f80', '03001f00']);
    assert.equal(ioctls, sent.length);
  });

  for (const chip of ['25lc256', 'nor']) {
    for (const [what, path] of [
      ['an empty socket', '0.3'],
      ['an echo', '0.2'],
    ]) {
      it(`does not take ${what} for a ${chip}`, async () => {
        const { read, write, identify } = await startMemory(chip, {}, { path });
        for (const attempt of [() => read(0, 16), () => write(0, [0]), identify]) {
          await assert.rejects(attempt(), { code: 'SPI_NO_CHIP' });
        }
      });
    }
  }

  it('fails a read in which a transfer fails, and works again', async () => {
    const { read } = await startMemory('nor', {}, FLASH);
    rig('fail 12');
    await assert.rejects(read(0, 100_000), { code: 'EIO' });
    assert.deepEqual(readWire().stillSelected, []);
    assert.equal((await read(0, 100_000)).length, 100_000);
  });

  it('keeps two config nodes of one flash apart, and lets another chip in meanwhile', async () => {
    const flow = await startFlow([
      { id: 'd-a', type: 'spi-device', path: '0.1', speedHz: 2e7 },
      { id: 'd-b', type: 'spi-device', path: '/dev/spidev0.1', speedHz: 1e7 },
      { id: 'd-echo', type: 'spi-device', path: '0.2' },
      { id: 'a', type: 'spi-memory', device: 'd-a', chip: 'nor', ...BY_MESSAGE },
      { id: 'b', type: 'spi-memory', device: 'd-b', chip: 'nor', ...BY_MESSAGE },
      { id: 'echo', type: 'spi-xfer', device: 'd-echo' },
      { id: 'd-adc', type: 'spi-device', path: '0.0' },
      { id: 'adc', type: 'mcp3008', device: 'd-adc', stream: true, rateHz: 100, samples: 100 },
    ]);
    const [a, b] = ['a', 'b'].map((id) => operationsOf(flow, id));
    await a.write(0x20000, Buffer.alloc(1024));
    await until(() => readWire().assertions.some(({ line }) => line === 8));
    clearWire();
    let writing = true;
    const both = [a.write(0x20000, pattern(512, 1)), b.write(0x20200, pattern(512, 2))];
    const written = Promise.all(both).finally(() => (writing = false));
    while (writing) await flow.ask([0xee], 'echo');
    await written;

    const { assertions, sent, transfers } = readWire();
    const speeds = transfers.filter(({ device }) => device === 'spi0.1').map(({ hz }) => hz);
    assert.equal(speeds.filter((hz, at) => hz !== speeds[at - 1]).length, 2);
    const erase = sent.indexOf('20020000');
    const program = sent.findIndex((tx) => tx.startsWith('02'));
    // An erase does not wait for the event loop, so only a stream is sure to be due within it.
    assert.ok(assertions.slice(erase, program).some(({ line }) => line === 8));
    assert.ok(sent.slice(erase, sent.lastIndexOf('20020000')).includes('ee'));
    assert.deepEqual(
      await a.read(0x20000, 1024),
      Buffer.concat([pattern(512, 1), pattern(512, 2)]),
    );
  });
});

describe('spi-memory and flashrom', () => {
  // flashrom is given a layout, so that it works on these four sectors and not on all 4 MiB.
  const [START, LENGTH] = [0x3f0000, 0x4000];
  let folder;
  const file = (name) => path.join(folder, name);

  async function flashrom(...args) {
    const programmer = ['-p', 'linux_spi:dev=/dev/spidev0.1,spispeed=20000'];
    const region = ['--layout', file('layout'), '--include', 'part', '--noverify-all'];
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    await promisify(execFile)('flashrom', [...programmer, ...region, ...args], { env });
  }

  before(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'flashrom-'));
    const range = [START, START + LENGTH - 1].map((address) => address.toString(16)).join(':');
    fs.writeFileSync(file('layout'), `${range} part\n`);
  });
  after(() => fs.rmSync(folder, { recursive: true }));

  it('read what the other wrote, rewrote and erased', async () => {
    const image = Buffer.alloc(FLASH_BYTES, 0xff);
    const part = image.subarray(START, START + LENGTH);
    part.set(pattern(LENGTH));
    fs.writeFileSync(file('image'), image);
    await flashrom('--write', file('image'));

    const { read, write, erase } = await startMemory('nor', {}, FLASH);
    assert.ok(part.equals(await read(START, LENGTH)));
    await write(START + 4000, pattern(300, 2));
    await erase(START + 0x3000, 0x1000);
    part.fill(0xff, 0x3000).set(pattern(300, 2), 4000);

    await flashrom('--read', file('copy'));
    assert.ok(part.equals(fs.readFileSync(file('copy')).subarray(START, START + LENGTH)));
  });
});
