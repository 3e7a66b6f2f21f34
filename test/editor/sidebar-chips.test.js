const assert = require('node:assert/strict');
const { openEditor } = require('../support/browser');
const { borrowNodeRed } = require('../support/node-red');
const { device, flowOf, node, send, showSidebar } = require('../support/sidebar');
const { until } = require('../support/util');

const FLOW = flowOf(
  [
    device('screen', 'sim:st7735', { speedHz: '10 MHz' }),
    device('eeprom', 'sim:25lc256'),
    device('probe', 'sim:max31855'),
    device('adc', 'sim:mcp3008'),
    node('air', 'mcp3008', {
      ...{ device: 'adc', output: 'named', intervalMs: 250, y: 300 },
      inputRows: [{ channel: 0, name: 'air', kind: 'thermistor' }],
    }),
    node('display', 'spi-display', { device: 'screen', chip: 'st7735', dcLine: 'GPIO25' }),
    node('memory', 'spi-memory', {
      device: 'eeprom',
      chip: '25lc256',
      operation: 'write',
      address: '4660',
      addressType: 'num',
      strings: 'utf8',
    }),
    node('heat', 'spi-temperature', {
      device: 'probe',
      chip: 'max31855',
      intervalMs: 250,
      wires: [['reading']],
    }),
    node('reading', 'debug', { active: true, tosidebar: false, tostatus: true, y: 200 }),
  ],
  ['display', 'memory'],
);

describe('simulated chips in the sidebar', function () {
  this.timeout(180_000);
  let nodeRed, editor, page;

  before(async () => {
    nodeRed = await borrowNodeRed(FLOW);
    editor = await openEditor(nodeRed, { height: 2000 });
    ({ page } = editor);
    await showSidebar(page);
  });
  afterEach(() => assert.deepEqual(editor.problems, []));
  after(async () => {
    await editor.close();
    await nodeRed.stop();
  });

  it("show a display's picture as it changes", async () => {
    const pixel = (canvas) => canvas.getContext('2d').getImageData(100, 100, 1, 1).data.join();
    for (const [fill, rgba] of Object.entries({ red: '255,0,0,255', blue: '0,0,255,255' })) {
      await send(nodeRed, 'display', { fill });
      await until(async () => (await page.$eval('[data-device=screen] canvas', pixel)) === rgba);
    }
  });

  it('turn a screen on its side', async () => {
    const card = page.locator('[data-device=screen]');
    await card.getByTitle('128 × 160').waitFor();
    await card.getByRole('button', { name: 'Turn the screen' }).click();
    await card.getByTitle('160 × 128').waitFor();
  });

  it("show a memory's contents at an address, and turn its pages", async () => {
    const card = page.locator('[data-device=eeprom]');
    await send(nodeRed, 'memory', '<b>');
    await card.getByLabel('Address in hex').fill('0x1234');
    await card.getByText('1230 FF FF FF FF 3C 62 3E FF ····<b>·').waitFor();
    await card.getByRole('button', { name: 'Next page' }).click();
    await card.getByText(/^1280 /).waitFor();
  });

  it("let a slider and a switch change a probe's reading", async () => {
    const card = page.locator('[data-device=probe]');
    const status = (id) => page.evaluate(`RED.nodes.node('${id}').status?.text ?? ''`);
    await card.getByRole('slider', { name: /^Temperature/ }).fill('-40');
    await until(async () => (await status('reading')) === '-40');
    await card.getByLabel('Probe open').check();
    await until(async () => (await status('heat')) === 'probe open');
  });

  it("fold a converter's switches for broken wires away until they are wanted", async () => {
    const card = page.locator('[data-device=adc]');
    // A chip is polled only while it is seen, and Node-RED 5's sidebar starts short.
    await card.locator('.spi-chip').evaluate((chip) => chip.scrollIntoView({ block: 'center' }));
    await card.getByRole('slider', { name: 'CH0' }).waitFor();
    assert.equal(await card.getByLabel('Probe 0 open').isVisible(), false);
    await card.getByText('Broken wires').click();
    await card.getByLabel('Probe 0 open').check();
    await until(async () =>
      /thermistor open/.test(await page.evaluate("RED.nodes.node('air').status?.text")),
    );
  });
});
