const assert = require('node:assert/strict');
const { runOnSimulatedClock } = require('../../support/clock');
const { add, out, remove, startDevice, startPins } = require('../../support/pins');
const { sleep, until } = require('../../support/util');

const pump = (more) => out(0, 'pump', { follows: 'soil', onAt: 30, offAt: 60, ...more });
const soil = (value, more) => ({ payload: { soil: value }, units: {}, ...more });

describe('spi-pins, with a cause that no longer holds', () => {
  runOnSimulatedClock();

  it('does not judge an old value by new thresholds, though a command came since', async () => {
    const flow = await startPins('mcp23s17', { pins: [pump({ watchdogMs: 500 })] });
    await flow.send(soil(45));
    await sleep(550);
    await flow.ask({ pump: false });
    await flow.ask({ pump: { onAt: 50 } });
    assert.equal(flow.levels.A0, 'z0');
  });

  it('ends a run at a limited value if no watchdog would', async () => {
    const flow = await startPins('mcp23s17', { pins: [pump({ watchdogMs: 0 })] });
    await flow.send(soil(25));
    await flow.send(soil(0, { limited: ['soil'] }));
    assert.equal(flow.levels.A0, 'z010');
  });

  it('cuts an output that a deploy left on, if the chip can no longer be read', async () => {
    const settings = { pins: [out(0, 'pump')], safeOnStop: false, safeOnFault: true };
    const flow = await startPins('mcp23s17', settings);
    await flow.ask({ pump: true });
    await remove('node');
    const chip = flow.chip();
    const exchange = chip.exchange.bind(chip);
    chip.exchange = (mosi, miso, clocking) => exchange(mosi, Buffer.from(miso), clocking);
    await add({ id: 'node', ...settings });
    await until(() => flow.levels.A0 === 'z010');
  });

  it('does not take over an output whose "off" never reached the chip', async () => {
    const settings = { pins: [out(0, 'pump')], safeOnStop: false };
    const flow = await startPins('mcp23s17', settings);
    await flow.ask({ pump: true });
    flow.chip().exchange = () => {};
    await assert.rejects(flow.ask({ pump: false }), { code: 'SPI_NO_CHIP' });
    await remove('node');
    delete flow.chip().exchange;
    await add({ id: 'node', ...settings });
    assert.equal((await flow.ask()).pump, false);
    assert.equal(flow.levels.A0, 'z010');
  });

  it('rests a compressor on a 74HC595 whose device was away', async () => {
    const flow = await startPins('74hc595', { pins: [out(0, 'cooler', { minOffMs: 100 })] });
    await flow.ask({ cooler: true });
    await until(() => flow.levels.Q0 === 'z01');
    const { connection, state } = flow.node('dev').device;
    connection.lose(state.port);
    await until(() => flow.levels.Q0 === 'z0101');
  });

  it("has a neighbour on a 74HC595 write a stop's safe state that failed", async () => {
    const flow = await startDevice('74hc595');
    const chip = '74hc595';
    await add({ id: 'node', chip, pins: [out(0, 'pump')] }, { id: 'b', chip, pins: [out(1, 'b')] });
    await flow.ask({ pump: true });
    flow.chip().exchange = () => assert.fail('The transfer fails');
    await remove('node');
    delete flow.chip().exchange;
    await until(() => flow.ask({ b: true }, 'b').catch(() => {}));
    assert.equal(flow.levels.Q0, 'z010');
  });
});
