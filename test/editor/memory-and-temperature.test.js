const assert = require('node:assert/strict');
const { openEditor } = require('../support/browser');
const { borrowNodeRed } = require('../support/node-red');

const at = (y) => ({ z: 'tab', x: 200, y, device: 'dev', wires: [[]] });
const flows = [
  { id: 'tab', type: 'tab', label: 'Flow' },
  { id: 'dev', type: 'spi-device', path: 'sim:nor' },
  { id: 'memory', type: 'spi-memory', ...at(60) },
  { id: 'temperature', type: 'spi-temperature', ...at(120) },
];

describe('the forms of spi-memory and spi-temperature', () => {
  let nodeRed, editor, page;
  before(async () => {
    nodeRed = await borrowNodeRed(flows);
    ({ page } = editor = await openEditor(nodeRed));
  });
  after(async () => {
    await editor?.close();
    await nodeRed?.stop();
  });
  afterEach(() => assert.deepEqual(editor.problems, []));

  const choose = (name, value) => page.selectOption(`#node-input-${name}`, value);

  /** The properties whose rows can be seen, after the name and the device. */
  async function shown() {
    const labels = await page.locator('#dialog-form label[for]:visible').all();
    const ids = await Promise.all(labels.map((label) => label.getAttribute('for')));
    return ids.slice(2).join(' ').replaceAll('node-input-', '');
  }

  async function save(id) {
    await page.click('#node-dialog-ok');
    await page.waitForSelector('#dialog-form', { state: 'detached' });
    const node = `RED.nodes.node('${id}')`;
    return page.evaluate(`[RED.utils.getNodeLabel(${node}), ${node}.valid]`);
  }

  it('show what a memory and its operation need, and name both on the canvas', async () => {
    await editor.edit('memory');
    assert.equal(await shown(), 'chip operation address length output');
    await page.click('#dialog-form summary');
    assert.equal(await page.textContent('#node-input-chip ~ .spi-remark'), 'Addresses 0 to 0x7FFF');
    await choose('chip', 'custom');
    await choose('operation', 'identify');
    assert.equal(await shown(), 'chip kind sizeBytes operation pageBytes addressBytes');
    await choose('kind', 'nor');
    assert.equal(await shown(), 'chip kind sizeBytes operation pageBytes sectorBytes');
    await choose('chip', 'nor');
    await choose('operation', 'write');
    assert.equal(await shown(), 'chip operation address strings verify unlock');
    assert.match(await page.textContent('#node-input-operation ~ .spi-remark'), /power cut/);
    assert.deepEqual(await save('memory'), ['write flash', true]);
  });

  it('mark a page size that is no power of two', async () => {
    await editor.edit('memory');
    await choose('chip', 'custom');
    await page.click('#dialog-form summary');
    await page.fill('#node-input-pageBytes', '48');
    assert.equal((await save('memory'))[1], false);
  });

  it('start a new thermocouple as type K, leave a saved one uncorrected, and mark type B', async () => {
    const fresh = "RED.nodes.getType('spi-temperature').defaults.thermocouple.value";
    assert.equal(await page.evaluate(fresh), 'k');
    await editor.edit('temperature');
    await choose('chip', 'max31855');
    assert.equal(await page.inputValue('#node-input-thermocouple'), 'linear');
    assert.match(await page.textContent('#node-input-thermocouple ~ .spi-remark'), /22 °C low/);
    await choose('thermocouple', 'b');
    assert.match(await page.textContent('#dialog-form .spi-fault'), /type B/);
    await editor.leave('cancel');
  });

  it("show an RTD's settings only for a MAX31865, and its leads only with two wires", async () => {
    await editor.edit('temperature');
    assert.equal(await shown(), 'chip unit output intervalMs');
    await choose('chip', 'max31865');
    assert.equal(await shown(), 'chip rtd rtdWires unit output intervalMs');
    await page.click('#dialog-form summary:text("More options")');
    assert.match(await shown(), / referenceOhms leadOhms mainsHz deadband heartbeatMs$/);
    await choose('rtdWires', '3');
    await choose('rtd', 'pt1000');
    await choose('unit', 'F');
    assert.doesNotMatch(await shown(), /leadOhms/);
    assert.equal(await page.getAttribute('#node-input-referenceOhms', 'placeholder'), '4300');
    assert.deepEqual(await save('temperature'), ['MAX31865 °F', true]);
  });
});
