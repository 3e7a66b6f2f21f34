// A value's own output, wired to widgets that are as the palette gives them, on a real dashboard.
const assert = require('node:assert/strict');
const { openEditor, openPage } = require('../support/browser');
const { startNodeRed } = require('../support/node-red');
const { tool } = require('../support/packages');
const { until } = require('../support/util');

/** Each is pinned in scripts/tools.json. `layout` has its config nodes, with one called `group`. */
const DASHBOARDS = [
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
