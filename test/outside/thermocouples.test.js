const assert = require('node:assert/strict');
const fs = require('node:fs');
const { typeKMillivolts } = require('../../build/chips/thermometers/models/type-k');
const { correct } = require('../../build/chips/thermometers/max31855/its90');
const { thermometer: corrected } = require('../../build/chips/thermometers/max31855/max31855');
const { outsideFile } = require('../support/outside');

/** Millivolts by whole degrees. A row runs down from its first column if its heading does. */
function readTable(type) {
  const text = fs.readFileSync(outsideFile('nist', `type_${type}.tab`), 'latin1').split('****')[0];
  const table = new Map();
  let direction;
  for (const line of text.split('\n')) {
    const [first, ...cells] = line.trim().split(/\s+/);
    if (first === '°C') direction = Number(cells[1]);
    if (!/^-?\d+$/.test(first)) continue;
    cells.forEach((cell, at) => table.set(Number(first) + at * direction, Number(cell)));
  }
  return table;
}

/** The tables are rounded to 1 µV, and each reading here is the difference of two entries. */
const TABLE_MILLIVOLTS = 0.001;

describe("NIST's ITS-90 table", () => {
  for (const type of 'ejknrst') {
    const table = readTable(type);
    const top = type === 't' ? 400 : 1000;
    const slope = table.get(top) / top;
    /** In mV/°C, over 10 °C so that rounding does not swamp it, and on the flatter side. */
    const sensitivity = (celsius) =>
      Math.min(
        ...[-5, 5].map((by) => (table.get(celsius + by) - table.get(celsius)) / by || Infinity),
      );

    it(`for type ${type} is met within 0.1 °C at each degree, beyond its own rounding`, () => {
      assert.ok(table.size > 600);
      for (const cold of [-20, 0, 25, 85]) {
        for (const [celsius, millivolts] of table) {
          const found = correct(type, cold + (millivolts - table.get(cold)) / slope, cold);
          const allowed = Math.max(0.1, (1.5 * TABLE_MILLIVOLTS) / sensitivity(celsius));
          assert.ok(Math.abs(found - celsius) <= allowed, `${found} is not ${celsius}, at ${cold}`);
        }
      }
    });

    it(`for type ${type} is met through a MAX31855's frame, beyond half of its step`, () => {
      const thermometer = corrected(type);
      const frame = Buffer.alloc(4);
      for (const [celsius, millivolts] of table) {
        if (celsius < -200) continue;
        const figure = 25 + (millivolts - table.get(25)) / slope;
        frame.writeInt32BE((Math.round(figure * 4) << 18) | ((25 * 16) << 4));
        const allowed = 0.1 + (0.125 * slope + TABLE_MILLIVOLTS) / sensitivity(celsius);
        const found = thermometer.decode(frame).celsius;
        assert.ok(Math.abs(found - celsius) <= allowed, `${found} is not ${celsius}`);
      }
    });
  }

  it('for type K is what the simulated probe gives, within 3 µV', () => {
    for (const [celsius, millivolts] of readTable('k')) {
      if (celsius >= -200)
        assert.ok(Math.abs(typeKMillivolts(celsius) - millivolts) <= 0.003, `${celsius}`);
    }
  });
});
