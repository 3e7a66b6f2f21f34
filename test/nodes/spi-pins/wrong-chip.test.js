// Register addresses are from Microchip's DS20001952 (MCP23S17) and DS21919 (MCP23S08).
const assert = require('node:assert/strict');
const { add, out, remove, startDevice } = require('../../support/pins');

const pins = [out(0, 'pump', { invert: true })];

/** A chip as another program has left it, and a copy of its pins' histories. */
async function startUsed(model, frames) {
  const flow = await startDevice(model);
  await add({ id: 'raw', type: 'spi-write', wires: [['out']] });
  for (const frame of frames) await flow.ask(frame, 'raw');
  return [flow, { ...flow.levels }];
}

/** Every pin is an output, with and without HAEN, SEQOP and BANK. */
const USED = {
  mcp23s08: [
    ['40 00 00', '40 05 08'],
    ['40 00 00', '40 0A 08'],
    ['40 00 00', '40 0A FF', '40 05 28'],
  ],
  mcp23s17: [
    ['40 00 00 00'],
    ['40 00 00 00', '40 14 0C A5', '40 0A 28'],
    ['40 00 00 00', '40 0A 80'],
    ['40 00 00 00', '40 14 FF FF', '40 0A A8'],
  ],
};

describe('a node that is set to the wrong expander', () => {
  for (const [chip, model] of [
    ['mcp23s17', 'mcp23s08'],
    ['piface', 'mcp23s08'],
    ['mcp23s08', 'mcp23s17'],
  ]) {
    for (const frames of USED[model]) {
      it(`as a ${chip} names the ${model}, and moves no pin, after ${frames}`, async () => {
        const [flow, before] = await startUsed(model, frames);
        await add({ id: 'node', chip, pins }, { id: 'next', chip, pins, address: 1 });
        const message = new RegExp(`An ${model.toUpperCase()} answers at address 0`);
        for (const id of ['node', 'next']) {
          await assert.rejects(flow.ask({ pump: false }, id), { code: 'SPI_NO_CHIP', message });
        }
        await remove('node', 'next');
        assert.deepEqual(flow.levels, before);
      });
    }
  }

  for (const model of Object.keys(USED)) {
    for (const miso of [0x00, 0xff]) {
      it(`moves no pin of an ${model} whose MISO is stuck at ${miso}`, async () => {
        for (const frames of USED[model]) {
          const [flow, before] = await startUsed(model, frames);
          const exchange = flow.chip().exchange.bind(flow.chip());
          flow.chip().exchange = (mosi, reply, clocking) => {
            exchange(mosi, reply, clocking);
            reply.fill(miso);
          };
          for (const chip of Object.keys(USED)) {
            await add({ id: chip, chip, pins });
            await assert.rejects(flow.ask({ pump: false }, chip), { code: 'SPI_NO_CHIP' });
            await remove(chip);
          }
          assert.deepEqual(flow.levels, before);
        }
      });
    }
  }
});

describe('a node that is set to the right expander', () => {
  for (const [chip, states] of Object.entries(USED)) {
    for (const frames of [['40 00 00'], ...states]) {
      it(`takes an ${chip} over after ${frames}, and moves only its own pin`, async () => {
        const [flow, before] = await startUsed(chip, frames);
        await add({ id: 'node', chip, pins });
        assert.deepEqual(await flow.ask({ pump: true }), { pump: true });
        const [own] = Object.keys(before);
        assert.match(flow.levels[own], /10$/);
        assert.deepEqual({ ...flow.levels, [own]: '' }, { ...before, [own]: '' });
      });
    }
  }
});
