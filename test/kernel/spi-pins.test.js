const assert = require('node:assert/strict');
const { startFlow, startNode, stopFlow } = require('../support/flow');
const { useModelBus } = require('../support/model-bus');
const { add, changesOf, codesOf, input, out } = require('../support/pins');
const { recordLevels, remove, reset, restart } = require('../support/pins');
const { until } = require('../support/util');
const { clearWire, readWire } = require('../support/wire');

const pump = out(0, 'pump', { invert: true });
const device = (id, path) => ({ id, type: 'spi-device', path });

describe('spi-pins on the kernel rig', () => {
  it('finds no expander in an empty socket, or in an echo', async () => {
    for (const path of ['0.3', '0.2']) {
      const flow = await startNode('spi-pins', { pins: [pump] }, { path });
      await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
    }
  });

  it("reaches the safe state past a neighbour's long queue", async () => {
    const flow = await startFlow([
      device('dev', '0.2'),
      { id: 'node', type: 'spi-pins', chip: '74hc595', pins: [out(0, 'pump')], watchdogMs: 100 },
      { id: 'hog', type: 'spi-xfer', wires: [] },
    ]);
    const payload = [{ write: 'AA' }, { delayUs: 500_000 }];
    for (let left = 500; left > 0; left--) flow.node('hog').receive({ payload });
    const { backlog, clients } = flow.node('dev').device;
    await until(() => backlog.jobs > 400);
    await flow.ask({ pump: true });
    await until(() => /01(,aa)*,00/.test(readWire().sent.join()));
    assert.ok(backlog.jobs > 100);
    for (const client of clients) if (client.nodeId === 'hog') client.abort();
  });

  describe('with chips', () => {
    const bus = useModelBus();

    it('shares an expander between two config nodes, through a deploy and a reset', async () => {
      const chip = bus().add('mcp23s17-stack', 0, { ready: 22 });
      const levels = recordLevels(chip);
      const common = { type: 'spi-pins', address: 5 };
      const flow = await startFlow([
        ...[device('dev', '4.0'), device('twin', '/dev/spidev4.0')],
        { ...common, id: 'node', pins: [pump], safeOnStop: false },
        { ...common, id: 'bell', device: 'twin', pins: [input(9, 'bell')], readyLine: 'GPIO22' },
      ]);
      await flow.ask({ pump: true });
      await restart('dev');
      assert.deepEqual([await flow.ask(), levels], [{ pump: true }, { '5.A0': 'z10' }]);

      reset(chip, '5.reset');
      await until(() => codesOf(flow).length >= 2);
      await flow.ask(0, 'bell');
      for (const level of [1, 0]) chip.setControl('5.B1', level);
      await until(() => changesOf(flow, 'bell').length === 2);
      assert.deepEqual(levels, { '5.A0': 'z10z0' });
    });

    it('latches 74HC595s only with their data, from the opening to the stop', async () => {
      const levels = recordLevels(bus().add('74hc595'));
      clearWire();
      const settings = { chip: '74hc595', count: 2, pins: [pump, out(15, 'lamp')] };
      const flow = await startNode('spi-pins', settings, { path: '4.0' }, { opened: false });
      await flow.ask();
      await flow.ask({ pump: true, lamp: true });
      await stopFlow();
      assert.deepEqual(readWire().sent, ['0001', '8000', '0001']);
      await until(() => levels.Q0 === 'z101' && levels.Q15 === 'z010');
    });

    it("pulls a 74HC595's OE low after the first write, and holds it past a node's stop", async () => {
      const chip = bus().add('74hc595', 0, { enable: 24 });
      const levels = recordLevels(chip);
      const events = [];
      chip.setLine = (role, level) => events.push([level, levels.Q0]);
      const settings = { chip: '74hc595', enableLine: 'GPIO24' };
      const flow = await startNode('spi-pins', { ...settings, pins: [pump] }, { path: '4.0' });
      await add({ id: 'other', ...settings, pins: [out(1, 'lamp')] });
      await flow.ask(0, 'other');
      await remove('node');
      await flow.ask({ lamp: true }, 'other');
      await until(() => levels.Q1 === 'z01');
      assert.deepEqual([events, flow.errors], [[[0, 'z1']], []]);
    });

    it("debounces by the bus thread's clock, on a ready line", async () => {
      const chip = bus().add('mcp23s17', 0, { ready: 25 });
      const pins = [input(0, 'slow', { debounceMs: '1h' }), input(1, 'bell', { debounceMs: 300 })];
      const flow = await startNode('spi-pins', { pins, readyLine: 'GPIO25' }, { path: '4.0' });
      await flow.ask();
      const since = performance.now();
      for (const pin of ['A0', 'A1']) chip.setControl(pin, 1);
      await until(() => changesOf(flow, 'bell').length > 0);
      assert.ok(performance.now() - since >= 300);
      assert.deepEqual(await flow.ask(), { slow: false, bell: true });
    });

    it("pulses a 74HC165's load line, which outlasts the node that first claimed it", async () => {
      const chip = bus().add('74hc165', 0, { load: 24 });
      const settings = { chip: '74hc165', count: 2, loadLine: 'GPIO24' };
      const first = { ...settings, pins: [input(1, 'near')] };
      const flow = await startNode('spi-pins', first, { path: '4.0' });
      assert.deepEqual(await flow.ask(), { near: false });
      await add({ id: 'other', ...settings, pins: [input(15, 'far')] });
      chip.setControl('D15', 1);
      assert.deepEqual(await flow.ask(0, 'other'), { far: true });
      await remove('node');
      chip.setControl('D15', 0);
      assert.deepEqual([await flow.ask(0, 'other'), flow.errors], [{ far: false }, []]);
    });
  });
});
