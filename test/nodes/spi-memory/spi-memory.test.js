const assert = require('node:assert/strict');
const { MEMORIES } = require('../../../build/chips/memories/definitions');
const { startNode } = require('../../support/flow');
const { changes, startMemory, stick } = require('../../support/memory');
const { hex, pattern, until } = require('../../support/util');
const { clearWire, readWire } = require('../../support/wire');

describe('spi-memory', () => {
  for (const { name } of MEMORIES.filter((chip) => chip.name !== 'custom')) {
    it(`writes both ends and the middle of a ${name}, and no other byte`, async () => {
      const { cells, read, write, identify } = await startMemory(name);
      assert.equal((await identify()).sizeBytes, cells.length);
      cells.set(pattern(cells.length));
      const expected = Buffer.from(cells);
      for (const address of [0, cells.length / 2 - 19, cells.length - 37]) {
        const data = pattern(37, address + 2);
        await write(address, data);
        expected.set(data, address);
        assert.deepEqual(await read(address, 37), data);
      }
      assert.ok(expected.equals(cells));
    });
  }

  it('reads one byte from the start of a 25LC256 by default', async () => {
    const flow = await startNode('spi-memory', {}, { path: 'sim:25lc256' });
    flow.chip().view().memory[0] = 0x42;
    const msg = await flow.send({ topic: 'kept' });
    assert.deepEqual([msg.payload, msg.topic], [hex('42'), 'kept']);
    assert.deepEqual(readWire().sent, ['0500', '03000000']);
  });

  it('takes the words for an operation and a length from Buffers', async () => {
    const { flow, cells } = await startMemory('25lc010');
    const words = { operation: Buffer.from('read\r\n'), length: Buffer.from('all') };
    assert.deepEqual((await flow.send({ ...words, address: 0 })).payload, Buffer.from(cells));
  });

  it('cuts a write at page boundaries, and enables writing before each page', async () => {
    const { write } = await startMemory('25lc256');
    await write(62, '01 02 03 04');
    const sent = readWire().sent.filter((tx) => /^0[26]/.test(tx));
    assert.deepEqual(sent, ['06', '02003e0102', '06', '0200400304']);
  });

  it('puts address bit 8 in the opcode of a 512-byte part', async () => {
    const { read, write } = await startMemory('25lc040');
    await write(0xff, '11 22');
    assert.deepEqual(changes(), ['02ff11', '0a0022']);
    clearWire();
    assert.deepEqual(await read(0x100, 1), hex('22'));
    assert.equal(readWire().sent.at(-1), '0b0000');
  });

  it('writes FRAM with no pages', async () => {
    const { write } = await startMemory('mb85rs256');
    await write(30, pattern(1000));
    assert.deepEqual(changes(), [`02001e${pattern(1000).toString('hex')}`]);
  });

  it('erases any range of an EEPROM to FF', async () => {
    const { cells, erase } = await startMemory('25lc010');
    cells.fill(0);
    await erase(15, 3);
    assert.deepEqual(Buffer.from(cells.subarray(14, 19)), hex('00 ff ff ff 00'));
  });

  it('reads to the end for a length of "all", from a hex address', async () => {
    const settings = { address: '0x70', addressType: 'str', length: 'All', lengthType: 'str' };
    const { cells, read } = await startMemory('25lc010', settings);
    cells.set(pattern(128));
    assert.deepEqual(await read(), pattern(128).subarray(0x70));
  });

  it('writes text as UTF-8 if asked, and passes the message on unchanged', async () => {
    const { read, write } = await startMemory('25lc256', { strings: 'utf8' });
    assert.equal(await write(0, '5 °C'), '5 °C');
    assert.deepEqual(await read(0, 5), hex('35 20 c2 b0 43'));
  });

  for (const [output, expected] of [
    ['text', '5 °C'],
    ['hex', '3520c2b043ffff'],
    ['array', [0x35, 0x20, 0xc2, 0xb0, 0x43, 0xff, 0xff]],
  ]) {
    it(`gives what it reads as ${output}`, async () => {
      const { read, write } = await startMemory('25lc256', { output });
      await write(0, '35 20 c2 b0 43');
      assert.deepEqual(await read(0, 7), expected);
    });
  }

  it('ends text at a zero, finds none in blank memory, and refuses bytes that are not text', async () => {
    const { flow, read, write } = await startMemory('25lc256', { output: 'text' });
    await write(0, '48 69 00 c2 b0');
    assert.deepEqual([await read(0, 64), await read(64, 64)], ['Hi', '']);
    await assert.rejects(read(3, 1), { code: 'SPI_BAD_INPUT', message: /not UTF-8.*Output/ });
    await until(() => flow.status() === 'not text');
  });

  it('writes the bytes that the message held on arrival', async () => {
    const { flow, cells, write } = await startMemory('25lc256');
    const data = pattern(200);
    const written = Promise.all([write(1000, pattern(300)), write(0, data)]);
    await until(() => flow.node('dev').device.backlog.messages + flow.outputs.length === 2);
    data.fill(0);
    await written;
    assert.deepEqual(Buffer.from(cells.subarray(0, 200)), pattern(200));
  });

  it('changes nothing for an empty write, and gives an empty Buffer for an empty read', async () => {
    const { read, write } = await startMemory('25lc256');
    await write(5, []);
    assert.deepEqual(await read(5, 0), Buffer.alloc(0));
    assert.deepEqual(readWire().sent, []);
  });

  it("caps the speed at the chip's rating, in a mode that it takes", async () => {
    for (const [mode, used] of [
      [1, 0],
      [3, 3],
    ]) {
      await (await startMemory('25lc256', {}, { mode, lsbFirst: true })).read(0, 1);
      const formats = readWire().transfers.map(({ hz, mode }) => `${hz} ${mode & 3}`);
      assert.deepEqual([...new Set(formats)], [`5000000 ${used}`]);
    }
  });

  it('takes a part number as it is printed', async () => {
    for (const [chip, name, sizeBytes] of [
      ['25AA040A', '25lc040', 512],
      ['AT25256B', '25lc256', 32768],
      ['MB85RS64V', 'mb85rs64', 8192],
      ['FM25V20A', 'mb85rs2m', 262144],
    ]) {
      const { identify } = await startMemory(name, { chip });
      assert.equal((await identify()).sizeBytes, sizeBytes);
    }
  });

  for (const [name, settings, first] of [
    ['25lc512', { sizeBytes: '65536', pageBytes: '128' }, '02007e0102'],
    ['25lc1024', { sizeBytes: 1024, pageBytes: 256, addressBytes: 3 }, '0200007e010203'],
    ['mb85rs1m', { kind: 'fram', sizeBytes: 131072 }, '0200007e010203'],
    ['nor', { kind: 'nor', sizeBytes: 1 << 22, pageBytes: 256, sectorBytes: 65536 }, 'd8000000'],
  ]) {
    it(`drives a ${name} that is described as custom`, async () => {
      const { cells, read, write } = await startMemory(name, { chip: 'custom', ...settings });
      cells.fill(0, 0, 256);
      await write(126, '01 02 03');
      assert.equal(changes()[0], first);
      assert.deepEqual(await read(125, 5), hex('00 01 02 03 00'));
    });
  }

  for (const [settings, message] of [
    [{ chip: '24lc256' }, /chip cannot be "24lc256"/],
    [{ chip: 'custom', pageBytes: 48 }, /pageBytes.*power of two/],
    [{ chip: 'custom', sizeBytes: 1024, addressBytes: 1 }, /addressBytes.*512 bytes/],
    [{ address: -1, addressType: 'num' }, /address cannot be -1/],
  ]) {
    it(`refuses the settings ${JSON.stringify(settings)}`, async () => {
      const { read } = await startMemory('25lc256', settings);
      await assert.rejects(read(0, 1), { code: 'SPI_BAD_CONFIG', message });
    });
  }

  it('refuses a bad request with nothing sent, and names the value', async () => {
    const { flow, read, write, erase } = await startMemory('25lc256');
    for (const [attempt, message] of [
      [() => write(32767, [1, 2]), /2 from address 32767 .* 32768 bytes/],
      [() => read(32768, 'all'), /address 32768/],
      [() => erase(0, 32769), /32769/],
      [() => write(undefined, [1]), /undefined is not an address/],
      [() => write('', [1]), /"" is not an address/],
      [() => write(null, [1]), /null is not an address/],
      [() => write(1.5, [1]), /1.5 is not an address/],
      [() => write('1.500', [1]), /"1.500" is not an address/],
      [() => read(0, -1), /-1 is not a length/],
      [() => erase(0), /undefined is not a length/],
      [() => write(0, [1, 256]), /256 at index 1/],
      [() => flow.send({ operation: 'format' }), /"format"/],
    ]) {
      await assert.rejects(attempt(), { code: 'SPI_BAD_INPUT', message });
    }
    assert.equal(readWire().ioctls, 0);
  });
});

describe('spi-memory, when the chip is at fault,', () => {
  for (const name of ['25lc040', '25lc256', 'mb85rs64', 'nor']) {
    for (const level of [0x00, 0xff]) {
      it(`reports no ${name} if MISO stays at ${level}`, async () => {
        const { chip, read, write, erase, identify } = await startMemory(name, { verify: false });
        stick(chip, level);
        const sector = name === 'nor' ? 4096 : 4;
        const attempts = [read(0, 4), write(0, [level]), erase(0, sector), identify()];
        const error = { code: 'SPI_NO_CHIP', message: level ? /all ones/ : /all zeros/ };
        await Promise.all(attempts.map((attempt) => assert.rejects(attempt, error)));
      });

      it(`still reads a ${name} that holds only ${level}`, async () => {
        const { cells, read } = await startMemory(name);
        cells.fill(level);
        assert.deepEqual(await read(0, 64), Buffer.alloc(64, level));
      });
    }

    for (const verify of [true, false]) {
      it(`reports a write-protected ${name} with verify ${verify}, and still reads it`, async () => {
        const { chip, cells, read, write, erase } = await startMemory(name, { verify });
        cells.set([0xf0, 0x00]);
        chip.setControl('writeProtect', 1);
        const error = { code: 'SPI_CHIP_FAULT', message: /write-protected.*WP pin.*spi-xfer/ };
        await assert.rejects(write(0, [0x10]), error);
        await assert.rejects(write(0, [0x0f]), error);
        await assert.rejects(erase(0, name === 'nor' ? 4096 : 4), error);
        assert.deepEqual(await read(0, 2), hex('f0 00'));
      });
    }
  }

  for (const level of [0x00, 0xff]) {
    it(`gives no data from a chip whose MISO goes to ${level} during a read`, async () => {
      const { chip, cells, read } = await startMemory('25lc256');
      cells.fill(0x55);
      const exchange = chip.exchange.bind(chip);
      let bytes = 0;
      chip.exchange = (mosi, miso, clocking) =>
        (bytes += mosi.length) > 20_000 ? miso.fill(level) : exchange(mosi, miso, clocking);
      await assert.rejects(read(0, 'all'), { code: 'SPI_NO_CHIP' });
    });
  }

  it('gives up on a chip that stays busy', async () => {
    const { chip, write } = await startMemory('25lc256');
    stick(chip, 0x03);
    await assert.rejects(write(0, [1]), { code: 'SPI_CHIP_FAULT', message: /still busy/ });
  });

  it('puts back the bytes that a page entered too large has wrapped onto, with verify off', async () => {
    const settings = { chip: 'custom', sizeBytes: '8 KiB', pageBytes: 64, verify: false };
    const { cells, write } = await startMemory('25lc640', settings);
    cells.set(pattern(64), 1024);
    await write('1 KiB', pattern(64).subarray(0, 2));
    await assert.rejects(write(1054, '01 02 03 04'), { code: 'SPI_CHIP_FAULT', message: /Page/ });
    assert.deepEqual(Buffer.from(cells.subarray(1024, 1054)), pattern(64).subarray(0, 30));
  });

  it('names the address that fails verification', async () => {
    // A 25LC256 takes 64 bytes at once, and an 8 KiB part wraps them at 32.
    const { write } = await startMemory('25lc640', { chip: '25lc256' });
    const message = /address 0x0 holds 0x02, not 0x01/;
    const data = Buffer.alloc(33, 1).fill(2, 32);
    await assert.rejects(write(0, data), { code: 'SPI_CHIP_FAULT', message });
  });
});
