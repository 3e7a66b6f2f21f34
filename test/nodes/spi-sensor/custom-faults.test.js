const assert = require('node:assert/strict');
const { readExample } = require('../../support/example');
const { showsWarning } = require('../../support/frames');
const { DESCRIPTION, startSensor } = require('../../support/sensor');
const { until } = require('../../support/util');

const exampleOf = (name) => readExample(name).find((node) => node.chip).description;
const start = (description, path, settings) =>
  startSensor('custom', { description, ...settings }, path);

function read(flow, replies) {
  flow.chip().setText('reply', replies);
  return flow.send();
}

describe("a described chip's flags", () => {
  it("name what an AS5047's diagnostics report", async () => {
    const flow = await start(exampleOf('AS5047 angle sensor'), 'sim:custom-as5047');
    const withDiagnostics = (word) => read(flow, `FF FC: ${word}; FF FF: 90 00`);
    // From bit 11 down: field too weak, field too strong, overflow, ready.
    for (const [word, cause] of [
      ['09 FF', /^No magnet/],
      ['8B FF', /^No magnet/],
      ['83 80', /^Overflow/],
    ]) {
      const { payload, faults } = await withDiagnostics(word);
      assert.equal(payload.angle, null);
      assert.match(faults.angle, cause);
    }
    await until(() => flow.status() === 'angle – Overflow');
    assert.equal((await withDiagnostics('05 00')).payload.angle, 90);
    await showsWarning(flow, 'angle Magnet too close');
    assert.equal((await withDiagnostics('81 80')).faults, undefined);
    await showsWarning(flow);
  });

  it('may be clear bits, concern one value, and show in one sample of many', async () => {
    const values = ['a', 'b'].map((name, byte) => ({ name, byte, type: 'uint8' }));
    const flags = [{ byte: 2, bit: 7, when: 'clear', value: 'b', means: 'Not ready' }];
    const flow = await start({ read: [{ read: 3 }], values, flags }, undefined, { samples: 3 });
    assert.deepEqual((await read(flow, '01 02 80')).payload, { a: 1, b: 2 });
    const flagBytes = [0x80, 0x7f, 0x80];
    flow.chip().exchange = (_mosi, miso) => miso.set([1, 2, flagBytes.shift()]);
    const { payload, faults } = await flow.send();
    assert.deepEqual([payload, faults], [{ a: 1, b: null }, { b: 'Not ready' }]);
  });
});

describe("a described chip's failed check", () => {
  it('says what it means, unless no chip answers at all', async () => {
    const identify = { ...DESCRIPTION.identify, means: 'Old revision: use a newer board.' };
    const verify = { command: 'AD', expect: '08', means: 'Asleep. Check its enable pin.' };
    const flow = await start({ ...DESCRIPTION, identify, verify });
    const code = 'SPI_NO_CHIP';
    await assert.rejects(read(flow, '80: E4'), { code, message: /Old revision.*E4 where E5/ });
    await until(() => flow.status() === 'Old revision');
    await assert.rejects(read(flow, '80: FF'), { code, message: /No chip answers/ });
    await assert.rejects(read(flow, '80: E5; AD: 00'), { code, message: /Asleep.*00 where 08/ });
  });
});

describe('a described chip that may not be there', () => {
  const values = [{ name: 'v', type: 'uint16be' }];
  const bare = { read: [{ transfer: '12 34' }], values };

  it('warns of all zeros and of all ones, for as long as they last', async () => {
    const flow = await start(bare);
    for (const reply of ['00 00', 'FF FF']) {
      await read(flow, reply);
      await showsWarning(flow, 'v may be from no chip');
      await read(flow, '00 01');
      await showsWarning(flow);
    }
  });

  it('warns of an echo, also behind an identity that an echo passes', async () => {
    for (const identify of [undefined, { command: [{ transfer: '43' }], expect: '43' }]) {
      const flow = await start({ ...bare, identify }, 'sim:loopback');
      await flow.ask();
      await showsWarning(flow, 'v may be an echo');
    }
  });

  it('takes zeros for a reading behind a real identity', async () => {
    const flow = await start(DESCRIPTION);
    assert.deepEqual((await read(flow, '80: E5; 00 00 00 00 00 00')).payload, { x: 0 });
    await showsWarning(flow);
  });

  it('warns of several zeros where nothing checks the set-up', async () => {
    const flow = await start({ ...exampleOf('ADXL355 accelerometer'), verify: undefined });
    await read(flow, `01: AD 1D ED; ${'00 '.repeat(11)}`);
    await showsWarning(flow, 'x may be a reset value');
  });

  for (const [name, message] of [
    ['AS5047 angle sensor', /jumper/],
    ['ADS1118 converter', /jumper/],
    ['ADXL355 accelerometer', /No ADXL355 answers/],
  ]) {
    it(`is no chip in the example ${name}, with a jumper or with MISO stuck`, async () => {
      const code = 'SPI_NO_CHIP';
      await assert.rejects((await start(exampleOf(name), 'sim:loopback')).ask(), { code, message });
      const flow = await start(exampleOf(name));
      for (const level of ['00 ', 'FF '])
        await assert.rejects(read(flow, level.repeat(11)), { code });
    });
  }
});

describe('a described value that clips', () => {
  it("is only a bound at an ADS1118's codes for full scale", async () => {
    const flow = await start(exampleOf('ADS1118 converter'));
    for (const [code, limited] of [
      ['7F FF', ['ain0']],
      ['80 00', ['ain0']],
      ['7F 00'],
      ['81 00'],
      ['00 00'],
    ]) {
      const msg = await read(flow, `43 8B: 00 00 43 8B; C3 9B: ${code}; 43 9B: 0C 80`);
      assert.deepEqual(msg.limited, limited, code);
    }
  });
});
