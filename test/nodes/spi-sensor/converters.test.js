// The 24-bit converters at their analogue limits.
const assert = require('node:assert/strict');
const { assertNear, setControls, startSensor } = require('../../support/sensor');
const { until } = require('../../support/util');

/** One reading of one row on channel 2, with the warnings that it brings. */
async function read(chip, settings, row, controls, path) {
  const inputRows = [{ name: 'x', channel: 2, ...row }];
  const flow = await startSensor(chip, { rateHz: 1000, inputRows, ...settings }, path);
  setControls(flow.chip(), controls);
  const { payload, faults, limited } = await flow.send();
  return { x: payload.x, fault: faults?.x, limited, doubts: flow.warnings() };
}

function assertSound(reading, x, margin) {
  assert.deepEqual([reading.fault, reading.doubts], [undefined, '']);
  assertNear(reading, { x }, margin);
}

const NTC = { kind: 'thermistor', supplyVolts: 3.3 };
const MAINS = { kind: 'mains', ampsPerVolt: 30 };

describe('an ADS1256', () => {
  // 30 kΩ over 7.5 kΩ are a source of 6 kΩ, against the datasheet's 260 kΩ and 220 kΩ.
  it('loads a divider unless its buffer is on, and says so', async () => {
    const battery = [{ gain: 5 }, { ain2: 2.52, source: 6 }];
    const loaded = await read('ads1256', {}, ...battery);
    assertNear(loaded, { x: 12.27 }, 0.005);
    assert.match(loaded.doubts, /Turn the Input buffer on/);
    assertSound(await read('ads1256', { buffer: true }, ...battery), 12.6, 0.001);
  });

  it('reads up to 3 V with its buffer on, and 4.9 V without', async () => {
    assertSound(await read('ads1256', { buffer: true }, {}, { ain2: 3 }), 3, 1e-5);
    assertSound(await read('ads1256', {}, {}, { ain2: 4.9 }), 4.9, 1e-5);
    for (const row of [{}, { against: 7 }]) {
      const { fault } = await read('ads1256', { buffer: true }, row, { ain2: 4.9, ain7: 0 });
      assert.match(fault, /above 3 V/);
    }
  });

  it("warns that its buffer's limit hides a loop's alarm on 150 Ω", async () => {
    const loop = { kind: 'loop', shuntOhms: 150, min: 0, max: 100 };
    const { doubts } = await read('ads1256', { buffer: true }, loop, { ain2: 1.8 });
    assert.match(doubts, /hides a transmitter's alarm.*143 Ω/);
    assertSound(await read('ads1256', {}, loop, { ain2: 3.075 }), 103.125, 0.01);
  });

  it('finds a thermistor open, though its own load keeps the input from the supply', async () => {
    const { fault } = await read('ads1256', {}, NTC, { ain2: 3.3, source: 10 });
    assert.match(fault, /is open/);
    const high = await read('ads1256', {}, { ...NTC, position: 'high' }, { ain2: 0, source: 10 });
    assert.match(high.fault, /is open/);
  });

  it("doubts that its Vref feeds a thermistor's divider, or is the supply", async () => {
    const ask = (row, ain2) => read('ads1256', { buffer: true }, row, { ain2 });
    const unsure = await ask({ kind: 'thermistor' }, 1.25);
    assertNear(unsure, { x: 25 }, 0.01);
    assert.match(unsure.doubts, /Give the row its Supply/);
    assertSound(await ask(NTC, 1.65), 25, 0.01);
    assert.match((await read('ads1256', { vref: 5 }, {}, {})).doubts, /up to 2.6 V/);
  });
});

// By its Beta, a 10 kΩ B3950 part has 15.8 kΩ at 15 °C and 20.2 kΩ at 10 °C.
describe("a sound thermistor beyond its converter's range", () => {
  it('is blamed on the range first', async () => {
    const internal = await read('ads1220', {}, NTC, { ain2: 2.207 });
    assert.match(internal.fault, /^The input is beyond.*2.048 V.*below 14 °C.*is open/);
    const row = { ...NTC, supplyVolts: 5 };
    const buffered = await read('ads1256', { buffer: true }, row, { ain2: 3.062 });
    assert.match(buffered.fault, /^The input is beyond.*below 16 °C/);
  });

  it('is blamed on a missing Supply first', async () => {
    const { fault } = await read(
      'ads1256',
      { buffer: true },
      { kind: 'thermistor' },
      { ain2: 2.5 },
    );
    assert.match(fault, /^The input is as high as Vref.*Give the row its Supply/);
  });
});

describe('an ADS1220', () => {
  it("asks for a thermistor's supply on its internal reference only", async () => {
    const ask = (settings, row) => read('ads1220', settings, row, { ain2: 1.65 });
    assert.match((await ask({}, { kind: 'thermistor' })).fault, /Give the row its Supply/);
    assertSound(await ask({}, NTC), 25, 0.01);
    assert.match((await read('ads1220', {}, NTC, { ain2: 2.5 })).fault, /use the supply as Vref/);
    assertSound(await ask({ reference: 'supply', vref: 3.3 }, { kind: 'thermistor' }), 25, 0.01);
  });

  it('finds a thermistor shorted at 0.2 mV, and open a little below its supply', async () => {
    const ask = (ain2) => read('ads1220', { vref: 3.3 }, NTC, { ain2 });
    assert.match((await ask(0.0002)).fault, /is shorted/);
    assert.match((await ask(3.29)).fault, /is open/);
  });

  it('refuses a row on a pin that carries its reference', async () => {
    for (const row of [{ channel: 0 }, { channel: 3 }, { channel: 2, against: 3 }]) {
      await assert.rejects(read('ads1220', { reference: 'refp1', vref: 3.3 }, row, {}), {
        code: 'SPI_BAD_CONFIG',
        message: /AIN0 and AIN3/,
      });
    }
  });
});

describe('a load cell', () => {
  // 2 mV/V on 3.3 V gives 6.6 mV at its rated 5 kg.
  const CELL = { channel: 0, against: 1, gain: 5 / 0.0066, unit: 'kg', railIsFault: true };

  for (const [chip, settings] of [
    ['ads1220', { gain: 128, vref: 3.3 }],
    ['ads1256', { gain: 64, buffer: true }],
  ]) {
    it(`on an ${chip} reads about 0, and is at fault when open or shorted`, async () => {
      const ask = (controls) => read(chip, settings, CELL, controls);
      assertSound(await ask({ bridge: 0 }), 0, 1e-4);
      assertSound(await ask({ bridge: -0.066 }), -0.05, 1e-4);
      assertSound(await ask({ bridge: 13.2 }), 10, 1e-4);
      for (const fault of ['open0', 'open1', 'short0', 'short1']) {
        assert.match((await ask({ [fault]: 1 })).fault, /beyond/);
      }
    });

    it(`on an ${chip} is at fault with no supply, if no load gives 0 V`, async () => {
      const codesPerMv = (2 ** 23 * settings.gain) / (chip === 'ads1220' ? 3300 : 5000);
      const ask = (emptyMv, loadedMv, controls) => {
        const points = [emptyMv, loadedMv].map((mv, at) => [mv * codesPerMv, 500 * at]);
        return read(chip, settings, { ...CELL, kind: 'points', points, clamp: false }, controls);
      };
      for (const volts of [0, 2.9]) {
        const dead = { ain0: volts, ain1: volts, offset: 4 };
        assert.match((await ask(0.2, 0.86, dead)).fault, /has its supply/);
      }
      assertSound(await ask(0.2, 0.86, { bridge: 0.134 }), -50, 0.1);
      assertSound(await ask(0, 0.66, { bridge: 0 }), 0, 0.1);
      assertSound(await ask(1.32, 0.66, { bridge: 0 }), 1000, 0.1);
    });
  }

  // The datasheet's bridge example: the input is limited to (AVDD − 0.4 V) / gain.
  it("is at fault where an ADS1220's amplifier stops, short of the last code", async () => {
    const row = { ...CELL, railIsFault: false };
    const { fault } = await read('ads1220', { gain: 128, vref: 3.3 }, row, { ain0: 1.674 });
    assert.match(fault, /±0\.0227 V/);
  });

  it('has the offset that is set', async () => {
    const reading = await read('ads1220', { gain: 128, vref: 3.3 }, CELL, { offset: 66 });
    assertSound(reading, 0.05, 1e-4);
  });
});

describe('a current clamp on a 24-bit converter', () => {
  /** 10 A through an SCT-013-030, on a bias of 1 V. */
  const WAVE = { ain2: 1, sine: 0.4714, sineInput: 2 };

  for (const [chip, slow] of [
    ['ads1256', 100],
    ['ads1220', 90],
  ]) {
    it(`is read by an ${chip} at a high rate, and not at a low one`, async () => {
      for (const more of [{}, { stream: true }, { readyLine: 'GPIO17' }]) {
        const inputRows = [{ name: 'x', channel: 2, ...MAINS }];
        const flow = await startSensor(chip, { rateHz: 2000, samples: 400, inputRows, ...more });
        setControls(flow.chip(), WAVE);
        // A stream's first block may have begun before the wave did.
        if (Object.keys(more).length > 0) await until(() => flow.outputs.length >= 2);
        else for (let count = 0; count < 2; count++) await flow.send();
        assertNear(flow.outputs[1].payload, { x: 10 }, 0.1);
        assert.equal(flow.warnings(), '');
      }
      const { fault } = await read(chip, { rateHz: slow, samples: 16 }, MAINS, WAVE);
      assert.match(fault, /filter weakens 50 and 60 Hz/);
    });

    it(`is limited on an ${chip} when it has no bias`, async () => {
      const { limited } = await read(chip, { rateHz: 2000, samples: 200 }, MAINS, {
        ...WAVE,
        ain2: 0,
      });
      assert.deepEqual(limited, ['x']);
    });
  }
});
