const assert = require('node:assert/strict');
const fc = require('fast-check');
const { geometryOfId } = require('../../../build/chips/memories/detect');
const { readGeometry } = require('../../../build/chips/memories/sfdp');
const tables = require('../../support/sfdp');
const { hex, SEED } = require('../../support/util');

const MIB = 1024 * 1024;

const parse = (table) =>
  readGeometry(async (address, length) => {
    const bytes = Buffer.alloc(length, 0xff);
    bytes.set(table.subarray(address, address + length));
    return bytes;
  });

function patched(table, changes) {
  const copy = Buffer.from(table);
  for (const [address, text] of Object.entries(changes)) copy.set(hex(text), Number(address));
  return copy;
}

const erasersOf = ({ erasers }) =>
  erasers.map(({ bytes, opcode }) => `${bytes / 1024}K:${opcode.toString(16)}`).join(' ');

describe('SFDP', () => {
  for (const [part, mebibytes, opcodes, erasers, needsFourByteMode] of [
    ['n25q256a', 32, [0x03, 0x02], '4K:20 64K:d8', true],
    ['mx25l25635e', 32, [0x03, 0x02], '4K:20 32K:52 64K:d8', true],
    ['w25q256', 32, [0x03, 0x02], '4K:20 32K:52 64K:d8', true],
    ['w25q512jv', 64, [0x13, 0x12], '4K:21 64K:dc'],
    ['mt35xu01g', 128, [0x13, 0x12], '4K:21 32K:5c 128K:dc'],
    // Its table claims 3-byte addresses only, which would reach half of it.
    ['is25wp256', 32, [0x13, 0x12], '4K:21 64K:dc'],
  ]) {
    it(`gives the size, page and commands of a ${part}`, async () => {
      const geometry = await parse(tables[part]);
      assert.equal(geometry.sizeBytes, mebibytes * MIB);
      assert.deepEqual([geometry.pageBytes, geometry.addressBytes], [256, 4]);
      assert.deepEqual([geometry.readOpcode, geometry.writeOpcode], opcodes);
      assert.equal(erasersOf(geometry), erasers);
      assert.equal(geometry.needsFourByteMode, needsFourByteMode);
    });
  }

  it('gives the longest erase: for a W25Q512JV, 14 times its typical 160 ms', async () => {
    assert.equal((await parse(tables.w25q512jv)).eraseLimitMs, 2240);
  });

  it('keeps 3-byte addresses up to 16 MiB', async () => {
    const geometry = await parse(patched(tables.w25q512jv, { 0x84: 'ffffff07' }));
    assert.deepEqual([geometry.sizeBytes, geometry.addressBytes], [16 * MIB, 3]);
    assert.equal(erasersOf(geometry), '4K:20 32K:52 64K:d8');
  });

  it('stops at 16 MiB on a chip that has only a bank register to go further', async () => {
    // With the 4-byte table's header gone, and DWORD 16's last byte naming only that register.
    const geometry = await parse(patched(tables.w25q512jv, { 0x06: '00', 0xbf: '88' }));
    assert.deepEqual([geometry.sizeBytes, geometry.addressBytes], [16 * MIB, 3]);
  });

  it('reads a density of 4 Gbit as a power of two', async () => {
    const { sizeBytes } = await parse(patched(tables.w25q512jv, { 0x84: '20000080' }));
    assert.equal(sizeBytes, 512 * MIB);
  });

  it('uses the ordinary commands on a chip that has only 4-byte addresses', async () => {
    const geometry = await parse(patched(tables.w25q256, { 0x82: 'f5' }));
    assert.deepEqual(
      [geometry.addressBytes, geometry.readOpcode, geometry.needsFourByteMode],
      [4, 0x03, undefined],
    );
  });

  it('uses no erase that a sector map could make depend on the address', async () => {
    const mapped = patched(tables.mx25l25635e, { 0x10: '81' });
    assert.equal(erasersOf(await parse(mapped)), '4K:20');
    assert.equal(erasersOf(await parse(patched(mapped, { 0x30: 'e7' }))), '');
  });

  it('finds nothing in a blank, short, unknown or sizeless table', async () => {
    for (const table of [
      Buffer.alloc(64, 0xff),
      Buffer.alloc(64),
      patched(tables.w25q256, { 0x0b: '04' }),
      patched(tables.w25q256, { 0x05: '02' }),
      patched(tables.w25q256, { 0x84: 'ffffffff' }),
    ]) {
      assert.equal(await parse(table), undefined);
    }
  });

  it('gives a usable geometry or none, however a table is damaged', async () => {
    const damage = fc.array(fc.tuple(fc.nat(0xdf), fc.nat(255)), { maxLength: 40 });
    const property = fc.asyncProperty(damage, async (bytes) => {
      const table = Buffer.from(tables.w25q512jv);
      for (const [at, byte] of bytes) table[at] = byte;
      const geometry = await parse(table);
      if (!geometry) return;
      assert.ok(Number.isInteger(geometry.sizeBytes) && geometry.pageBytes >= 1);
      assert.ok(geometry.sizeBytes <= 256 ** geometry.addressBytes);
    });
    await fc.assert(property, { seed: SEED, numRuns: 500 });
  });
});

describe('a JEDEC ID', () => {
  for (const [part, id, mebibytes, erasers] of [
    ['W25Q32', 'ef4016', 4, '4K:20 64K:d8'],
    ['MX25L8005', 'c22014', 1, '4K:20 64K:d8'],
    ['N25Q128', '20ba18', 16, '4K:20'],
    ['W25Q256', 'ef4019', 32, '4K:21 64K:dc'],
    ['W25Q512', 'ef4020', 64, '4K:21 64K:dc'],
    ['Pm25LD010', '7f9d21', 0.125, '4K:20'],
    ['S25FL064P', '010216', 8, '64K:d8'],
    ['25F160S33B8', '898911', 2, '64K:d8'],
    ['M25P10-A', '202011', 0.125, '32K:d8'],
    ['MX25U6435', 'c22537', 8, '4K:20 64K:d8'],
    ['A25L05PT', '7f372020', 0.0625, '64K:d8'],
  ]) {
    it(`gives the size of a ${part}`, () => {
      const geometry = geometryOfId(id);
      assert.deepEqual([geometry.sizeBytes / MIB, erasersOf(geometry)], [mebibytes, erasers]);
    });
  }

  it('gives no size for makers who number their parts otherwise', () => {
    for (const id of ['1f2701', 'bf25ff', '047f03', '7f9d30'])
      assert.equal(geometryOfId(id), undefined);
  });
});
