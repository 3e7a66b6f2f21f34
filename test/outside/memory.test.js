const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { makeModel } = require('../../build/chips/catalog');
const { changes, startFlash } = require('../support/memory');
const { outsideFile, replay } = require('../support/outside');
const { readWire } = require('../support/wire');

/**
 * The whole assertions in a mode 0 capture. `bits` says which probe is which. sigrok's own decoder
 * takes minutes over the 148,000 status polls of one of these.
 */
function decode(capture, bits, sampleBytes) {
  const options = ['-i', outsideFile('sigrok-dumps', 'spi', capture), '-O', 'binary'];
  const samples = execFileSync('sigrok-cli', options, { maxBuffer: 1 << 28 });
  const level = (at, probe) => (samples[at] >> bits[probe]) & 1;
  const bytes = (list) => Buffer.from((list.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
  const assertions = [];
  let open;
  for (let before = 0, at = sampleBytes; at < samples.length; before = at, at += sampleBytes) {
    if (samples[at] === samples[before]) continue;
    if (level(at, 'cs') < level(before, 'cs')) open = { mosi: '', miso: '' };
    if (open && level(at, 'clk') > level(before, 'clk')) {
      open.mosi += level(at, 'mosi');
      open.miso += level(at, 'miso');
    }
    if (!open || level(at, 'cs') === 0) continue;
    if (open.mosi.length >= 8) assertions.push({ mosi: bytes(open.mosi), miso: bytes(open.miso) });
    open = undefined;
  }
  return assertions;
}

const macronix = (name) =>
  decode(`mx25l1605d/mx25l1605d_${name}.sr`, { cs: 0, miso: 1, clk: 2, mosi: 3 }, 1);
const winbond = () =>
  decode(
    'spiflash/winbond_w25q80d/chip_erase_and_writes.sr',
    { cs: 0, clk: 1, mosi: 2, miso: 3 },
    2,
  );

/** Where the bytes that the chip drives begin and end, by opcode. */
const ANSWERS = { 0x03: [4], 0x05: [1], 0x9f: [1, 4] };
const HELLO = Buffer.alloc(2 << 20, 'HelloWorld');
const withOpcode = (assertions, opcode) => assertions.filter(({ mosi }) => mosi[0] === opcode);
const addressOf = ({ mosi }) => mosi.readUintBE(1, 3);

/**
 * Plays a capture to a model, and gives the count of answers compared. How long a chip is busy
 * varies from one to the next, so the model's clock moves on when the real chip has finished.
 */
function compare(chip, assertions) {
  let [atUs, compared] = [0, 0];
  for (const { mosi, miso } of assertions) {
    const isStatus = mosi[0] === 0x05;
    if (isStatus && !(miso[1] & 1)) atUs += 60e6;
    const reply = replay(chip, { atUs, endUs: atUs, mosi });
    const span = ANSWERS[mosi[0]];
    // A W25Q80 drops its write latch a moment before it is done.
    if (!span || (isStatus && miso[1] === 0x01)) continue;
    assert.deepEqual(reply.subarray(...span), miso.subarray(...span), mosi.toString('hex', 0, 4));
    compared++;
  }
  return compared;
}

describe('captures of flashrom on a real MX25L1605D', function () {
  this.timeout(120_000);

  it('show the ID that the model gives, and that the node takes for 2 MiB', async () => {
    assert.ok(compare(makeModel('sim:nor-mx25l1605d'), macronix('probe')) > 50);
    const { jedecId, sizeBytes } = await (await startFlash('nor-mx25l1605d')).identify();
    assert.deepEqual([jedecId, sizeBytes], ['c22015', 2 << 20]);
  });

  it('show reads that the model answers alike, and that the node sends alike', async () => {
    const reads = macronix('read');
    const { chip, cells, read } = await startFlash('nor-mx25l1605d');
    cells.set(HELLO);
    assert.deepEqual(await read(addressOf(reads[0]), 256), reads[0].miso.subarray(4));
    assert.ok(readWire().sent.includes(reads[0].mosi.toString('hex')));
    assert.ok(compare(chip, reads) > 150);
  });

  it('show page writes that the model takes, and that the node sends byte for byte', async () => {
    const capture = macronix('write');
    const pages = withOpcode(capture, 0x02);
    const [from, length] = [addressOf(pages[0]), pages.length * 256];
    const model = makeModel('sim:nor-mx25l1605d');
    assert.ok(compare(model, capture) > 150);

    const { cells, write } = await startFlash('nor-mx25l1605d');
    await write(from, HELLO.subarray(from, from + length));
    assert.deepEqual(
      changes(),
      pages.map(({ mosi }) => mosi.toString('hex')),
    );
    assert.ok(Buffer.from(cells).equals(model.view().memory));
  });

  it('show sector erases that the model takes, and that the node sends alike', async () => {
    const capture = macronix('erase');
    const erases = withOpcode(capture, 0x20);
    const from = addressOf(erases[0]);
    const model = makeModel('sim:nor-mx25l1605d');
    model.view().memory.set(HELLO.subarray(from), from);
    assert.ok(compare(model, capture) > 90);

    const { cells, erase } = await startFlash('nor-mx25l1605d');
    cells.set(HELLO.subarray(from), from);
    await erase(from, erases.length * 4096);
    assert.deepEqual(
      changes(),
      erases.map(({ mosi }) => mosi.toString('hex')),
    );
    assert.ok(Buffer.from(cells).equals(model.view().memory));
  });
});

describe('a capture of a real W25Q80DV', function () {
  this.timeout(120_000);

  it('is answered alike by the model, and the node cuts its writes at the same page', async () => {
    const capture = winbond();
    const model = makeModel('sim:nor-w25q80');
    model.view().memory.fill(0);
    assert.ok(compare(model, capture) > 30);

    const programs = withOpcode(capture, 0x02);
    const [first, second, ...rest] = programs.map((one) => [addressOf(one), one.mosi.subarray(4)]);
    const { cells, write } = await startFlash('nor-w25q80');
    await write(first[0], Buffer.concat([first[1], second[1]]));
    for (const [address, data] of rest) await write(address, data);
    assert.deepEqual(
      changes(),
      programs.map(({ mosi }) => mosi.toString('hex')),
    );
    assert.ok(Buffer.from(cells).equals(model.view().memory));
  });
});

describe('the SFDP of a real', () => {
  for (const { part, jedecId, sizeBytes, sfdp } of require(outsideFile('sfdp.json'))) {
    it(`${part} gives its true size`, async () => {
      const { chip, identify } = await startFlash('nor');
      Object.assign(chip, { id: Buffer.from(jedecId, 'hex'), sfdp: Buffer.from(sfdp, 'hex') });
      const identity = await identify();
      // An S25HL's sectors depend on its configuration, so that it is only read.
      const sectorBytes = part.startsWith('s25hl') ? null : 4096;
      assert.deepEqual(identity, {
        ...identity,
        jedecId,
        sfdp: true,
        sizeBytes,
        sectorBytes,
        pageBytes: 256,
      });
    });
  }
});
