// Captures of a real ADXL345, from sigrok's collection.
const assert = require('node:assert/strict');
const { makeModel } = require('../../build/chips/catalog');
const { assertionsIn, replay } = require('../support/outside');
const { DESCRIPTION, assertNear, setControls, startSensor } = require('../support/sensor');

const AXES = 'spi/adxl345/adxl345_axis.sr';
const REGISTERS = 'spi/adxl345/adxl345_registers.sr';
const PROBES = { clk: 0, mosi: 1, miso: 2, cs: 3, cpol: 1, cpha: 1 };

describe('captures of an ADXL345', () => {
  it("are read by the node, with the capture's command, as the 1 g of a chip that lies still", async () => {
    const captured = assertionsIn(AXES, PROBES);
    assert.equal(captured.length, 11);
    const flow = await startSensor('adxl345');
    const chip = flow.chip();
    const exchange = chip.exchange.bind(chip);
    let current, command;
    chip.exchange = (mosi, miso, clocking) => {
      exchange(mosi, miso, clocking);
      if (command === current?.mosi[0] && miso.length === 6) miso.set(current.miso.subarray(1));
      command = mosi[0];
    };
    for (current of captured) {
      const payload = await flow.ask();
      assertNear(payload, { x: -0.19, y: 0.92, z: -0.43 }, 0.02);
      assertNear({ g: Math.hypot(...Object.values(payload)) }, { g: 1 }, 0.05);
    }
  });

  it('are read by a description too', async () => {
    const flow = await startSensor('custom', { description: DESCRIPTION });
    const [{ miso }] = assertionsIn(AXES, PROBES);
    flow.chip().setText('reply', `80: E5\nF2: ${miso.subarray(1).toString('hex')}`);
    // Its first bytes are CF FF.
    assertNear(await flow.ask(), { x: -49 * 0.0039 }, 1e-9);
  });

  it('have the registers that the model has, once it is set up and tilted alike', () => {
    const chip = makeModel('sim:adxl345');
    setControls(chip, { accelerationX: -0.184, accelerationY: 0.918, accelerationZ: -0.426 });
    const play = (atUs, mosi) => replay(chip, { atUs, endUs: atUs, mosi }, { mode: 3 });
    play(-1e6, Buffer.of(0x31, 0x08));
    play(-1e6, Buffer.of(0x2d, 0x08));
    // The registers below 1D are the maker's own.
    const documented = assertionsIn(REGISTERS, PROBES).filter(({ mosi }) => mosi[0] >= 0x9d);
    assert.equal(documented.length, 29);
    for (const { atUs, mosi, miso } of documented) {
      assert.equal(play(atUs, mosi)[1], miso[1], `register ${(mosi[0] & 0x3f).toString(16)}`);
    }
  });
});
