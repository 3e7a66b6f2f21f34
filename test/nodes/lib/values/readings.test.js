const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Deadband } = require('../../../../build/lib/values/deadband');
const { measure } = require('../../../../build/lib/values/inputs');
const { settle, tidy } = require('../../../../build/lib/values/readings');
const { SEED } = require('../../../support/util');

describe('rounding', () => {
  for (const [value, decimals, expected] of [
    [57.025000000000006, undefined, 57.025],
    [0.1 + 0.2, undefined, 0.3],
    [1.2e-15, undefined, 1.2e-15],
    [1.005, 2, 1.01],
    [-2.5, 0, -3],
    [-0.04, 1, 0],
    [12345.678, 12, 12345.678],
    [2 ** 53, 2, 2 ** 53],
  ]) {
    it(`makes ${expected} of ${value} with ${decimals ?? 'any'} decimals`, () => {
      assert.equal(tidy(value, decimals), expected);
    });
  }

  it('never prints more decimals than were asked for, nor moves by more than half of the last', () => {
    const check = (value, decimals) => {
      const rounded = tidy(value, decimals);
      assert.equal(Number(rounded.toFixed(decimals)), rounded);
      assert.ok(Math.abs(rounded - value) <= 0.5001 / 10 ** decimals);
    };
    const values = fc.integer({ min: -1e9, max: 1e9 }).map((n) => n / 7001);
    fc.assert(fc.property(values, fc.nat(6), check), { seed: SEED, numRuns: 2000 });
  });

  it('makes a fault of what is not a number', () => {
    for (const value of [NaN, Infinity, [1, NaN], null]) {
      const settled = settle({ name: 'x', value });
      assert.deepEqual([settled.value, typeof settled.fault], [null, 'string']);
    }
  });
});

describe('a deadband', () => {
  /** The values that pass, when each comes a second after the last. */
  function passing(settings, values, more = []) {
    const deadband = new Deadband(settings);
    return values.filter((value, at) =>
      deadband.passes([{ name: 'x', value }, ...more], at * 1000),
    );
  }

  it('holds back a change of just its width, whatever floating point makes of it', () => {
    assert.deepEqual(passing({ deadband: 0.3 }, [1000.1, 1000.4, 999.8, 1000.5]), [1000.1, 1000.5]);
    assert.deepEqual(passing({ deadband: 0.3 }, [-0.3, 0, 0.1]), [-0.3, 0.1]);
    assert.deepEqual(passing({ deadband: 0.3 }, [-0.30001, -0.00001]), [-0.30001]);
  });

  it('lets a fault come and go, but not repeat', () => {
    assert.deepEqual(passing({ deadband: 9 }, [0, null, null, 0, 0]), [0, null, 0]);
  });

  it('counts a heartbeat from the last reading that was sent', () => {
    const values = [1, 2, 3, 4, 50, 51, 52, 53, 54];
    assert.deepEqual(passing({ deadband: 9, heartbeatMs: 3000 }, values), [1, 4, 50, 53]);
  });

  it('passes everything if no value has one, and else any change of a value without', () => {
    assert.deepEqual(passing({}, [1, 1, 2]), [1, 1, 2]);
    const other = [{ name: 'y', value: 0, deadband: 9 }];
    assert.deepEqual(passing({}, [1, 1, 2, true, true, false], other), [1, 2, true, false]);
  });
});

describe("a converter's input", () => {
  const TEN_BITS = { voltsPerCode: 3.3 / 1024, vref: 3.3, minCode: 0, maxCode: 1023 };
  /** An ADS1256 on 2.5 V, whose codes span twice that either way. */
  const SIGNED = {
    voltsPerCode: 5 / 2 ** 23,
    vref: 2.5,
    minCode: -(2 ** 23),
    maxCode: 2 ** 23 - 1,
  };
  const read = (row, codes, converter = TEN_BITS) =>
    settle(measure(row, [codes].flat(), converter, 'mean'));
  const values = (row, codes, converter) => codes.map((code) => read(row, code, converter).value);

  it("gives a TMP36's 750 mV as 25 °C, and keeps a 24-bit code's last bit and its sign", () => {
    const row = { kind: 'volts', gain: 100, offset: -50, decimals: 3 };
    assert.equal(read(row, 0.15 * 2 ** 23, SIGNED).value, 25);
    const plain = { kind: 'volts', gain: 1, offset: 0 };
    assert.deepEqual(values(plain, [-(2 ** 23), -1, 2 ** 22], SIGNED), [-5, -6e-7, 2.5]);
    assert.equal(
      read({ ...plain, reduce: 'median' }, [2 ** 22, 0, 2 ** 23 - 1], SIGNED).value,
      2.5,
    );
  });

  it('follows straight lines between points, and stops or goes on beyond them', () => {
    const row = {
      kind: 'points',
      points: [
        [100, 50],
        [200, 10],
        [400, 0],
      ],
      clamp: true,
    };
    assert.deepEqual(values(row, [0, 100, 150, 200, 300, 400, 1000]), [50, 50, 30, 10, 5, 0, 0]);
    assert.deepEqual(values({ ...row, clamp: false }, [0, 600]), [90, -10]);
  });

  const NTC = {
    kind: 'thermistor',
    ohms25: 10_000,
    beta: 3950,
    seriesOhms: 10_000,
    position: 'low',
    decimals: 1,
  };

  // B25/50 is defined by the resistance at 50 °C, which for a 10 kΩ B3950 part is 3.588 kΩ.
  it("meets a thermistor's two rated points, on either side of the divider", () => {
    const code = (1024 * 3588) / 13_588;
    assert.deepEqual(values(NTC, [512, code]), [25, 50]);
    assert.deepEqual(values({ ...NTC, position: 'high' }, [1024 - code]), [50]);
    assert.deepEqual(values({ ...NTC, unit: '°F' }, [512, code]), [77, 122]);
    assert.deepEqual(values({ ...NTC, supplyVolts: 3.3 }, [0.33 * 2 ** 23], SIGNED), [25]);
  });

  it('tells an open thermistor from a shorted one', () => {
    const briefs = (row, codes, converter) => codes.map((code) => read(row, code, converter).brief);
    const [open, shorted] = ['thermistor open', 'thermistor shorted'];
    assert.deepEqual(briefs(NTC, [0, 1, 16, 1008, 1022, 1023]), [
      shorted,
      shorted,
      undefined,
      undefined,
      open,
      open,
    ]);
    assert.deepEqual(briefs({ ...NTC, position: 'high' }, [0, 1023]), [open, shorted]);
    assert.deepEqual(briefs(NTC, [-40, 2 ** 22 + 40], SIGNED), [shorted, open]);
  });

  it('lets one sample from a loose wire spoil a mean, but not a median', () => {
    assert.equal(read(NTC, [512, 1023, 512]).value, null);
    assert.equal(read({ ...NTC, reduce: 'median' }, [512, 1023, 512]).value, 25);
  });

  const LOOP = { kind: 'loop', shuntOhms: 100, min: -50, max: 110 };

  it('maps a loop onto its range, between 3.78 and 20.9 mA', () => {
    const millivolts = { voltsPerCode: 0.001, vref: 4.096, minCode: 0, maxCode: 4095 };
    const codes = [377, 378, 400, 1200, 2000, 2090, 2091];
    assert.deepEqual(values(LOOP, codes, millivolts), [null, -52.2, -50, 30, 110, 119, null]);
  });

  it('calls it a fault when a shunt takes the converter to its top code early', () => {
    assert.match(read({ ...LOOP, shuntOhms: 250 }, 1023).fault, /13.19 mA or more.*smaller shunt/);
    assert.equal(read({ ...LOOP, shuntOhms: 165, decimals: 0 }, 1023).value, 110);
  });
});
