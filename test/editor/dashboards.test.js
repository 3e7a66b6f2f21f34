// Our nodes, wired to widgets that are as the palette gives them, on the real dashboards.
const assert = require('node:assert/strict');
const { openEditor, openPage } = require('../support/browser');
const { startNodeRed } = require('../support/node-red');
const { tool } = require('../support/packages');
const { sleep, until } = require('../support/util');

/** Each is pinned in scripts/tools.json. `layout` has its config nodes, with one called `group`. */
const DASHBOARDS = [
  {
    name: 'node-red-dashboard',
    pin: 'dashboard-1',
    route: '/ui/',
    layout: [
      { id: 'first', type: 'ui_tab' },
      { id: 'group', type: 'ui_group', tab: 'first' },
    ],
    toggle: {
      type: 'ui_switch',
      find: (id) => `[node-id=${id}] md-switch`,
      on: '.md-checked',
      // Without `decouple`, a switch that passes nothing on does not show its input either.
      quiet: { passthru: false, decouple: 'true' },
    },
  },
  {
    name: '@flowfuse/node-red-dashboard',
    pin: 'dashboard-2',
    route: '/dashboard/page',
    layout: [
      { id: 'base', type: 'ui-base' },
      { id: 'theme', type: 'ui-theme' },
      { id: 'first', type: 'ui-page', ui: 'base', theme: 'theme', path: '/page', layout: 'grid' },
      { id: 'group', type: 'ui-group', page: 'first' },
    ],
    toggle: {
      type: 'ui-switch',
      find: (id) => `#nrdb-ui-widget-${id} input`,
      on: ':checked',
      quiet: { passthru: false },
    },
    widgets: ['ui-gauge', 'ui-chart', 'ui-text'],
    gauge: '.nrdb-ui-gauge-value',
    text: '.nrdb-ui-text-value',
    // The chart is a canvas. It shows its data to a page that says it is under test.
    beforeLoad: 'window.Cypress = true',
    /** Gives the name and the last value of each line. */
    lines: `uiCharts['ui-chart'].chart.getOption().series.map(({ name, data }) => [name, data.at(-1)[1]])`,
  },
];

const at = (y) => ({ z: 'tab', x: 200, y, wires: [] });

const flowsWith = (widgets) => [
  { id: 'tab', type: 'tab', label: 'Flow' },
  { id: 'adc', type: 'spi-device', path: 'sim:mcp3008' },
  {
    ...{
      id: 'levels',
      type: 'mcp3008',
      device: 'adc',
      output: 'named',
      intervalMs: 200,
      ...at(40),
    },
    inputRows: [
      { channel: 1, name: 'other' },
      { channel: 0, name: 'battery', gain: 5, decimals: 2 },
    ],
    ...{ valuePorts: true, outputs: 3, wires: [[], [], widgets] },
  },
];

/** The nodes, with what the palette gives for each property that they lack. */
async function withDefaults(nodeRed, nodes) {
  const editor = await openEditor(nodeRed);
  const defaultsOf = (type) =>
    editor.page.evaluate(`Object.fromEntries(
      Object.entries(RED.nodes.getType('${type}').defaults).map(([name, { value }]) => [name, value]))`);
  const whole = nodes.map(async (node) => ({ ...(await defaultsOf(node.type)), ...node }));
  return Promise.all(whole).finally(editor.close);
}

for (const { name, pin, route, layout, widgets, gauge, text, beforeLoad, lines } of DASHBOARDS) {
  if (!widgets) continue;
  describe(`a value's output on ${name}`, function () {
    // The first run fetches the dashboard.
    this.timeout(180_000);
    let nodeRed, page;
    before(async () => {
      nodeRed = await startNodeRed({ settings: { nodesDir: tool(pin) } });
      const placed = widgets.map((type, n) => ({ id: type, type, group: 'group', ...at(99 + n) }));
      const dashboard = await withDefaults(nodeRed, [...layout, ...placed]);
      await nodeRed.deploy([...flowsWith(widgets), ...dashboard]);
      page = await openPage(nodeRed, route, beforeLoad);
    });
    after(async () => {
      await page?.close();
      await nodeRed?.stop();
    });

    // Half and a quarter of 3.3 V, times 5.
    for (const [code, volts] of [
      [512, 8.25],
      [256, 4.13],
    ]) {
      it(`shows ${volts} on a gauge, a chart and a text`, async () => {
        assert.ok((await nodeRed.post('/spidev/sim/adc/controls/input0', { value: code })).ok);
        for (const widget of [gauge, text]) {
          await page.locator(widget, { hasText: String(volts) }).waitFor();
        }
        await until(async () => (await page.evaluate(lines))[0]?.[1] === volts, 'the chart');
        assert.deepEqual(await page.evaluate(lines), [['battery', volts]]);
        assert.doesNotMatch(nodeRed.log, /\[error\]/);
      });
    }
  });
}

const WATCHDOG_MS = 2000;

/** A switch, a pump on a 74HC595 of its own, and the way back from the pump to the switch. */
function loopOf({ id, viaChange, passthru, watchdogMs }, { type, quiet }) {
  const [device, pins, change] = ['device', 'pins', 'change'].map((part) => `${id}-${part}`);
  const widget = { id, type, group: 'group', topic: 'pump', topicType: 'str' };
  const rules = [{ t: 'set', p: 'payload', pt: 'msg', to: 'payload.pump', tot: 'msg' }];
  const pump = { pin: 0, name: 'pump', direction: 'out', watchdogMs };
  const back = viaChange ? { wires: [[change]] } : { valuePorts: true, wires: [[], [id]] };
  return {
    widget: { ...widget, ...(passthru ? { passthru } : quiet), ...at(40), wires: [[pins]] },
    others: [
      { id: device, type: 'spi-device', path: 'sim:74hc595' },
      { id: pins, type: 'spi-pins', device, chip: '74hc595', pins: [pump], ...at(80), ...back },
      { id: change, type: 'change', rules, ...at(120), wires: [[id]] },
    ],
  };
}

/** Dashboard 1's switch passes its input on unless it is told not to, and Dashboard 2's if told to. */
const LOOPS = [false, true].flatMap((viaChange) =>
  [false, true].flatMap((passthru) =>
    [0, WATCHDOG_MS].map((watchdogMs) => {
      const way = viaChange ? 'change' : 'port';
      const id = `${way}-${passthru ? 'passing' : 'quiet'}-${watchdogMs}`;
      return { id, viaChange, passthru, watchdogMs };
    }),
  ),
);

for (const { name, pin, route, layout, toggle } of DASHBOARDS) {
  describe(`a switch of ${name} that is wired both ways`, function () {
    this.timeout(180_000);
    const [steady, watched] = [0, WATCHDOG_MS].map((ms) =>
      LOOPS.filter(({ watchdogMs }) => watchdogMs === ms).map(({ id }) => id),
    );
    let nodeRed, page;
    before(async () => {
      const env = { NODE_OPTIONS: `--require "${require.resolve('../support/print-wire')}"` };
      nodeRed = await startNodeRed({ settings: { nodesDir: tool(pin) }, env });
      const loops = LOOPS.map((loop) => loopOf(loop, toggle));
      const widgets = loops.map(({ widget }) => widget);
      await nodeRed.deploy([
        { id: 'tab', type: 'tab', label: 'Flow' },
        ...loops.flatMap(({ others }) => others),
        ...(await withDefaults(nodeRed, [...layout, ...widgets])),
      ]);
      page = await openPage(nodeRed, route);
    });
    after(async () => {
      await page?.close();
      await nodeRed?.stop();
    });

    /** Each level that the pump's pin has been given, like `010`. */
    function levelsOf(id) {
      const written = nodeRed.log.matchAll(RegExp(`^wire ${id}-device .*0([01])$`, 'gm'));
      return [...written]
        .map(([, level]) => level)
        .join('')
        .replace(/(.)\1+/g, '$1');
    }
    const click = (id) => page.click(toggle.find(id));
    const isShownOn = async (id) => (await page.locator(toggle.find(id) + toggle.on).count()) > 0;
    async function reaches(id, levels) {
      await until(() => levelsOf(id).length >= levels.length, `${id} to go through ${levels}`);
      await until(async () => (await isShownOn(id)) === levels.endsWith('1'), `${id} to show it`);
      assert.equal(levelsOf(id), levels, id);
    }
    /** A message that still circled would have come round many times in this while. */
    async function staysAt(ids, levels) {
      await sleep(500);
      for (const id of ids) await reaches(id, levels);
    }

    it('switches the pump once for each click', async () => {
      for (const levels of ['01', '010']) {
        for (const id of steady) await click(id);
        await staysAt(steady, levels);
      }
      for (const id of steady) {
        const isWarned = RegExp(`${id}-pins.*come back`).test(nodeRed.log);
        assert.equal(isWarned, id.includes('passing'), id);
      }
      assert.doesNotMatch(nodeRed.log, /\[error\]/);
    });

    it('shows off once the watchdog has cut the pump, and can start it again', async () => {
      for (const levels of ['010', '01010']) {
        for (const id of watched) await click(id);
        await staysAt(watched, levels);
      }
    });
  });
}
