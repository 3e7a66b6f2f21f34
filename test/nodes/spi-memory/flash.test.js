const assert = require('node:assert/strict');
const fc = require('fast-check');
const { FLASH_PARTS } = require('../../../build/chips/memories/models/flash-parts');
const { stopFlow } = require('../../support/flow');
const { changes, startFlash, startMemory } = require('../../support/memory');
const tables = require('../../support/sfdp');
const { hex, pattern, SEED, until } = require('../../support/util');
const { clearWire, readWire } = require('../../support/wire');

const MIB = 1024 * 1024;
const erases = () => changes().filter((tx) => !/^[01]2/.test(tx));

describe('spi-memory on flash', () => {
  it('identifies a chip by its SFDP', async () => {
    assert.deepEqual(await (await startMemory('nor')).identify(), {
      kind: 'nor',
      sizeBytes: 4 * MIB,
      pageBytes: 256,
      sectorBytes: 4096,
      addressBytes: 3,
      status: 0,
      jedecId: 'ef4016',
      sfdp: true,
    });
  });

  it('asks for a custom chip if it has no SFDP and an ID that gives no size', async () => {
    const { chip, read } = await startMemory('nor');
    Object.assign(chip, { sfdp: [], id: hex('1f8701') });
    await assert.rejects(read(0, 1), { code: 'SPI_UNSUPPORTED', message: /1f8701.*custom/ });
  });

  it('wakes a chip from deep power-down, and waits for one that is erasing', async () => {
    const { flow, identify } = await startFlash('nor');
    for (const steps of [['b9'], ['06', 'd8 00 00 00']]) {
      const transaction = steps.flatMap((write) => [{ write }, { deselect: true }]);
      await flow.ask(transaction, 'raw');
      assert.equal((await identify()).jedecId, 'ef4016');
    }
  });

  it('erases only when a bit must rise, and writes only what differs', async () => {
    const { read, write } = await startMemory('nor');
    await write(0x1100, 'f0 0f');
    await write(0x1100, 'f0 0f');
    await write(0x1100, '30');
    await write(0x1f00, '55');
    assert.deepEqual(changes(), ['02001100f00f', '0200110030', '02001f0055']);
    clearWire();
    await write(0x1100, '31');
    const starts = changes().map((tx) => tx.slice(0, 12));
    assert.deepEqual(starts, ['20001000', '02001100310f', '02001f0055ff']);
    assert.deepEqual(await read(0x1100, 3), hex('31 0f ff'));
  });

  it('holds what a plain array would, after any writes', async () => {
    const { cells, write } = await startMemory('nor');
    const expected = Buffer.from(cells.subarray(0, 20_000));
    const writes = fc.sample(fc.tuple(fc.nat(12_000), fc.nat(5000)), { seed: SEED, numRuns: 12 });
    for (const [address, length] of writes) {
      await write(address, pattern(length, address));
      expected.set(pattern(length, address), address);
      assert.ok(expected.equals(cells.subarray(0, 20_000)), `${length} bytes at ${address}`);
    }
  });

  it('erases with the largest blocks that fit, and nothing beside them', async () => {
    const { cells, erase } = await startMemory('nor');
    cells.fill(0);
    await erase(0x7000, 0x1a000);
    assert.deepEqual(erases(), ['20007000', '52008000', 'd8010000', '20020000']);
    assert.ok(
      Buffer.alloc(4 * MIB)
        .fill(0xff, 0x7000, 0x21000)
        .equals(cells),
    );
  });

  it('refuses part of a sector, and a range past the end, before it changes anything', async () => {
    const { write, erase } = await startMemory('nor');
    const code = 'SPI_BAD_INPUT';
    await assert.rejects(erase(0, 4097), { code, message: /multiple of 4096/ });
    await assert.rejects(erase(256, 4096), { code, message: /not whole sectors/ });
    await assert.rejects(erase(4 * MIB - 4096, 8192), { code, message: /past the end/ });
    await assert.rejects(write(4 * MIB - 1, [0, 0]), { code, message: /past the end/ });
    assert.deepEqual(changes(), []);
  });

  it('does not erase a sector that reads differently twice', async () => {
    const { chip, cells, write } = await startMemory('nor');
    cells.fill(0x55, 0, 4096);
    const exchange = chip.exchange.bind(chip);
    let noise = 0;
    chip.exchange = (mosi, miso, clocking) => {
      exchange(mosi, miso, clocking);
      if (miso.length > 1000) miso[500] ^= ++noise;
    };
    await assert.rejects(write(0, [0xaa]), { code: 'SPI_CHIP_FAULT', message: /Lower the speed/ });
    assert.deepEqual(changes(), []);
  });

  it('says which bytes may be lost if the bus fails while a sector is rewritten', async () => {
    const { chip, cells, write } = await startMemory('nor');
    cells.fill(0x55, 0, 8192);
    const exchange = chip.exchange.bind(chip);
    chip.exchange = (mosi, miso, clocking) => {
      if (mosi[0] === 0x02) throw new Error('The wire broke.');
      exchange(mosi, miso, clocking);
    };
    await assert.rejects(write(5000, [0xaa]), { code: 'EIO', message: /4096 bytes from 0x1000/ });
  });

  it('puts the sector back after a transfer that fails once, and still reports that', async () => {
    const { chip, cells, write } = await startMemory('nor');
    cells.fill(0x55, 0, 8192);
    const exchange = chip.exchange.bind(chip);
    let programs = 0;
    chip.exchange = (mosi, miso, clocking) => {
      if (mosi[0] === 0x02 && ++programs === 3) throw new Error('A glitch.');
      exchange(mosi, miso, clocking);
    };
    await assert.rejects(write(5000, [0xaa]), { code: 'EIO', message: /^(?!.*lost)/ });
    const expected = Buffer.alloc(8192, 0x55).fill(0xaa, 5000, 5001);
    assert.ok(expected.equals(cells.subarray(0, 8192)));
  });

  it('gives up on a chip that stays busy with a page', async () => {
    const { write } = await startFlash({ ...FLASH_PARTS.nor, programUs: 1e9 });
    await assert.rejects(write(0, [1]), { code: 'SPI_CHIP_FAULT', message: /busy after 100 ms/ });
  });

  it('reads across the border of two dies, where a single read would wrap', async () => {
    const { cells, read } = await startFlash('nor-32m');
    cells.set(pattern(100), 16 * MIB - 50);
    assert.deepEqual(await read(16 * MIB - 50, 100), pattern(100));
  });

  it('asks a stack of Micron dies for its flag status before it goes on', async () => {
    const part = { id: [0x20, 0xba, 0x20], size: 64 * MIB, erases: { 0x20: 4096 } };
    const { write } = await startFlash(part);
    await write(0, [1]);
    const { sent } = readWire();
    assert.ok(sent.slice(sent.indexOf('120000000001')).includes('7000'));
  });

  it('keeps the rest of a sector in which one worn bit will not erase, and says so', async () => {
    const { chip, cells, write } = await startMemory('nor');
    cells.fill(0x55, 0, 4096);
    const { deselect } = chip;
    chip.deselect = (atUs) => {
      deselect.call(chip, atUs);
      cells[300] &= 0xfe;
    };
    await assert.rejects(write(10, [0xff]), { code: 'SPI_CHIP_FAULT', message: /may be lost/ });
    const expected = Object.assign(Buffer.alloc(4096, 0x55), { 10: 0xff, 300: 0x54 });
    assert.deepEqual(Buffer.from(cells.subarray(0, 4096)), expected);
  });

  for (const [how, sfdp, expected, modes] of [
    ['with the 4-byte commands', undefined, ['2101000000', '1201000000'], []],
    ['by its ID alone', [], ['2101000000', '1201000000'], []],
    ['in 4-byte mode, and leaves that', tables.w25q256, ['2001000000', '0201000000'], ['b7', 'e9']],
  ]) {
    it(`reaches above 16 MiB ${how}`, async () => {
      const { chip, cells, read, write } = await startMemory('nor', {}, { path: 'sim:nor-32m' });
      if (sfdp) chip.sfdp = sfdp;
      cells[16 * MIB] = 0;
      await write(16 * MIB - 1, '12 34');
      const starts = changes().map((tx) => tx.slice(0, 10));
      assert.deepEqual(starts.slice(1), expected);
      const switches = readWire().sent.filter((tx) => /^(b7|e9)/.test(tx));
      assert.deepEqual(switches, modes);
      assert.deepEqual([cells[0], cells[16 * MIB - 1], cells[16 * MIB]], [0xff, 0x12, 0x34]);
      assert.deepEqual(await read(16 * MIB - 1, 2), hex('12 34'));
      await assert.rejects(read(0, 'all'), { code: 'SPI_TOO_LARGE' });
    });
  }

  it('answers in order, and lets no other node in during an operation', async () => {
    const { flow, read, write } = await startFlash('nor');
    const first = write(0, pattern(3000));
    await until(() => changes().length > 0);
    const raw = flow.ask('03 00 0b b7 00', 'raw');
    const rest = [read(0, 3000), write(0, pattern(3000, 2)), read(0, 3000)];
    const [, before, , after] = await Promise.all([first, ...rest]);
    assert.deepEqual([before, after], [pattern(3000), pattern(3000, 2)]);
    assert.equal((await raw)[4], pattern(3000)[2999]);
  });

  it('shows the progress of a long operation, and then stops showing it', async () => {
    const { flow, erase } = await startMemory('nor');
    await erase(0, 8 * 65536);
    assert.ok(flow.statuses.some(({ text }) => /^erasing [1-9]\d% /.test(text)));
    await until(() => flow.status() === 'simulated');
  });

  it('finishes the sector in hand when a deploy stops a long write', async () => {
    const { flow, cells, write } = await startMemory('nor');
    const [before, after] = [pattern(MIB, 1), pattern(MIB, 2)];
    cells.set(before);
    let error;
    flow.node('node').error = (reported) => (error = reported);
    void write(0, after);
    await until(() => erases().length > 0);
    await stopFlow();
    const done = erases().length * 4096;
    assert.equal(error.code, 'SPI_CLOSED');
    assert.match(
      error.message,
      new RegExp(`after ${done} of ${MIB} bytes. From 0x${done.toString(16)} on`, 'i'),
    );
    assert.ok(after.subarray(0, done).equals(cells.subarray(0, done)));
    assert.ok(before.subarray(done).equals(cells.subarray(done, MIB)));
  });
});
