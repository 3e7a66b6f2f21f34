const assert = require('node:assert/strict');
const { runOnSimulatedClock } = require('../../support/clock');
const pinsSupport = require('../../support/pins');
const { startFlow } = require('../../support/flow');
const { until } = require('../../support/util');

const { add, codesOf, input, out, remove, reset, restart, startPins } = pinsSupport;
const pump = (more) => out(0, 'pump', { follows: 'soil', onAt: 30, offAt: 60, ...more });
const start = (pins, more) => startPins('mcp23s17', { pins, ...more });
const reading = (payload, more) => ({ payload, units: {}, spi: { node: 'probe' }, ...more });
const pumpAfter = async (flow, msg) => (await flow.send(msg)).payload.pump;
const soil = (flow, value) => pumpAfter(flow, reading({ soil: value }));
const shows = (flow, text) => until(() => text.test(flow.status()), `the status ${text}`);

describe('an output that follows a value', () => {
  runOnSimulatedClock();

  it('takes named readings and value ports, which are no commands', async () => {
    const flow = await start([pump({ invert: true }), out(1, 'lamp')]);
    await shows(flow, /pump off until soil is known/);
    assert.equal(await pumpAfter(flow, reading({ soil: 25, lamp: true })), true);
    await shows(flow, /pump on at soil 25/);
    assert.equal(await pumpAfter(flow, reading({ air: 20 }, { spi: { node: 'other' } })), true);
    assert.equal(await pumpAfter(flow, { topic: 'soil', payload: 60, unit: '%' }), false);
    assert.deepEqual(flow.levels, { A0: 'z101', A1: 'z0' });
  });

  it('goes safe, and says why, for anything but a good number', async () => {
    const flow = await start([pump()]);
    for (const [msg, text] of [
      [reading({ soil: null }), /soil at fault/],
      [reading({ soil: 'wet' }), /soil is no number/],
      [reading({ renamed: 20 }), /soil at fault/],
      [reading({ soil: { min: 1, max: 3, mean: 2, rms: 1 } }), /soil is no number/],
      [reading({ soil: 25 }, { limited: ['soil'] }), /soil at its limit/],
      [reading({ soil: 0 }, { limited: ['soil'] }), /soil at its limit/],
      [{ topic: 'soil', payload: true }, /soil is no number/],
      [{ topic: 'soil', payload: '' }, /soil is no number/],
    ]) {
      assert.deepEqual([await soil(flow, 20), await pumpAfter(flow, msg)], [true, false]);
      await shows(flow, text);
    }
  });

  it('copies a boolean, and needs two different thresholds for a number', async () => {
    let flow = await start([out(0, 'pump', { follows: 'soil' })]);
    assert.deepEqual([await soil(flow, true), await soil(flow, 1)], [true, false]);
    await shows(flow, /pump needs thresholds/);
    for (const [row, message] of [
      [{ offAt: '30' }, /Leave a gap/],
      [{ onAt: '' }, /Give both/],
    ]) {
      flow = await pinsSupport.startDevice('mcp23s17');
      await add({ id: 'node', pins: [pump(row)] });
      await assert.rejects(soil(flow, 1), { code: 'SPI_BAD_CONFIG', message });
    }
  });

  it("follows an input of its own node's", async () => {
    const flow = await start([out(0, 'pump', { follows: 'dry' }), input(1, 'dry')], {
      intervalMs: 20,
    });
    flow.chip().setControl('A1', 1);
    await until(() => flow.levels.A0 === 'z01');
    flow.chip().setControl('A1', 0);
    await until(() => flow.levels.A0 === 'z010');
  });

  it('warns of a value that never comes, and is cut when one stops coming', async () => {
    const flow = await start([pump({ watchdogMs: 300 })]);
    await shows(flow, /no soil/);
    await soil(flow, 20);
    await until(() => flow.levels.A0 === 'z010' && codesOf(flow).includes('SPI_WATCHDOG'));
    await shows(flow, /pump off by its watchdog/);
  });

  it('keeps moved thresholds, until those in the form change', async () => {
    const flow = await start([pump()]);
    await soil(flow, 35);
    assert.equal((await flow.ask({ pump: { onAt: 40 } })).pump, true);
    for (const bad of [{ onAt: 60 }, { onAt: 70 }, { offAt: null }, { onAt: 1, of: 2 }]) {
      await assert.rejects(flow.ask({ pump: bad }), { code: 'SPI_BAD_INPUT' });
    }
    const thresholds = async () => (await flow.send()).thresholds.pump;
    await restart('node');
    assert.deepEqual(await thresholds(), { onAt: 40, offAt: 60 });
    for (const offAt of [65, 60]) {
      await remove('node');
      await add({ id: 'node', pins: [pump({ offAt })] });
      assert.deepEqual(await thresholds(), { onAt: 30, offAt });
    }
  });

  it('stays safe after its longest run, also through a deploy', async () => {
    const flow = await start([pump({ maxOnMs: 50 })]);
    await soil(flow, 20);
    await shows(flow, /pump ran too long/);
    await restart('node');
    assert.equal(await soil(flow, 20), false);
    assert.deepEqual([await soil(flow, 60), await soil(flow, 20)], [false, true]);
  });

  it('goes safe, long before its watchdog, when the node that measures loses its chip', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:mcp23s17' },
      { id: 'probeDev', type: 'spi-device', path: 'sim:max31855' },
      { id: 'node', type: 'spi-pins', pins: [pump({ follows: 'temperature', watchdogMs: 0 })] },
      {
        ...{ id: 'probe', type: 'spi-temperature', device: 'probeDev', chip: 'max31855' },
        ...{ output: 'named', intervalMs: 100, wires: [['node']] },
      },
    ]);
    for (const absent of [0, 1, 0]) {
      flow.chip('probeDev').setControl('absent', absent);
      await until(() => flow.chip().view().lamps[0].level === 1 - absent);
    }
  });

  it('warns of a value under a topic that nearly names it, and of a command in one text', async () => {
    const flow = await start([pump()]);
    await flow.send({ topic: 'garden/Soil', payload: 70 });
    await flow.ask('pump off');
    assert.match(flow.node('node').warn.args.join(), /Did you mean "soil".*names no output/);
  });

  it('warns while a command runs it beyond its threshold', async () => {
    const flow = await start([pump()]);
    await soil(flow, 70);
    await flow.ask({ pump: true });
    assert.equal(await soil(flow, 75), true);
    await shows(flow, /pump overridden/);
  });

  it('answers a flood of readings, and ends as the last one says', async () => {
    const flow = await startPins('mcp23s17', { pins: [pump()] }, { speedHz: 20_000 });
    const values = [...Array(2000).fill(20), 70];
    assert.equal((await Promise.all(values.map((value) => soil(flow, value)))).at(-1), false);
  });
});

describe("an output's limits", () => {
  runOnSimulatedClock();

  it('give a heater a watchdog that a lamp does not feed', async () => {
    const rows = [out(0, 'heater', { watchdogMs: 200 }), out(1, 'lamp'), out(2, 'fan')];
    const flow = await start(rows, { watchdogMs: 1000 });
    await flow.ask({ heater: true, fan: true });
    const blinker = setInterval(() => void flow.ask({ lamp: 'toggle' }), 50);
    await shows(flow, /fan is not watched/).finally(() => clearInterval(blinker));
    assert.deepEqual([flow.levels.A0, flow.levels.A2], ['z010', 'z01']);
  });

  it('let no deploy shorten a rest, and tell a port of a command that has to wait', async () => {
    const rows = [out(0, 'pump', { minOffMs: '1 h' }), out(1, 'lamp')];
    const flow = await start(rows, { valuePorts: true, wires: [['out'], ['out'], ['out']] });
    await flow.ask({ pump: true, lamp: true });
    await flow.ask({ lamp: true });
    await shows(flow, /pump off while it rests/);
    const ports = flow.outputs.filter(({ topic }) => topic).map((m) => `${m.topic} ${m.payload}`);
    assert.deepEqual(ports, ['pump false', 'lamp false', 'pump false', 'lamp true']);
    await restart('node');
    assert.deepEqual([(await flow.ask({ pump: true })).pump, flow.levels.A0], [false, 'z0']);
  });

  it('switch off a chip that cannot be read, which stays off when it can', async () => {
    const flow = await start([pump()], { safeOnFault: true });
    await soil(flow, 20);
    const chip = flow.chip();
    const exchange = chip.exchange.bind(chip);
    chip.exchange = (mosi, miso, clocking) => exchange(mosi, Buffer.from(miso), clocking);
    await until(() => flow.levels.A0 === 'z010');
    await assert.rejects(soil(flow, 20), { code: 'SPI_NO_CHIP' });
    chip.exchange = exchange;
    assert.deepEqual([await soil(flow, 45), flow.levels.A0], [false, 'z010']);
  });

  it('give up after a third reset, until a new crossing or command', async () => {
    const flow = await start([pump()]);
    await soil(flow, 20);
    for (const isOn of [true, true, false]) {
      reset(flow.chip());
      assert.equal(await soil(flow, 20), isOn);
    }
    await shows(flow, /pump off after resets/);
    assert.deepEqual([await soil(flow, 45), await soil(flow, 20)], [false, true]);
    reset(flow.chip());
    assert.deepEqual([await soil(flow, 20), (await flow.ask({ pump: true })).pump], [false, true]);
  });

  it('take other topics, with wildcards', async () => {
    const flow = await start([
      out(0, 'pump', { topic: 'home/+/set' }),
      out(1, 'lamp', { topic: '#' }),
    ]);
    const after = async (topic, payload) =>
      Object.values((await flow.send({ topic, payload })).payload);
    assert.deepEqual(await after('home/a/set', '{"state":"ON","linkquality":9}'), [true, true]);
    assert.deepEqual(await after('home/a/b/set', 'off'), [true, false]);
    assert.deepEqual(await after(undefined, true), [true, true]);
    assert.deepEqual(await after('pump', false), [false, true]);
  });
});
