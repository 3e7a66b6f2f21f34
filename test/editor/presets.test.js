// The usual parts, and calibration, on nodes that have not been deployed.
const assert = require('node:assert/strict');
const { openEditor } = require('../support/browser');
const { borrowNodeRed } = require('../support/node-red');
const { until } = require('../support/util');

const STARTER = [{ channel: 0, name: 'input0', kind: 'volts' }];
const MCP3008 = { type: 'mcp3008', output: 'named', inputRows: STARTER };
const ADS1220 = { type: 'spi-sensor', chip: 'ads1220' };
const ADS1256 = { type: 'spi-sensor', chip: 'ads1256' };

const near = (value, wanted, margin) =>
  assert.ok(Math.abs(value - wanted) <= margin, `${value} is not ${wanted}`);

describe("a converter's list of inputs", () => {
  let nodeRed, editor, page;
  let count = 0;
  before(async () => {
    nodeRed = await borrowNodeRed([
      { id: 'tab', type: 'tab', label: 'Flow' },
      { id: 'cell', type: 'spi-device', path: 'sim:ads1220-load-cell' },
      { id: 'mains', type: 'spi-device', path: 'sim:mcp3008-mains' },
    ]);
    ({ page } = editor = await openEditor(nodeRed, { width: 1280, height: 800 }));
  });
  after(async () => {
    await editor?.close();
    await nodeRed?.stop();
  });
  afterEach(async () => {
    if (await page.isVisible('.red-ui-tray')) await editor.leave('cancel');
    assert.deepEqual(editor.problems, []);
  });

  const row = (at) => page.locator('.spi-entry').nth(at);
  const cell = (at, column) => row(at).locator(`[data-column=${column}] :is(input, select)`);
  const text = async (selector) => (await page.locator(selector).allTextContents()).join(' ');
  const says = (selector, pattern) =>
    until(async () => pattern.test(await text(selector)), String(pattern));
  const add = (preset) => page.selectOption('.spi-presets', preset);
  const rowCount = () => page.locator('.spi-entry').count();
  const settings = (...names) =>
    Promise.all(names.map((name) => page.inputValue(`#node-input-${name}`)));
  const liveValue = async () => parseFloat(await text('.spi-live-value'));

  /** Opens a new node's form. Unless it names a device, it gets a new one with this path. */
  async function open(node, path, others = []) {
    const id = `node${++count}`;
    const device = node.device ?? `device${count}`;
    const nodes = [{ id, ...node }, ...others].map((one) => {
      return { z: 'tab', x: 200, y: 40 * count, wires: [], device, ...one };
    });
    if (path) nodes.push({ id: device, type: 'spi-device', path });
    await page.evaluate(`RED.nodes.import(${JSON.stringify(nodes)}) && null`);
    await editor.edit(id);
    return id;
  }

  async function control(device, id, value) {
    assert.ok((await nodeRed.post(`/spidev/sim/${device}/controls/${id}`, { value })).ok);
  }

  /** Presses a point's Take, types its value, and resolves with the code. */
  async function take(at, value) {
    const point = row(0).locator('.spi-point').nth(at);
    await point.locator('.spi-take').click();
    await page.keyboard.type(value);
    return Number(await until(() => point.locator('input').first().inputValue()));
  }

  it('shows live values and takes a code from a device that is new too', async () => {
    await open(ADS1220, 'sim:ads1220-load-cell');
    await add('loadCell');
    // 3.3 mV at a gain of 128 is 0.128 of the 3.3 V reference, and of 2 ** 23.
    near(await take(0, '0'), 1073742, 2000);
    await says('.spi-live', /code 107/);
    await says('.spi-live-warning', /no sliders until its device is deployed/);
  });

  it("goes on with live values after a device's dialog has covered the form", async () => {
    await open(ADS1220, 'sim:ads1220');
    await page.click('#node-input-btn-device-add');
    await page.waitForSelector('.spi-offer button');
    await editor.opened();
    await page.click('.spi-offer button');
    // Longer than the wait between two live readings.
    await page.waitForTimeout(1000);
    await page.click('#node-config-dialog-ok');
    await page.locator('#node-input-chip').waitFor();
    await add('tmp36');
    await until(async () => Math.abs((await liveValue()) - 115) < 1, '1.65 V as 115 °C');
  });

  it("shows a load cell's instructions and limits in its row, and sets Repeat", async () => {
    await open(ADS1220, 'sim:ads1220');
    await add('loadCell');
    assert.match(await text('.spi-entry .spi-preset-notes'), /Press the first Take/);
    assert.ok(await cell(0, 'validMax').isVisible());
    assert.deepEqual(await settings('intervalMs'), ['2 s']);
    await cell(0, 'unit').fill('kg');
    assert.equal(await cell(0, 'validMax').inputValue(), '6');
  });

  it('asks for points to be taken again after the gain has changed, until all are', async () => {
    await open({ ...ADS1220, device: 'cell' });
    await add('loadCell');
    const retake = async (at, bridge) => {
      await control('cell', 'bridge', bridge);
      await row(0).locator('.spi-point').nth(at).locator('input').first().fill('');
      await take(at, String(500 * at));
      return page.isVisible('.spi-stale');
    };
    assert.deepEqual([await retake(0, 0.2), await retake(1, 0.86)], [false, false]);
    await page.selectOption('#node-input-gain', '64');
    assert.ok(await page.isVisible('.spi-stale'));
    assert.deepEqual([await retake(0, 0.2), await retake(1, 0.86)], [true, false]);
    assert.doesNotMatch(await text('.spi-live-remarks'), /no sliders/);
  });

  it("fits a part's settings to a new unit", async () => {
    await open(MCP3008, 'sim:mcp3008');
    for (const part of ['meter', 'thermistor', 'tmp36', 'lm35']) await add(part);
    assert.ok(await cell(0, 'total').isVisible());
    const retype = async (at, unit, ...columns) => {
      await cell(at, 'unit').fill('');
      await cell(at, 'unit').pressSequentially(unit);
      return Promise.all(columns.map((column) => cell(at, column).inputValue()));
    };
    assert.deepEqual(await retype(0, 'kW', 'decimals'), ['3']);
    assert.deepEqual(await retype(1, 'K', 'validMin', 'validMax'), ['228.15', '428.15']);
    assert.deepEqual(await retype(1, 'degF', 'validMin', 'validMax'), ['-49', '311']);
    assert.deepEqual(await retype(2, '°F', 'gain', 'offset', 'validMax'), ['180', '-58', '311']);
    assert.deepEqual(await retype(3, '°F', 'gain', 'offset'), ['180', '32']);
    assert.match(await text('.spi-preset-notes'), /Multiply volts by: 180; Then add: 32/);
  });

  it("takes an ADS1220's supply as the reference for a first part that needs it", async () => {
    await open(ADS1220, 'sim:ads1220');
    await add('soil');
    assert.deepEqual(await settings('reference', 'vref'), ['supply', '3.3']);
    assert.match(await text('.spi-preset-notes'), /not 3.3 V/);
    await add('thermistor');
    assert.equal(await text('.spi-preset-notes'), '');
    assert.equal(await page.locator('.spi-stale:visible').count(), 0);
  });

  it('sends nothing to a device that another kind of node is about to use', async () => {
    await open(MCP3008, 'sim:mcp3008', [{ id: 'relays', type: 'spi-write' }]);
    await says('.spi-live-note', /in use by a spi-write node/);
    assert.equal(await text('.spi-live'), '');
  });

  it('calibrates a scale in grams by two Takes, and reads beyond them', async () => {
    const id = await open({ ...ADS1220, device: 'cell' });
    await add('loadCell');
    assert.match(await text('.spi-preset-notes'), /Gain: × 128; Reference: the analogue supply/);
    await control('cell', 'bridge', 0.2);
    await take(0, '0');
    await control('cell', 'bridge', 0.86);
    await take(1, '500');
    await control('cell', 'bridge', 2.84);
    await until(async () => Math.abs((await liveValue()) - 2000) <= 2, '2 kg');
    await editor.leave();
    const { gain, reference, vref, inputRows } = await editor.saved(id);
    assert.deepEqual([gain, reference, vref], ['128', 'supply', '3.3']);
    const { channel, against, clamp, unit } = inputRows[0];
    assert.deepEqual([channel, against, clamp, unit], [0, 1, false, 'g']);
    assert.equal(await page.evaluate(`RED.nodes.node('${id}').valid`), true);
  });

  it('sets an ADS1256 up for a load cell, and puts a second one on the next pair', async () => {
    await open(ADS1256, 'sim:ads1256');
    await add('loadCell');
    await add('loadCell');
    assert.deepEqual(await settings('gain'), ['64']);
    assert.equal(await page.isChecked('#node-input-buffer'), true);
    const second = ['channel', 'against', 'name'].map((column) => cell(1, column).inputValue());
    assert.deepEqual(await Promise.all(second), ['2', '3', 'weight2']);
  });

  for (const [what, node, first, second, reason] of [
    ['a load cell on an MCP3008', MCP3008, 'tmp36', 'loadCell', /ADS1220 or an ADS1256/],
    ['a gain that would spoil a row', ADS1256, 'tmp36', 'loadCell', /× 64.*of temperature/],
    ["a part beyond a load cell's gain", ADS1220, 'loadCell', 'tmp36', /× 1,.*of weight/],
    ['a part with no channel left', { ...MCP3008, chip: 'mcp3001' }, 'lm35', 'soil', /in use/],
  ]) {
    it(`refuses ${what}, and changes nothing`, async () => {
      await open(node, `sim:${node.chip ?? 'mcp3008'}`);
      await add(first);
      const form = () =>
        page.evaluate("$('#dialog-form :input[id]').toArray().map((i) => [i.value, i.checked])");
      const before = await form();
      await add(second);
      assert.match(await text('.spi-preset-notes.spi-error'), reason);
      assert.deepEqual([await rowCount(), await form()], [1, before]);
    });
  }

  it("sets an ADS1256's buffer for a battery, and names the rows that this limits", async () => {
    await open(ADS1256, 'sim:ads1256');
    await add('loop');
    await add('battery');
    assert.ok(await page.locator('#node-input-buffer:checked').isVisible());
    assert.match(await text('.spi-preset-notes'), /Input buffer: on.*above 3 V. Check level/);
  });

  it("fits parts to an ADS1220's own reference, or says what is missing", async () => {
    await open(ADS1220, 'sim:ads1220');
    await add('tmp36');
    await add('loop');
    assert.equal(await cell(1, 'shuntOhms').inputValue(), '82');
    await add('battery');
    assert.match(await text('.spi-preset-notes'), /reads only up to 2.048 V.*kept for temperature/);
    await add('thermistor');
    assert.match(
      await text('.spi-preset-notes'),
      /Type the voltage that feeds.*only up to 2.048 V/,
    );
    await page.keyboard.type('3.3');
    assert.equal(await cell(3, 'supplyVolts').inputValue(), '3.3');
  });

  for (const [how, choose] of [
    ['its preset', () => add('clamp')],
    [
      'choosing its kind',
      async () => {
        await cell(0, 'kind').selectOption('mains');
        await cell(0, 'ampsPerVolt').fill('30');
      },
    ],
  ]) {
    it(`samples whole cycles for a clamp, by ${how}`, async () => {
      await open({ ...MCP3008, samples: 16 }, 'sim:mcp3008-mains');
      await choose();
      assert.deepEqual(await settings('samples', 'rateHz'), ['400', '2000']);
      assert.ok(await page.isVisible('#node-input-samples'));
      // 145 codes at the peak, of 3.3 V / 1024, at 30 A a volt.
      await until(async () => Math.abs((await liveValue()) - 9.91) < 0.15, '9.9 A');
    });
  }

  it('calibrates a row that is reduced to its RMS by the swing, and not by the bias', async () => {
    await open({ ...MCP3008, device: 'mains', samples: 400, rateHz: 2000, reduce: 'rms' });
    await cell(0, 'kind').selectOption('points');
    await control('mains', 'sine', 30);
    near(await take(0, '1'), 30 / Math.SQRT2, 1);
    await control('mains', 'sine', 130);
    near(await take(1, '11'), 130 / Math.SQRT2, 2);
    await control('mains', 'sine', 230);
    await until(async () => Math.abs((await liveValue()) - 21) < 0.4, '21');
  });

  it("shows a row's warning beside its value, and its fault in place of it", async () => {
    const loop = { channel: 0, name: 'tank', kind: 'loop', shuntOhms: 165, min: 0, max: 100 };
    await open({ ...MCP3008, inputRows: [loop] }, 'sim:mcp3008');
    await says('.spi-live-warning', /hides a transmitter's alarm/);
    assert.equal(await liveValue(), 37.5);
    await cell(0, 'kind').selectOption('mains');
    await cell(0, 'ampsPerVolt').fill('30');
    await page.fill('#node-input-samples', '4');
    await says('.spi-live-remarks .spi-live-fault', /needs many samples/);
  });

  it('keeps sampling that already covers whole cycles', async () => {
    await open({ ...MCP3008, samples: 3000, rateHz: '10 kHz' }, 'sim:mcp3008-mains');
    await add('clamp');
    assert.deepEqual(await settings('samples', 'rateHz'), ['3000', '10 kHz']);
  });

  it('starts a calibration without `clamp`, and leaves it to a saved one', async () => {
    const saved = {
      channel: 1,
      name: 'old',
      kind: 'points',
      points: [
        [0, 0],
        [9, 1],
      ],
    };
    const id = await open({ ...MCP3008, inputRows: [...STARTER, saved] }, 'sim:mcp3008');
    await cell(0, 'kind').selectOption('points');
    for (const kind of ['volts', 'points']) await cell(1, 'kind').selectOption(kind);
    await editor.leave();
    const { inputRows } = await editor.saved(id);
    assert.deepEqual([inputRows[0].clamp, inputRows[1]], [false, saved]);
  });
});
