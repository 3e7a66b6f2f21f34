// The simulated strips, fed by hand rather than by the node's encoder.
const assert = require('node:assert/strict');
const { makeModel } = require('../../../../build/chips/catalog');
const { hex } = require('../../../support/util');

const shown = (chip) => Buffer.from(chip.view().leds).toString('hex');

function clock(chip, mosi, speedHz, atUs = 0) {
  chip.exchange(mosi, new Uint8Array(mosi.length), { speedHz, mode: 0, atUs });
}

/** At 20 MHz, where a clock is 50 ns: each bit is high for the time given, and 1.2 µs in all. */
function pulses(data, zeroNs = 350, oneNs = 700) {
  const bits = [...hex(data)].flatMap((byte) => [...byte.toString(2).padStart(8, '0')]);
  const line = bits.map((bit) => '1'.repeat((bit === '1' ? oneNs : zeroNs) / 50).padEnd(24, '0'));
  const bytes = line.join('').match(/.{8}/g);
  return Buffer.from(bytes.map((byte) => parseInt(byte, 2)));
}
const rest = (us) => Buffer.alloc(us * 2.5);

describe('a simulated strip', () => {
  for (const [name, zeroNs, oneNs, expected] of [
    ['ws2812', 200, 850, '341256'],
    ['ws2812', 500, 550, '341256'],
    ['ws2812', 150, 700, ''],
    ['ws2812', 350, 900, ''],
    ['ws2812b', 400, 800, ''],
    ['ws2811', 250, 600, '123456'],
    ['ws2813', 350, 700, ''],
    ['ws2813', 450, 750, '341256'],
    ['sk6812', 300, 800, ''],
    // The low that is left of 1.2 µs is too short.
    ['ws2813', 350, 950, ''],
  ]) {
    it(`${name} ${expected ? 'reads' : 'does not read'} pulses of ${zeroNs} and ${oneNs} ns`, () => {
      const chip = makeModel(`sim:${name}`);
      clock(chip, pulses('123456', zeroNs, oneNs), 20e6);
      assert.equal(shown(chip), expected);
    });
  }

  it('starts again from its first LED after a reset, but not after a shorter gap', () => {
    const chip = makeModel('sim:ws2811');
    const parts = [pulses('111111'), rest(270), pulses('222222'), rest(280), pulses('333333')];
    clock(chip, Buffer.concat(parts), 20e6);
    assert.equal(shown(chip), '333333222222');
  });

  it('shows the white of an RGBW LED in every colour', () => {
    const chip = makeModel('sim:sk6812-rgbw');
    clock(chip, pulses('01 f8 03 10'), 20e6);
    assert.equal(shown(chip), 'ff1113');
  });

  it('apa102 waits for a start frame, takes a frame in pieces, and applies its current bits', () => {
    const chip = makeModel('sim:apa102');
    for (const piece of ['ff 09 09 09', '00 00 00 00 ff 01', '02 03 e1 1f 3e 00 00']) {
      clock(chip, hex(piece), 1e6);
    }
    assert.equal(shown(chip), '030201000201');
  });

  it('ws2801 latches only once its clock has rested', () => {
    const chip = makeModel('sim:ws2801');
    clock(chip, hex('01 02 03'), 1e6, 0);
    clock(chip, hex('04 05 06'), 1e6, 400);
    chip.deselect(500);
    assert.equal(shown(chip), '');
    clock(chip, hex('07 08 09'), 1e6, 1000);
    chip.deselect(2000);
    assert.equal(shown(chip), '070809040506');
  });
});
