const assert = require('node:assert/strict');
const { selfTest } = require('../../../build/spi-device/self-test');
const { Client } = require('../../../build/lib/device/client');
const { openDevice } = require('../../../build/lib/red/device/open-device');
const { testWiring } = require('../../../build/spi-device/wiring-test');
const { clearWire, readWire } = require('../../support/wire');

/** Tests the wiring of a simulated bus on which each byte comes back as `answer` says. */
async function wiredAs(answer, settings = {}) {
  const exchange = (mosi, miso, { speedHz }) =>
    miso.set(mosi.map((byte, at) => answer(byte, speedHz, at)));
  const device = openDevice('bus', { path: 'sim:loopback', ...settings }, () => ({ exchange }));
  try {
    return await testWiring(new Client(device, 'test'));
  } finally {
    await device.close();
  }
}

describe('the wiring test', () => {
  for (const [verdict, what, answer] of [
    ['echo', 'a jumper', (byte) => byte],
    ['ones', 'a MISO that stays high', () => 0xff],
    ['zeros', 'a MISO that stays low', () => 0],
    ['garbled', 'one wrong bit at the very end', (byte, _hz, at) => byte ^ (at === 255)],
  ]) {
    it(`says "${verdict}" of ${what}`, async () => {
      assert.equal((await wiredAs(answer)).verdict, verdict);
    });
  }

  it('sends every byte value, and 00 first', async () => {
    const sent = Buffer.from((await wiredAs((byte) => byte)).sent, 'hex');
    assert.equal(new Set(sent).size, 256);
    assert.equal(sent[0], 0);
  });

  it('halves the speed until the pattern comes back', async () => {
    const late = (byte, hertz) => (hertz > 6e6 ? byte >> 1 : byte);
    const { verdict, workingHz } = await wiredAs(late, { speedHz: '40 MHz' });
    assert.deepEqual([verdict, workingHz], ['tooFast', 5e6]);
  });

  for (const bitsPerWord of [1, 5, 12, 32]) {
    it(`judges ${bitsPerWord}-bit words by their own bits`, async () => {
      assert.equal((await wiredAs((byte) => byte, { bitsPerWord })).verdict, 'echo');
      assert.equal((await wiredAs(() => 0xff, { bitsPerWord })).verdict, 'ones');
    });
  }

  it('keeps the pattern short on a slow clock', async () => {
    assert.equal((await wiredAs((byte) => byte, { speedHz: 1024 })).sent.length / 2, 32);
  });
});

describe('the self-test', () => {
  beforeEach(clearWire);

  it('clocks nothing without a jumper', async () => {
    const result = await selfTest({ path: 'sim:loopback' }, false);
    assert.deepEqual(Object.keys(result), ['accepted']);
    assert.deepEqual(readWire().transfers, []);
  });

  it("does not let the controller's inner loop pass for a jumper", async () => {
    const { wiring } = await selfTest({ path: 'sim:ws2812', loopback: true }, true);
    assert.equal(wiring.verdict, 'ones');
  });

  it('says that a 3-wire device cannot echo, and clocks nothing', async () => {
    const { accepted, error } = await selfTest({ path: 'sim:loopback', threeWire: true }, true);
    assert.ok(accepted);
    assert.equal(error.code, 'SPI_UNSUPPORTED');
    assert.deepEqual(readWire().transfers, []);
  });

  it('gives up on a bus that takes too long', async () => {
    const { error } = await selfTest({ path: 'sim:loopback', speedHz: 1 }, true, 200);
    assert.equal(error.code, 'ETIMEDOUT');
  });
});
