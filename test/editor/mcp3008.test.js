const assert = require('node:assert/strict');
const { openEditor } = require('../support/browser');
const { borrowNodeRed } = require('../support/node-red');
const { until } = require('../support/util');

const ROWS = [
  {
    channel: 0,
    name: '<img src=x>',
    kind: 'points',
    points: [
      [780, 0],
      [310, 100],
    ],
    later: 'kept',
  },
  { channel: '1', name: '__proto__', gain: '${GAIN}' },
];
const node = (id, y, more) => ({
  id,
  type: 'mcp3008',
  z: 'tab',
  x: 200,
  y,
  device: 'dev',
  wires: [[]],
  ...more,
});
const SOIL = require('../compat/format-2/examples/Soil sensor to MQTT.json');
const FLOWS = [
  { id: 'tab', type: 'tab', label: 'Flow', env: [{ name: 'GAIN', type: 'num', value: '2' }] },
  { id: 'locked', type: 'tab', label: 'Locked', locked: true },
  { id: 'garden', type: 'tab', label: 'Garden' },
  { id: 'dev', type: 'spi-device', path: 'sim:mcp3008' },
  node('plain', 40, { channel: '3' }),
  node('written', 100, { output: 'named', inputs: ROWS }),
  node('shut', 100, { z: 'locked', output: 'named', inputs: ROWS.slice(0, 1) }),
  node('new', 160, { output: 'named', inputRows: [{ channel: 0, name: 'input0', kind: 'volts' }] }),
  ...SOIL.map((one) => ('x' in one ? { z: 'garden', ...one } : one)),
];

describe("the mcp3008's form", () => {
  let nodeRed, editor, page;
  before(async () => {
    nodeRed = await borrowNodeRed(FLOWS);
    editor = await openEditor(nodeRed, { width: 1280, height: 800 });
    page = editor.page;
  });
  after(async () => {
    await editor?.close();
    await nodeRed?.stop();
  });
  afterEach(() => assert.deepEqual(editor.problems, []));

  const row = (at) => page.locator('.spi-entry').nth(at);
  const cell = (at, column) => row(at).locator(`[data-column=${column}] :is(input, select)`);
  const says = (locator, pattern) =>
    until(async () => pattern.test((await locator.allTextContents()).join(' ')), String(pattern));
  const state = (id) =>
    page.evaluate(
      `(({ valid, changed, inputs }) => ({ valid, changed, inputs }))(RED.nodes.node('${id}'))`,
    );
  async function setInput(channel, value) {
    const response = await nodeRed.post(`/spidev/sim/dev/controls/input${channel}`, { value });
    assert.ok(response.ok);
  }

  it('opens a flow file that calls its rows inputs whole, with its port, and saves them as they were', async () => {
    assert.deepEqual((await editor.saved('shut')).inputRows, ROWS.slice(0, 1));
    await editor.edit('written');
    assert.equal(await cell(0, 'name').inputValue(), '<img src=x>');
    assert.equal(await page.locator('.spi-form .input-error').count(), 0);
    await says(row(0).locator('.spi-live'), /code 512\s*57\.02/);
    await editor.leave();
    const saved = await editor.saved('written');
    assert.deepEqual([saved.inputRows, 'inputs' in saved], [ROWS, false]);
    const { valid, inputs } = await state('written');
    assert.deepEqual([valid, inputs], [true, 1]);
  });

  it('calibrates a soil sensor by two presses and two numbers', async () => {
    await editor.edit('new');
    await page.selectOption('.spi-presets', 'soil');
    for (const [at, code, value] of [
      [0, 801, '0'],
      [1, 333, '100'],
    ]) {
      await setInput(0, code);
      const point = row(0).locator('.spi-point').nth(at);
      await point.locator('.spi-take').click();
      await until(async () => (await point.locator('input').first().inputValue()) === String(code));
      await page.keyboard.type(value);
    }
    await setInput(0, 567);
    await says(row(0).locator('.spi-live'), /code 567\s*50 %/);
    await editor.leave();
    const soil = {
      channel: 0,
      name: 'soil',
      kind: 'points',
      points: [
        [801, 0],
        [333, 100],
      ],
      clamp: true,
      railIsFault: true,
      validMin: -50,
      validMax: 150,
      unit: '%',
      decimals: 0,
    };
    assert.deepEqual((await editor.saved('new')).inputRows, [soil]);
  });

  it('has a preset for each usual part, each on a channel of its own, with a live value', async () => {
    // 0.75 V, 0.25 V, half of Vref, 2.5 V, and 12 mA through 150 Ω.
    for (const [channel, code] of [
      [1, 233],
      [2, 78],
      [3, 512],
      [4, 776],
      [6, 559],
    ])
      await setInput(channel, code);
    await editor.edit('new');
    const values = {
      tmp36: '25.1 °C',
      lm35: '25.1 °C',
      thermistor: '25 °C',
      battery: '12.5 V',
      clamp: '0 A',
      loop: '50.1 %',
    };
    for (const preset of Object.keys(values)) await page.selectOption('.spi-presets', preset);
    await says(row(6).locator('.spi-live'), /%/);
    assert.deepEqual(
      (await page.locator('.spi-live-value').allTextContents()).slice(1),
      Object.values(values),
    );
    assert.equal(await cell(3, 'name').inputValue(), 'temperature3');
    assert.equal(await page.inputValue('#node-input-samples'), '400');
    await setInput(6, 0);
    await says(row(6).locator('.spi-live'), /loop broken/);
    await editor.leave('cancel');
    assert.equal((await editor.saved('new')).inputRows.length, 1);
  });

  it('marks a bad row with its cure, and the node until it is mended', async () => {
    await editor.edit('new');
    await page.click('.spi-entries .red-ui-editableList-addButton');
    await cell(1, 'name').fill('soil');
    await cell(1, 'channel').fill('8');
    await row(0).locator('.spi-point input').nth(2).fill('801');
    await says(row(0).locator('.spi-entry-faults'), /Two points have the code 801/);
    await says(row(1).locator('.spi-entry-faults'), /Channel: .*0 to 7.*Name: Row 1 has the same/);
    await editor.leave();
    assert.equal((await state('new')).valid, false);
    await editor.edit('new');
    await page.locator('.spi-entries .red-ui-editableList-item-remove').first().click();
    await until(async () => (await page.locator('.spi-entry').count()) === 1);
    await cell(0, 'channel').fill('7');
    await editor.leave();
    assert.equal((await state('new')).valid, true);
    assert.deepEqual((await editor.saved('new')).inputRows, [
      { channel: 7, kind: 'volts', name: 'soil' },
    ]);
  });

  it('opens a released node with few rows, and has one hint for a channel that the chip lacks', async () => {
    await editor.edit('plain');
    assert.ok((await page.locator('.spi-form .form-row:visible').count()) <= 8);
    await page.fill('#node-input-channel', '8');
    const hints = await page.locator('.spi-form .spi-hint:visible').allTextContents();
    assert.equal(hints.length, 1);
    assert.match(hints[0], /channels are 0 to 7/);
    await editor.leave('cancel');
  });

  it("opens a released flow's Home Assistant subflow, which asks for a device name and a broker, and keeps them", async () => {
    await page.evaluate("RED.workspaces.show('garden')");
    await editor.edit('soil-ha');
    const labels = await page.locator('.red-ui-tray label:visible').allTextContents();
    assert.deepEqual(labels.map((text) => text.trim()).filter(Boolean), [
      'Name',
      'Device name',
      'Broker',
    ]);
    await editor.leave();
    const { env } = await editor.saved('soil-ha');
    assert.deepEqual(
      env.map(({ value }) => value),
      ['Garden', 'spidev-ha-broker'],
    );
    assert.equal((await state('soil-ha')).valid, true);
  });
});
