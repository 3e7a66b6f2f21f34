const assert = require('node:assert/strict');
const { add, changesOf, input, out, remove, reset, startPins } = require('../../support/pins');
const { startExample } = require('../../support/example');
const { playPulses, stallUntil } = require('../../support/pulses');
const { until } = require('../../support/util');

const readyLine = 'GPIO25';
const counter = (pin, name, more) => ({ pin, name, direction: 'count', ...more });
const water = counter(0, 'water');

/** Starts with every count at 0, whatever an earlier test has kept. */
async function startCounting(chip, settings) {
  const flow = await startPins(chip, { pins: [water], ...settings });
  const counters = (settings?.pins ?? [water]).filter(({ direction }) => direction === 'count');
  await flow.ask({ reset: counters.map(({ name }) => name) });
  return flow;
}

function pulse(flow, name = 'A0') {
  for (const level of [1, 0]) flow.chip().setControl(name, level);
}

/** Pulses that are each over before the read that follows, with quiet reads between. */
async function pulses(flow, count) {
  for (let left = count; left > 0; left--) {
    pulse(flow);
    await flow.ask();
    await flow.ask();
  }
}

const isWarned = (flow) => flow.outputs.at(-1).limited?.includes('water') ?? false;
const warning = (flow) => flow.node('node').warn.args.join();

describe('a row that counts', () => {
  for (const [how, settings] of Object.entries({ polled: {}, 'on a ready line': { readyLine } })) {
    it(`gives its pulses times perPulse, ${how}`, async () => {
      const pins = [counter(0, 'water', { perPulse: '0,1', unit: 'L' })];
      const flow = await startCounting('mcp23s17', { pins, ...settings });
      await pulses(flow, 3);
      const { payload, units, spi } = flow.outputs.at(-1);
      assert.deepEqual(
        [payload, units, spi.decimals],
        [{ water: 0.3 }, { water: 'L' }, { water: 1 }],
      );
      assert.equal(isWarned(flow), false);
    });
  }

  it("counts a PiFace's switch as it closes, and not one that is closed at the start", async () => {
    const flow = await startCounting('piface', { pins: [counter(0, 'water')] });
    flow.chip().setControl('switch0', 1);
    assert.deepEqual(await flow.ask(), { water: 1 });
    await remove('node');
    await add({ id: 'node', chip: 'piface', pins: [counter('switch0', 'water')] });
    assert.deepEqual(await flow.ask(), { water: 1 });
  });

  it('keeps its pulses through a deploy, a new name and a new perPulse', async () => {
    const flow = await startCounting('mcp23s17');
    await pulses(flow, 2);
    await remove('node');
    await add({ id: 'node', pins: [counter(1, 'other'), counter(0, 'mains', { perPulse: 10 })] });
    assert.deepEqual(await flow.ask(), { other: 0, mains: 20 });
  });

  it('is reset beside a command, and beside a pin that is called reset', async () => {
    const flow = await startCounting('mcp23s17', { pins: [water, out(1, 'reset'), out(2, 'tap')] });
    await pulses(flow, 1);
    assert.deepEqual(await flow.ask({ reset: true }), { water: 1, reset: true, tap: false });
    await assert.rejects(flow.ask({ reset: 'water', tab: true }), { code: 'SPI_BAD_INPUT' });
    assert.equal((await flow.ask()).water, 1);
    const answer = await flow.ask('{"reset": "water", "tap": true}');
    assert.deepEqual(answer, { water: 0, reset: true, tap: true });
  });

  it('refuses to reset what it does not have, or to be set', async () => {
    const flow = await startCounting('mcp23s17');
    await assert.rejects(flow.ask({ reset: 'watr' }), { message: /\{"reset":"water"\}/ });
    await assert.rejects(flow.ask({ water: 0 }), { code: 'SPI_BAD_INPUT' });
  });

  it('counts through a stall on a ready line, without its bounces, in few messages', async () => {
    const pins = [counter(0, 'water', { debounceMs: 2 })];
    const flow = await startCounting('mcp23s17', { pins, readyLine });
    const before = flow.outputs.length;
    playPulses(flow.chip(), 'A0', { count: 5, widthMs: 1, periodMs: 4 });
    stallUntil(playPulses(flow.chip(), 'A0', { count: 40, widthMs: 4, afterMs: 50 }));
    await until(() => flow.outputs.at(-1).payload.water >= 40);
    assert.ok(flow.outputs.length - before <= 3);
    assert.deepEqual([await flow.ask(), isWarned(flow)], [{ water: 40 }, false]);
  });
});

describe('the example Water meter', () => {
  it('counts 10 L for a pulse, and is reset', async () => {
    const example = await startExample('Water meter');
    const litres = () => example.received('result').at(-1)?.payload.water;
    await until(() => litres() === 0);
    example.chip().setControl('A0', 0);
    await until(() => litres() === 10);
    example.press('reset');
    await until(() => litres() === 0);
    assert.deepEqual(example.problems(), []);
  });
});

describe('a count that may have lost pulses', () => {
  it('says so after a reset of the chip, until it is reset itself', async () => {
    const flow = await startCounting('mcp23s17');
    reset(flow.chip());
    await pulses(flow, 2);
    await until(() => /water may be low/.test(flow.status()));
    assert.match(warning(flow), /chip was reset/);
    assert.equal(isWarned(flow), true);
    await flow.ask({ reset: 'water' });
    assert.equal(isWarned(flow), false);
  });

  for (const [chip, pin] of Object.entries({ mcp23s17: 'A0', '74hc165': 'D0' })) {
    it(`says so after a stall while a ${chip} is polled`, async () => {
      const flow = await startCounting(chip, { intervalMs: 10, loadLine: 'GPIO24' });
      stallUntil(playPulses(flow.chip(), pin, { count: 4, widthMs: 30 }));
      assert.ok((await flow.ask()).water < 4);
      assert.match(warning(flow), /read late/);
    });
  }

  it('is not doubted after a stall in which the latch caught nothing', async () => {
    const flow = await startCounting('mcp23s17', { intervalMs: 10 });
    stallUntil(performance.now() + 100);
    await flow.ask();
    assert.equal(isWarned(flow), false);
  });

  it('says so if every read finds a pulse', async () => {
    const flow = await startCounting('mcp23s17');
    for (let left = 4; left > 0; left--) {
      pulse(flow);
      await flow.ask();
    }
    assert.match(warning(flow), /as fast as the pin is read/);
  });

  it('says so if another pin takes the latch that its short pulses need', async () => {
    const flow = await startCounting('mcp23s17', { pins: [water, input(1, 'door')] });
    await pulses(flow, 1);
    for (const pin of ['A1', 'A0']) pulse(flow, pin);
    await flow.ask();
    assert.match(warning(flow), /another pin/);
  });

  it('says so if a 74HC165 shows a pulse to only one read', async () => {
    const flow = await startCounting('74hc165', { loadLine: 'GPIO24' });
    for (const level of [1, 0]) {
      flow.chip().setControl('D0', level);
      await flow.ask();
    }
    assert.match(warning(flow), /no latch/);
  });
});

describe('a plain input', () => {
  it('reports a pulse that fell between two polls', async () => {
    const flow = await startPins('mcp23s08', { pins: [input(0, 'bell')] });
    pulse(flow, 'GP0');
    await flow.ask();
    assert.deepEqual(changesOf(flow, 'bell'), [true, false]);
  });

  it('reports a debounced press that came and went while Node-RED was busy', async () => {
    const pins = [input(0, 'bell', { debounceMs: 50 })];
    const flow = await startPins('mcp23s17', { pins, readyLine });
    await flow.ask();
    stallUntil(playPulses(flow.chip(), 'A0', { count: 1, widthMs: 300 }) + 100);
    await until(() => changesOf(flow, 'bell').length === 2);
    assert.deepEqual(changesOf(flow, 'bell'), [true, false]);
  });
});
