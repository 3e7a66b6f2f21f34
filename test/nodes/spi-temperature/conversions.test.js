const assert = require('node:assert/strict');
const { thermometer: max31865 } = require('../../../build/chips/thermometers/max31865/max31865');
const { celsiusAt } = require('../../../build/chips/thermometers/max31865/platinum');
const { thermometer } = require('../../../build/chips/thermometers/max31855/max31855');
const { thermometer: max6675 } = require('../../../build/chips/thermometers/max6675/max6675');
const { hex } = require('../../support/util');

const max31855 = thermometer('linear');

function frame(...fields) {
  const bytes = fields.join('').replaceAll(' ', '').match(/.{8}/g);
  return Buffer.from(bytes.map((bits) => parseInt(bits, 2)));
}

const near = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);

describe('a MAX6675 frame', () => {
  it('holds 0 to 1023.75 °C in bits 14 to 3, whatever the undriven bit 0 reads', () => {
    for (const [text, celsius] of [
      ['0001', 0],
      ['0008', 0.25],
      ['0320', 25],
      ['0321', 25],
      ['7ff8', 1023.75],
    ]) {
      assert.deepEqual(max6675.decode(hex(text)), { celsius });
    }
  });

  it('is a fault with bit 2 set', () => {
    assert.throws(() => max6675.decode(hex('0324')), { code: 'SPI_CHIP_FAULT', message: /open/ });
  });

  it('is no chip if it is all zeros, or has its sign or ID bit set', () => {
    for (const text of ['0000', 'ffff', '8320', '0322']) {
      assert.throws(() => max6675.decode(hex(text)), { code: 'SPI_NO_CHIP' });
    }
  });
});

describe('a MAX31855 frame', () => {
  it("gives the datasheet's thermocouple temperatures", () => {
    for (const [bits, celsius] of [
      ['0110 0100 0000 00', 1600],
      ['0011 1110 1000 00', 1000],
      ['0000 0110 0100 11', 100.75],
      ['0000 0001 1001 00', 25],
      ['0000 0000 0000 00', 0],
      ['1111 1111 1111 11', -0.25],
      ['1111 1111 1111 00', -1],
      ['1111 0000 0110 00', -250],
    ]) {
      assert.equal(max31855.decode(frame(bits, '00 0001 1001 0000 0000')).celsius, celsius);
    }
  });

  it("gives the datasheet's cold-junction temperatures", () => {
    for (const [bits, celsius] of [
      ['0111 1111 0000', 127],
      ['0110 0100 1001', 100.5625],
      ['0001 1001 0000', 25],
      ['0000 0000 0000', 0],
      ['1111 1111 1111', -0.0625],
      ['1111 1111 0000', -1],
      ['1110 1100 0000', -20],
      ['1100 1001 0000', -55],
    ]) {
      const { coldJunction } = max31855.decode(frame('0000 0001 1001 0000', bits, '0000'));
      assert.equal(coldJunction, celsius);
    }
  });

  it('names each fault', () => {
    for (const [text, message] of [
      ['7ffd1901', /open/],
      ['00011902', /shorted to ground/],
      ['00011904', /shorted to VCC/],
      ['01911900', /reports a fault/],
    ]) {
      assert.throws(() => max31855.decode(hex(text)), { code: 'SPI_CHIP_FAULT', message });
    }
  });

  it('is no chip if it is all zeros, or has a reserved bit set', () => {
    for (const text of ['00000000', 'ffffffff', '01921900', '01901908']) {
      assert.throws(() => max31855.decode(hex(text)), { code: 'SPI_NO_CHIP' });
    }
  });
});

describe('a platinum RTD', () => {
  it("follows IEC 60751's table, to the 0.01 Ω in which that is printed", () => {
    for (const [celsius, ohms] of [
      [-200, 18.52],
      [-150, 39.72],
      [-100, 60.26],
      [-50, 80.31],
      [0, 100],
      [100, 138.51],
      [200, 175.86],
      [400, 247.09],
      [600, 313.71],
      [850, 390.48],
    ]) {
      near(celsiusAt(ohms / 100), celsius, 0.017);
    }
  });
});

describe("a MAX31865's registers", () => {
  const rtd = { nominalOhms: 100, referenceOhms: 400, leadOhms: 0, wires: 4, mainsHz: 60 };
  const decode = (result, faults = '00', config = '80') =>
    max31865(rtd).decode(hex(`${config} ${result} ffff 0000 ${faults}`));

  it('give the temperatures of a PT100 against 400 Ω, to within a code', () => {
    for (const [result, celsius] of [
      ['0bda', -200],
      ['2690', -100],
      ['4000', 0],
      ['58a6', 100],
      ['7c3a', 250],
    ]) {
      near(decode(result).celsius, celsius, 0.035);
    }
  });

  it('are a fault for any flag, and for a resistance that no probe has', () => {
    for (const [result, faults, message] of [
      ['ffff', '80', /open/],
      ['fffe', '00', /open/],
      ['0001', '40', /shorted/],
      ['0100', '00', /shorted: it measures 1.6 Ω/],
      ['4001', '20', /lead/],
      ['4001', '10', /lead/],
      ['4001', '08', /lead/],
      ['4001', '04', /voltage/],
      ['4001', '80', /fault 0x80/],
    ]) {
      assert.throws(() => decode(result, faults), { code: 'SPI_CHIP_FAULT', message });
    }
  });

  it('are no chip unless they hold the configuration that was written', () => {
    for (const config of ['00', 'ff']) {
      assert.throws(() => decode('4000', '00', config), { code: 'SPI_NO_CHIP' });
    }
  });
});
