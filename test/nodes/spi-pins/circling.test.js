const assert = require('node:assert/strict');
const { runOnSimulatedClock } = require('../../support/clock');
const { codesOf, input, out, startPins } = require('../../support/pins');
const { sleep, until } = require('../../support/util');

const shows = (flow, text) => until(() => text.test(flow.status()), `the status ${text}`);

describe('a message that circles', () => {
  runOnSimulatedClock();

  /** Sends what `back` makes of each message that comes out to the node again. */
  async function circle(back, more) {
    const flow = await startPins('mcp23s17', {
      pins: [out(0, 'pump', { watchdogMs: 1000 })],
      ...more,
    });
    flow.node('out').on('input', (msg) => back(msg, (next) => flow.node('node')?.receive(next)));
    return flow;
  }
  const asSwitch = (msg, payload = msg.payload.pump) => ({ ...msg, topic: 'pump', payload });
  const viaBroker = (payload, send) =>
    setTimeout(send, 5, { topic: 'pump', payload, qos: 0, retain: false });
  const ways = {
    'a switch': [(msg, send) => send(asSwitch(msg))],
    'a Change node that inverts': [(msg, send) => send(asSwitch(msg, !msg.payload.pump))],
    'a value port': [(msg, send) => send(msg), { valuePorts: true, wires: [[], ['out']] }],
    'a broker': [(msg, send) => viaBroker(msg.payload.pump, send)],
    'a broker that toggles': [(_msg, send) => viaBroker('toggle', send)],
  };

  for (const [way, [back, more]] of Object.entries(ways)) {
    for (const commands of [[true], [true, false, true]]) {
      it(`through ${way} is stopped, after ${commands.length} commands`, async () => {
        const flow = await circle(back, more);
        for (const payload of commands) flow.node('node').receive({ topic: 'pump', payload });
        await shows(flow, /pump circles/);
        await until(async () => {
          const before = flow.outputs.length;
          await sleep(900);
          return flow.outputs.length === before && flow.levels.A0.endsWith('0');
        });
        assert.ok(flow.levels.A0.length < (way.includes('broker') ? 80 : 20), flow.levels.A0);
      });
    }
  }

  it('is not a click on a switch that sends the last message again', async () => {
    const flow = await circle((msg, send) => send(asSwitch(msg)));
    for (const payload of [true, false, true, false]) {
      flow.node('node').receive(asSwitch(flow.outputs.at(-1), payload));
      await sleep(100);
    }
    await until(() => flow.levels.A0 === 'z01010');
  });

  it('is known by its sameness, where nothing else marks it', async () => {
    const flow = await circle((msg, send) =>
      setTimeout(send, 5, { topic: 'pump', payload: msg.payload.pump }),
    );
    flow.node('node').receive({ topic: 'pump', payload: true });
    await shows(flow, /pump circles/);
    await until(() => flow.levels.A0 === 'z010');
  });

  it('is not a script that awaits each answer', async () => {
    const flow = await circle(() => {});
    for (let at = 0; at < 60; at++) await flow.ask({ pump: at % 2 === 0 });
    assert.equal(flow.levels.A0, `z0${'10'.repeat(30)}`);
  });

  it('is not a blinker that is a loop through a Delay node', async () => {
    const flow = await circle((msg, send) => {
      if (flow.levels.A0.length < 60) setTimeout(send, 30, asSwitch(msg, !msg.payload.pump));
    });
    flow.node('node').receive({ topic: 'pump', payload: true });
    await until(() => flow.levels.A0.length >= 60);
    assert.deepEqual(flow.node('node').warn.args, []);
  });

  it('never swallows an off that would stop the output', async () => {
    const flow = await circle((msg, send) => msg.isEchoed && send(asSwitch(msg)));
    await flow.send({ topic: 'pump', payload: false, isEchoed: true });
    await shows(flow, /pump circles/);
    for (const pump of [false, true, false]) flow.node('node').receive({ payload: { pump } });
    await until(() => flow.levels.A0 === 'z010');
    assert.deepEqual(codesOf(flow), []);
  });

  it('leaves a button of the same node to drive it, press after press', async () => {
    const flow = await startPins('mcp23s17', {
      pins: [out(0, 'pump'), input(1, 'button')],
      intervalMs: 10,
    });
    flow.node('out').on('input', (msg) => {
      flow.node('node')?.receive({ ...msg, payload: { pump: msg.payload.button } });
    });
    for (let press = 1; press <= 12; press++) {
      flow.chip().setControl('A1', press % 2);
      await until(() => flow.levels.A0.endsWith(String(press % 2)), `press ${press}`);
    }
  });

  it('takes a press that comes out in the same message as the last "off"', async () => {
    const pins = [out(0, 'pump'), input(1, 'button')];
    const flow = await startPins('mcp23s17', { pins, intervalMs: 10 });
    flow.node('out').on('input', (msg) => {
      flow.node('node')?.receive({ ...msg, payload: { pump: msg.payload.button } });
    });
    const chip = flow.chip();
    const { onOutputs } = chip;
    chip.onOutputs = () => {
      const before = flow.levels.A0;
      onOutputs();
      const after = flow.levels.A0;
      // The button changes between each write and the read that follows it.
      if (after !== before && after.length < 22) chip.setControl('A1', 1 - after.at(-1));
    };
    chip.setControl('A1', 1);
    await until(
      () => flow.levels.A0 === `z0${'10'.repeat(10)}`,
      () => flow.levels.A0,
    );
  });

  for (const [way, back] of Object.entries({
    'a slow wire': (msg, send) => setTimeout(send, 500, { ...msg }),
    'a Change node that always says on': (msg, send) => send({ ...msg, payload: { pump: true } }),
  })) {
    it(`through ${way} does not undo the watchdog`, async () => {
      const flow = await circle(back);
      flow.node('node').receive({ topic: 'pump', payload: true });
      await shows(flow, /pump circles/);
      await until(async () => {
        const before = flow.levels.A0;
        await sleep(1200);
        return flow.levels.A0 === before && before.endsWith('10');
      });
    });
  }

  it('is not a fast blinker, all of whose messages are answered', async () => {
    const flow = await circle(() => {});
    const answers = [];
    for (let at = 0; at < 60; at++) {
      answers.push(flow.ask({ pump: at % 2 === 0 }));
      await sleep(20);
    }
    await Promise.all(answers);
    assert.deepEqual([flow.levels.A0, flow.node('node').warn.args], [`z0${'10'.repeat(30)}`, []]);
  });
});
