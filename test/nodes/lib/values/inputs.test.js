// What each kind of row makes of an open wire, a short and an overload, and of sound values near them.
const assert = require('node:assert/strict');
const { ADCS, converterOf } = require('../../../../build/chips/converters/mcp3xxx/mcp3xxx');
const { inputRows } = require('../../../../build/lib/settings/input-rows');
const { measure } = require('../../../../build/lib/values/inputs');
const { totalUnitOf } = require('../../../../build/lib/values/over-time');
const { settle } = require('../../../../build/lib/values/readings');

const chip = (name, vref = 3.3, differential = false) =>
  converterOf(
    ADCS.find((adc) => adc.name === name),
    vref,
    differential,
  );
const TEN_BITS = chip('mcp3008');
const SINGLE_ENDED = ['mcp3008', 'mcp3208', 'mcp3304'].map((name) => chip(name));

const parse = (row) =>
  inputRows({ channels: () => 8 }).parse([{ name: 'x', ...row }], { saved: {} })[0];

function read(row, codes, converter = TEN_BITS, pace = undefined) {
  const measured = settle(measure(parse(row), [codes].flat(), converter, 'mean', pace));
  return { ...measured, doubts: measured.warnings.map(({ brief }) => brief) };
}

const codeAt = (volts, { voltsPerCode, maxCode } = TEN_BITS) =>
  Math.min(Math.max(Math.round(volts / voltsPerCode), 0), maxCode);

function assertSound({ value, fault, doubts, isLimited }, expected, margin) {
  assert.deepEqual([fault, doubts, isLimited], [undefined, [], false]);
  assert.ok(Math.abs(value - expected) <= margin, `${value} is not ${expected}`);
}

describe('a thermistor', () => {
  const NTC = { kind: 'thermistor' };

  // WLANThermo takes the codes 16 to 4079 of 4096 for a probe that is plugged in.
  it('is at fault near either rail, on every converter and either side of the divider', () => {
    for (const converter of [...SINGLE_ENDED, chip('mcp3301')]) {
      const codes = [15, 4080].map((code) => (code / 4096) * (converter.maxCode + 1));
      const briefs = (row) => codes.map((code) => read(row, code, converter).brief);
      assert.deepEqual(briefs(NTC), ['thermistor shorted', 'thermistor open']);
      assert.deepEqual(briefs({ ...NTC, position: 'high' }), briefs(NTC).reverse());
    }
  });

  // By its Beta, a 10 kΩ B3950 part has 200.2 kΩ at −30 °C and 199.7 Ω at 150 °C.
  it('reads at both ends of its rating', () => {
    for (const converter of SINGLE_ENDED) {
      const at = (ohms) => read(NTC, codeAt((3.3 * ohms) / (ohms + 10_000), converter), converter);
      assertSound(at(200_200), -30, 0.3);
      assertSound(at(199.7), 150, 1.2);
    }
  });

  it('is open on a supply of its own that is a little low', () => {
    const converter = chip('mcp3208', 5);
    const at = (volts) => read({ ...NTC, supplyVolts: 3.3 }, codeAt(volts, converter), converter);
    assert.equal(at(3.25).brief, 'thermistor open');
    assertSound(at(3.143), -30, 0.3);
  });
});

describe("a row's unit", () => {
  it('is understood in its usual spellings', () => {
    for (const unit of ['degF', 'deg F', 'degrees Fahrenheit', '°f']) {
      assertSound(read({ kind: 'thermistor', unit }, 512), 77, 0.01);
    }
    assert.deepEqual(
      ['w', 'KW'].map((unit) => totalUnitOf(unit).unit),
      ['kWh', 'kWh'],
    );
  });

  it('warns where a TMP36 is only labelled °F', () => {
    const at = (gain, offset) => read({ gain, offset, unit: '°F' }, codeAt(0.75));
    assert.deepEqual(at(100, -50).doubts, ['still Celsius']);
    assertSound(at(180, -58), 77, 0.3);
  });
});

describe('points that all have one value', () => {
  it('give it, with a warning', () => {
    const { value, doubts } = read(
      {
        kind: 'points',
        points: [
          [100, 5],
          [900, 5],
        ],
      },
      300,
    );
    assert.deepEqual([value, doubts], [5, ['points all alike']]);
  });
});

describe('a 4–20 mA loop', () => {
  const LOOP = { kind: 'loop', shuntOhms: 150, min: 0, max: 100 };

  // NAMUR NE 43, and the alarm levels of a Rosemount 644.
  it('reads from 3.8 to 20.5 mA, and is at fault at an alarm', () => {
    for (const converter of SINGLE_ENDED) {
      const at = (ma) => read(LOOP, codeAt(0.15 * ma, converter), converter);
      assertSound(at(3.8), -1.25, 0.1);
      assertSound(at(20.5), 103.125, 0.1);
      for (const ma of [0, 3.6, 3.75]) assert.equal(at(ma).brief, 'loop broken');
      for (const ma of [21, 21.75, 30]) assert.equal(at(ma).brief, 'loop too high');
    }
  });

  it('is not carried over a limit by noise, but by a loose wire', () => {
    assertSound(read(LOOP, [174, 177, 180]), -1.2, 0.1);
    assert.equal(read(LOOP, [559, 0, 559]).brief, 'loop broken');
  });

  it('warns of a shunt that hides the alarm, whatever it reads', () => {
    const at = (ma) => read({ ...LOOP, shuntOhms: 165 }, codeAt(0.165 * ma));
    assert.deepEqual([at(12).doubts, at(12).isLimited], [['shunt hides alarm'], false]);
    assert.match(at(12).warnings[0].message, /156 Ω or less/);
    assert.equal(at(22.5).isLimited, true);
  });
});

describe('a rail', () => {
  const LM35 = { gain: 100, unit: '°C', railIsFault: true };

  it('is a fault with railIsFault, and ground is the lower one of a signed chip', () => {
    for (const converter of SINGLE_ENDED) {
      const briefs = [0, 0.01, 3.29, 3.3].map(
        (volts) => read(LM35, codeAt(volts, converter), converter).brief,
      );
      assert.deepEqual(briefs, [
        ...Array(2).fill('input at bottom'),
        ...Array(2).fill('input at top'),
      ]);
    }
  });

  it('is not ground for a differential row of a signed chip', () => {
    for (const converter of [chip('mcp3304', 3.3, true), chip('mcp3301')]) {
      assertSound(read({ railIsFault: true }, 0, converter), 0, 0);
      assert.equal(read({ railIsFault: true }, -4094, converter).brief, 'input at bottom');
    }
  });

  it('leaves an LM35 at 3 °C a reading, with noise and on 5 V', () => {
    assertSound(read(LM35, [4, 6, 6, 8], chip('mcp3008', 5)), 3, 0.1);
  });

  it('is where a potentiometer may rest', () => {
    const points = '[[0, 0], [1023, 100]]';
    for (const row of [
      { kind: 'points', points },
      { gain: 30.33, unit: '%' },
    ]) {
      assertSound(read(row, 0), 0, 0);
      assertSound(read(row, 1023), 100, 0.1);
    }
    assertSound(read({}, 1023), 3.297, 0.001);
  });

  it("limits a divider's value and a thermometer's, even without railIsFault", () => {
    const TMP36 = { gain: 100, offset: -50, unit: '°C' };
    for (const [row, code] of [
      [{ gain: 5 }, 1023],
      [TMP36, 0],
      [TMP36, 1023],
    ]) {
      const { doubts, isLimited } = read(row, code);
      assert.deepEqual([doubts, isLimited], [['at a rail'], true]);
    }
    assertSound(read({ gain: 5 }, 0), 0, 0);
  });
});

describe('a calibrated row', () => {
  const SOIL = { kind: 'points', points: '[[780, 0], [310, 100]]' };
  const SCALE = { kind: 'points', points: '[[100, 0], [300, 500]]' };

  it('at a rail is a fault with railIsFault, and else limited', () => {
    for (const code of [0, 2, 1021, 1023]) {
      assert.equal(read({ ...SOIL, railIsFault: true }, code).value, null);
      for (const clamp of [true, false]) {
        const { doubts, isLimited } = read({ ...SOIL, clamp }, code);
        assert.deepEqual([doubts, isLimited], [['at a rail'], true]);
      }
    }
  });

  it('says when it has stopped far short of the truth', () => {
    const { value, doubts, isLimited } = read(SCALE, 900);
    assert.deepEqual([value, doubts, isLimited], [500, ['beyond its points'], true]);
    assertSound(read({ ...SCALE, clamp: false }, 900), 2000, 0);
    assertSound(read(SOIL, 800), 0, 0);
  });

  it('is held against its valid range before it is clamped', () => {
    const row = { ...SCALE, validMin: -50, validMax: 550 };
    const briefs = [79, 80, 320, 321].map((code) => read(row, code).brief);
    assert.deepEqual(briefs, ['too low', undefined, undefined, 'too high']);
    assert.throws(() => parse({ validMin: 5, validMax: 5 }), /above the lowest/);
  });
});

describe('an RMS', () => {
  const MAINS = { kind: 'mains', ampsPerVolt: 30 };
  const SAVED = { gain: 30, reduce: 'rms', unit: 'A' };

  /** An SCT-013-030 gives 1 V RMS at 30 A. */
  function clamp(
    row,
    { amps = 10, hz = 50, bias = 1.65, count = 400, rateHz = 2000, ...rest } = {},
  ) {
    const { converter = TEN_BITS, phase = 1, pace = { rateHz } } = rest;
    const volts = (at) =>
      bias + (amps / 30) * Math.SQRT2 * Math.sin(phase + (2 * Math.PI * hz * at) / rateHz);
    const codes = Array.from({ length: count }, (_, at) => codeAt(volts(at), converter));
    return read(row, codes, converter, pace);
  }

  it('gives amps, watts or kilowatts at 50 and 60 Hz', () => {
    for (const hz of [50, 60]) {
      assertSound(clamp(MAINS, { hz }), 10, 0.03);
      assertSound(clamp({ ...MAINS, unit: 'W' }, { hz }), 2300, 7);
      assertSound(
        clamp({ ...MAINS, unit: 'kw', mainsVolts: 120, powerFactor: 0.5 }, { hz }),
        0.6,
        0.002,
      );
    }
    assert.equal(clamp(MAINS).unit, 'A');
    assert.throws(() => parse({ ...MAINS, unit: 'mA' }), /A, W, kW/);
  });

  it('is 0 below its floor, which is in amps whatever the unit', () => {
    const row = { ...MAINS, unit: 'W', floorAmps: 0.5 };
    assertSound(clamp(row, { amps: 0.4 }), 0, 0);
    assertSound(clamp(row, { amps: 1 }), 230, 7);
  });

  it('is limited when its wave is clipped or has no bias', () => {
    for (const converter of SINGLE_ENDED) {
      for (const row of [MAINS, SAVED]) {
        for (const [signal, brief] of [
          [{ bias: 0 }, 'no bias'],
          [{ bias: 3.3 }, 'no bias'],
          [{ amps: 50 }, 'clipped'],
          [{ bias: 3 }, 'clipped'],
        ]) {
          const { doubts, isLimited } = clamp(row, { ...signal, converter });
          assert.deepEqual([doubts, isLimited], [[brief], true]);
          assert.equal(clamp({ ...row, railIsFault: true }, { ...signal, converter }).brief, brief);
        }
        assertSound(clamp(row, { amps: 34, converter }), 34, 0.1);
      }
    }
  });

  it('is not 0 A on an input that is stuck at a rail', () => {
    assert.equal(clamp(MAINS, { amps: 0, bias: 0 }).value, null);
  });

  for (const [what, sampling, brief] of [
    ['one sample', { count: 1 }, 'too few samples'],
    ['unpaced samples', { count: 16, rateHz: 20_000, pace: {} }, 'samples not paced'],
    ['a part of a cycle', { count: 50, rateHz: 10_000 }, 'not whole cycles'],
    ['a rate that meets each cycle at the same point', { rateHz: 10 }, 'not whole cycles'],
    ["a converter's slow filter", { pace: { rateHz: 97, filterHz: 100 } }, 'rate too low'],
  ]) {
    it(`of ${what} is a fault for mains, and a warning for a row of volts`, () => {
      assert.equal(clamp(MAINS, sampling).brief, brief);
      const { value, doubts } = clamp(SAVED, sampling);
      assert.deepEqual([typeof value, doubts], ['number', [brief]]);
    });
  }

  it('is within 2.5% whenever it is sent without a word', () => {
    let silent = 0;
    for (const rateHz of [100, 120, 333, 1000, 2000, 10_000]) {
      for (const count of [16, 20, 33, 40, 64, 100, 256, 400, 1000]) {
        for (const [hz, phase] of [50, 60].flatMap((one) =>
          [0, 0.8, 1.6, 2.4].map((at) => [one, at]),
        )) {
          const measured = clamp(MAINS, { rateHz, count, hz, phase });
          if (measured.fault || measured.doubts.length > 0) continue;
          assertSound(measured, 10, 0.25);
          silent++;
        }
      }
    }
    assert.ok(silent > 100);
  });

  it('warns of an offset, which it cannot have', () => {
    const { value, doubts } = clamp({ ...SAVED, offset: -49.5, decimals: 1 });
    assert.deepEqual([value, doubts], [10, ['offset ignored']]);
  });
});
