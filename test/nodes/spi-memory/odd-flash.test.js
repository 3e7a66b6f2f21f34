// Flash that breaks the usual habits. Each part's behaviour is as flashrom's table has it.
const assert = require('node:assert/strict');
const { randomFillSync } = require('node:crypto');
const { changes, startFlash } = require('../../support/memory');
const { hex, pattern, until } = require('../../support/util');
const { readWire } = require('../../support/wire');

const KIB = 1024;
const UNLISTED = [0x5e, 0x70, 0x14];
const unlisted = (more) => ({ id: UNLISTED, size: 1024 * KIB, programUs: 0, ...more });
const custom = (more) => ({
  chip: 'custom',
  kind: 'nor',
  sizeBytes: 1024 * KIB,
  pageBytes: 256,
  ...more,
});

/** Puts something in every 4 KiB of the first 512, and leaves the rest blank to keep a test short. */
function fill(cells) {
  for (let at = 0; at < Math.min(cells.length, 512 * KIB); at += 4 * KIB) {
    randomFillSync(cells, at + 240, 20);
  }
  return Buffer.from(cells);
}

/** An EN25B80's D8 erases 4, 4, 8, 16 and 32 KiB from the bottom, and then 64. */
const bootSector = (address) => Math.min(64 * KIB, 2 ** Math.floor(Math.log2(address | 0x1000)));

describe('spi-memory loses no byte outside its range', () => {
  for (const [what, part, settings] of [
    ['an MX25L6405, whose command 20 erases 64 KiB', 'nor-mx25l6405'],
    ['an MX25L6405 entered with 4 KiB sectors', 'nor-mx25l6405', custom()],
    [
      'an MX25L6405 entered as smaller than its sector',
      'nor-mx25l6405',
      custom({ sizeBytes: 32 * KIB }),
    ],
    ['an SST25VF, which programs single bytes', 'nor-sst25vf016b'],
    ['an SST25VF entered with pages', 'nor-sst25vf016b', custom()],
    ['an SST26 entered with 64 KiB sectors', 'nor-sst26vf016b', custom({ sectorBytes: 65536 })],
    [
      'a 16 MiB part with a listed ID that erases 256 KiB',
      unlisted({ id: [0x20, 0xba, 0x18], size: 1 << 24, erases: { 0x20: 256 * KIB } }),
    ],
    ['a Pm25LD010', 'nor-pm25ld010'],
    ['an S25FL064A, which has no command 20', 'nor-s25fl064a'],
    ['an M25P10-A entered with 64 KiB sectors', 'nor-m25p10', custom({ sectorBytes: 65536 })],
    [
      'an EN25B80, with boot sectors',
      unlisted({ id: [0x1c, 0x20, 0x14], erases: { 0xd8: bootSector } }),
    ],
    ['an unlisted part that erases 256 KiB', unlisted({ erases: { 0x20: 256 * KIB } })],
    ['an unlisted part with 32-byte pages', unlisted({ erases: { 0x20: 32 * KIB }, page: 32 })],
    [
      'an unlisted part that programs single bytes',
      unlisted({ erases: { 0x20: 8 * KIB }, programsBytes: true }),
    ],
    [
      'a part with no ID',
      unlisted({ id: [0xff, 0xff, 0xff], erases: { 0x52: 64 * KIB } }),
      custom({ sectorBytes: 32768 }),
    ],
    [
      'a small part with no ID',
      unlisted({ id: [0xff, 0xff, 0xff], size: 64 * KIB, erases: { 0xd8: 32 * KIB } }),
      custom({ sizeBytes: 64 * KIB, sectorBytes: 65536 }),
    ],
  ]) {
    it(`on ${what}, with verify off`, async () => {
      const flash = await startFlash(part, { verify: false, unlock: true, ...settings });
      const { cells, write, erase, identify } = flash;
      randomFillSync(cells, 0, 64);
      const expected = fill(cells);
      // Into blank bytes across the ends of small pages, and then over what is there.
      for (const [address, data] of [
        [0x101d, pattern(40)],
        [0x1ff8, pattern(260, 2)],
      ]) {
        await write(address, data);
        expected.set(data, address);
        assert.ok(expected.equals(cells), `after the write at ${address}`);
      }
      const { sectorBytes } = await identify();
      await erase(0, sectorBytes);
      assert.ok(expected.fill(0xff, 0, sectorBytes).equals(cells), 'after the erase');
    });
  }

  it('on a full MX25L6405 with verify on, and erases its 64 KiB only once', async () => {
    const { cells, write } = await startFlash('nor-mx25l6405');
    const expected = Buffer.from(randomFillSync(cells));
    await write(0x12345, pattern(9000));
    expected.set(pattern(9000), 0x12345);
    assert.ok(expected.equals(cells));
    assert.deepEqual(
      changes().filter((tx) => !tx.startsWith('02')),
      ['20012000'],
    );
  });

  it('and puts the bytes that it keeps back before it writes the new ones', async () => {
    const { cells, write } = await startFlash('nor-mx25l6405');
    cells[0] = cells[0xffff] = 0;
    await write(0, Buffer.alloc(4096, 0x55));
    assert.match(changes()[1], /^0200ff00/);
  });

  it('on a part that ignores the erase command, and says what to choose', async () => {
    const { flow, cells, write } = await startFlash('nor-m25p10', custom());
    const expected = fill(cells);
    await assert.rejects(write(240, Buffer.alloc(20, 0xf0)), {
      code: 'SPI_CHIP_FAULT',
      message: /Sector/,
    });
    assert.ok(expected.equals(cells));
    await until(() => flow.status() === 'not erased');
  });

  it('on a part entered as larger than it is, where an address would wrap', async () => {
    const { write } = await startFlash('nor-pm25ld010', custom());
    await assert.rejects(write(128 * KIB, [0]), { code: 'SPI_BAD_INPUT', message: /131072 bytes/ });
    const huge = await startFlash('nor-pm25ld010', custom({ sizeBytes: 1 << 25 }));
    await assert.rejects(huge.read(0, 1), { code: 'SPI_BAD_CONFIG', message: /131072.*Size/ });
  });
});

describe("spi-memory, of a flash's size,", () => {
  it('believes an unlisted ID only if the contents come round again there', async () => {
    for (const [size, isRight] of [
      [1024 * KIB, true],
      [512 * KIB, false],
      [2048 * KIB, false],
    ]) {
      const { cells, identify } = await startFlash(unlisted({ size, erases: {} }));
      const refusal = { code: 'SPI_UNSUPPORTED', message: /5e7014.*another chip/ };
      await assert.rejects(identify(), refusal);
      cells.set(hex('01 02 03'));
      if (isRight) assert.equal((await identify()).sizeBytes, size);
      else await assert.rejects(identify(), refusal);
    }
  });

  it("reads the fourth byte of AMIC's ID", async () => {
    const { identify } = await startFlash(unlisted({ id: [0x7f, 0x37, 0x20, 0x14], erases: {} }));
    assert.equal((await identify()).sizeBytes, 1024 * KIB);
  });

  it('refuses a W25M512, of which it would reach half', async () => {
    const { identify } = await startFlash(
      unlisted({ id: [0xef, 0x71, 0x19], erases: {}, hasSfdp: true }),
    );
    await assert.rejects(identify(), { code: 'SPI_UNSUPPORTED', message: /two dies/ });
  });
});

describe('spi-memory names a chip of another kind, and sends it nothing but 9F:', () => {
  // From Linux's drivers/mtd/nand/spi and mtd_dataflash.c. MISO floats during NAND's dummy byte.
  const NAND = '0be1 2c14 522f 98c2 9b12 a1e1 c212 c851 c8017f cd7272 efaa21'.split(' ');
  const AT45 = '1f2200 1f2300 1f2400 1f2500 1f2600 1f2700 1f2701 1f28000100'.split(' ');
  for (const [kind, ids] of [
    ['SPI NAND', [...NAND.flatMap((id) => [`00${id}`, `ff${id}`]), 'c8a468', 'c8b148', 'c8b468']],
    ['AT45 DataFlash', AT45],
  ]) {
    for (const settings of [{}, custom()]) {
      it(`${kind}, as ${settings.chip ?? 'nor'}`, async () => {
        const { chip, identify, read, write, erase } = await startFlash('nor', settings);
        const refusal = { code: 'SPI_UNSUPPORTED', message: new RegExp(`${kind}.*not support`) };
        for (const id of ids) {
          chip.id = hex(id);
          for (const attempt of [
            identify,
            () => read(0, 1),
            () => write(0, [0]),
            () => erase(0, 4096),
          ]) {
            await assert.rejects(attempt(), refusal, id);
          }
        }
        assert.deepEqual(new Set(readWire().sent), new Set(['9f000000']));
      });
    }
  }
});
