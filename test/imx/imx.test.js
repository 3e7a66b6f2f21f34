// The release in a real Node-RED, on Linux's own i.MX driver and QEMU's own SST25VF016B flash chip.
const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const { pattern, until } = require('../support/util');
const { startBoard } = require('./board');

const CHIP_BYTES = 2 * 1024 * 1024;
const SECTOR = 4096;
const BLOCK = 65_536;

const NODES = [
  { id: 'xfer', type: 'spi-xfer' },
  { id: 'read', type: 'spi-read', command: '03 01 23 45', length: 100_000 },
  {
    id: 'memory',
    type: 'spi-memory',
    chip: 'nor',
    operation: 'msg',
    unlock: true,
    address: 'address',
    addressType: 'msg',
    length: 'length',
    lengthType: 'msg',
  },
  // The board has no converter. But an MCP3208's request for this pair of inputs starts with 05,
  // which the flash answers with its status register, again and again.
  {
    id: 'stream',
    type: 'mcp3008',
    chip: 'mcp3208',
    differential: true,
    channel: '4',
    stream: true,
    rateHz: 100,
    samples: 20,
    reduce: 'none',
  },
];

const FLOWS = [
  { id: 'tab', type: 'tab' },
  { id: 'device', type: 'spi-device', path: '/dev/spidev0.0', speedHz: 20_000_000 },
  ...[
    ...NODES.map((node) => ({ ...node, device: 'device' })),
    { id: 'catch', type: 'catch' },
    { id: 'trials', type: 'trials', wires: [] },
  ].map((node) => ({ z: 'tab', x: 100, y: 100, wires: [['trials']], ...node })),
];

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe("the release on Linux's i.MX driver", function () {
  // The board has a limit of its own, after which each test shows what the board printed.
  this.timeout(0);

  /** What the chip should hold. */
  const expected = pattern(CHIP_BYTES);
  let board;

  before(() => (board = startBoard(FLOWS, expected)));
  after(() => board?.stop());

  /** The board goes on meanwhile, so each trial that writes keeps to a block of its own. */
  function assertFlash(from, length) {
    const wanted = expected.subarray(from, from + length);
    const held = () => board.flash().subarray(from, from + length);
    const wrong = () => held().filter((byte, at) => byte !== wanted[at]).length;
    // QEMU writes the file a moment after the chip has changed.
    return until(
      () => held().equals(wanted),
      () => `the image file, in which ${wrong()} bytes are wrong`,
    );
  }

  it('runs the prebuild for 32-bit ARM, on that driver', async () => {
    const { id, addon, driver } = await board.result('identity');
    assert.equal(id, 'bf2541');
    assert.match(addon, /\/prebuilds\/linux-arm\/spidev\.glibc\.node$/);
    assert.match(driver, /\/spi_imx$/);
  });

  it('streams the status register, while another node changes it', async () => {
    const blocks = await board.result('stream');
    // The board's timers fire late, so only the counts must be right.
    let index = 0;
    for (const { payload, sampling, error } of blocks) {
      assert.equal(error, undefined);
      assert.equal(payload.length, 20);
      assert.ok(sampling.index >= index && sampling.index <= index + sampling.lost, `${index}`);
      index += 20 + sampling.lost;
    }
    // A code's high four bits and its low eight each come from a copy of the register.
    const codes = blocks.flatMap(({ payload }) => payload);
    const changes = codes.filter((code, at) => code !== codes[at - 1]);
    assert.deepEqual(changes, [0, 0x202, 0]);
  });

  // The chip forgets its command when it is released, so only a held select gives these bytes.
  it('holds the chip selected through a read of 100,000 bytes', async () => {
    const { read, ioctls } = await board.result('longRead');
    assert.equal(read, digest(expected.subarray(0x12345, 0x12345 + 100_000)));
    assert.equal(ioctls, 25);
  });

  it('holds it through exchanges of awkward lengths', async () => {
    for (const { length, read } of await board.result('exchanges')) {
      assert.equal(read, digest(expected.subarray(0, length - 4)), `${length} bytes`);
    }
  });

  it('erases, writes and reads what the image file then holds', async () => {
    const { chip, read } = await board.result('memory');
    assert.deepEqual([chip.jedecId, chip.sizeBytes], ['bf2541', CHIP_BYTES]);
    expected.fill(0xff, 0x21000, 0x23000);
    expected.set(pattern(600, 2), 0x21f00);
    expected.set(pattern(10, 3), 0x22001);
    await assertFlash(0x20000, BLOCK);
    assert.equal(read, digest(expected.subarray(0x20001, 0x20001 + 20_000)));
  });

  for (const direction of ['back', 'forward']) {
    it(`keeps to a delay while the clock is set ${direction}`, async () => {
      const { read, tookMs, steps } = await board.result(`clock ${direction}`);
      assert.equal(read, expected.toString('hex', 0, 16));
      assert.ok(tookMs >= 2000 && tookMs < 6000, `2 s took ${tookMs} ms`);
      assert.ok(steps >= 2, `${steps} steps`);
    });
  }

  for (const [run, how, address] of [
    [1, 'SIGTERM', 0x41234],
    [2, 'process.exit', 0x61234],
  ]) {
    it(`puts a sector back when ${how} comes in the middle of a write`, async () => {
      const programmed = await board.result(how);
      assert.ok(programmed < SECTOR / 2, `${programmed} bytes were back before the stop`);
      assert.equal(await board.result(`exit ${run}`), 0);
      expected[address] = 0xff;
      await assertFlash(address - (address % BLOCK), BLOCK);
    });
  }

  it('has changed nothing else', () => assertFlash(0, CHIP_BYTES));
});
