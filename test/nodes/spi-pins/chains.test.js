const assert = require('node:assert/strict');
const { add, changesOf, remove, restart, startDevice, startPins } = require('../../support/pins');
const { until } = require('../../support/util');
const { clearWire, readWire } = require('../../support/wire');

const named = (...numbers) => numbers.map((pin) => ({ pin, name: `p${pin}` }));

describe('a chain of 74HC595s', () => {
  it("gets the furthest chip's byte first, in one assertion, and nothing for a read", async () => {
    const flow = await startPins('74hc595', { count: 3, pins: named(0, 9, 23) });
    clearWire();
    await flow.ask({ p0: true, p9: true, p23: true });
    assert.deepEqual(await flow.ask(), { p0: true, p9: true, p23: true });
    assert.deepEqual(readWire().sent, ['800201']);
  });

  it('is written whole by a node that knows only its first chip', async () => {
    const flow = await startPins('74hc595', { count: 2, pins: named(8) });
    await add({ id: 'near', chip: '74hc595', pins: named(0) });
    for (const p0 of [true, false]) await flow.ask({ p0 }, 'near');
    await remove('node');
    for (const p0 of [true, false]) await flow.ask({ p0 }, 'near');
    assert.deepEqual([flow.levels.Q0, flow.levels.Q8], ['z01010', 'z0']);
  });

  it("is never latched without its data, which would latch other chips' bytes", async () => {
    const flow = await startPins('74hc595', { pins: named(7), safeOnStop: false });
    await flow.ask({ p7: true });
    clearWire();
    await restart('dev');
    await flow.ask();
    assert.deepEqual([...new Set(readWire().sent)], ['80']);
  });

  it('is written again after noise, and that moves no other pin', async () => {
    const flow = await startPins('74hc595', { pins: named(0, 1) });
    await flow.ask({ p0: true, p1: true });
    flow.chip().setControl('noise', 1);
    await until(() => flow.levels.Q0 === 'z0101');
    assert.deepEqual([flow.levels.Q1, flow.levels.Q2, flow.outputs.length], ['z01', 'z010', 2]);
  });

  it('is enabled once the safe levels of all its nodes are latched, and stays so', async () => {
    const flow = await startDevice('74hc595');
    const events = [];
    flow.chip().setLine = (role, level) => events.push([role, level, { ...flow.levels }]);
    const { port } = flow.node('dev').device.ready();
    port.releaseLine = async () => events.push('released');
    const relay = (pin) => {
      const pins = [{ pin, name: 'relay', invert: true }];
      return { id: `node${pin}`, chip: '74hc595', enableLine: 'GPIO22', pins };
    };
    await add(relay(0), relay(1));
    await flow.ask({ relay: true }, 'node1');
    await restart('node0');
    await remove('node0');
    await flow.ask({ relay: true }, 'node1');
    const [[role, level, { Q0, Q1 }], ...later] = events;
    assert.deepEqual([role, level, Q0, Q1, later], ['enable', 0, 'z1', 'z1', []]);

    await restart('dev');
    await flow.ask(0, 'node1');
    assert.deepEqual([events.length, events[1][2].Q1], [2, 'z101']);
  });
});

describe('a chain of 74HC165s', () => {
  const settings = { chip: '74hc165', count: 2, loadLine: 'GPIO24' };

  it('is loaded before each read, and counted from the nearest chip', async () => {
    const flow = await startPins('74hc165', { ...settings, pins: named(0, 7, 8, 14) });
    for (const pin of ['D0', 'D14']) flow.chip().setControl(pin, 1);
    clearWire();
    assert.deepEqual(await flow.ask(), { p0: true, p7: false, p8: false, p14: true });
    assert.equal(readWire().transfers[0].rx, '0140');
  });

  it('serves two nodes, and goes on when the one that had the line stops', async () => {
    const flow = await startPins('74hc165', { ...settings, pins: named(0) });
    await add({ id: 'other', ...settings, pins: named(9), intervalMs: 5 });
    await flow.ask(0, 'other');
    await remove('node');
    flow.chip().setControl('D9', 1);
    await until(() => changesOf(flow, 'p9')[0]);
    assert.deepEqual(flow.errors, []);
  });
});
