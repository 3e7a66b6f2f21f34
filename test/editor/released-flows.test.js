/* global RED */
const assert = require('node:assert/strict');
const { RELEASES } = require('../compat/releases');
const { openEditor } = require('../support/browser');
const { TYPES } = require('../support/contents');
const { borrowNodeRed } = require('../support/node-red');

/** What the runtime makes of a node's properties. */
function meaningOf(node, nodes) {
  const { readSettings } = require('../../build/lib/settings/read-settings');
  const { fields } = require(`../../build/${node.type}/settings`);
  const { bitsPerWord = 8 } = nodes.find(({ id }) => id === node.device) ?? {};
  const settings = readSettings(fields, node, Number(bitsPerWord));
  // A form holds text, where a flow file may hold a number.
  return JSON.parse(
    JSON.stringify(settings, (_key, value) => (typeof value === 'number' ? String(value) : value)),
  );
}

/** The same for nodes whose forms differ only in a name, a device or a path. */
function formOf(node) {
  const own = ['id', 'name', 'device', 'path', 'x', 'y', 'z', 'g', 'wires'];
  return JSON.stringify(Object.entries(node).filter(([key]) => !own.includes(key)));
}

const savedForms = new Set();

// Releases use the same ids, so each gets an editor of its own.
for (const { name, read, examples } of RELEASES) {
  describe(`the flows of ${name} in the editor`, function () {
    this.timeout(300_000);
    let nodeRed, editor;

    before(async () => {
      nodeRed = await borrowNodeRed([{ id: 'first', type: 'tab', label: 'Flow' }]);
      editor = await openEditor(nodeRed);
    });
    after(async () => {
      await editor?.close();
      await nodeRed?.stop();
    });

    for (const file of ['every-property.json', ...examples]) {
      it(`${file} is valid, and means the same after every form is saved`, async () => {
        const { page } = editor;
        const nodes = read(file);
        await page.evaluate((all) => {
          // Examples share a subflow and a broker, and the editor would ask about a second copy.
          const isNew = ({ id, z }) => !RED.nodes.node(id) && !RED.nodes.subflow(z ?? id);
          RED.view.importNodes(all.filter(isNew), { addFlow: true, touchImport: true });
        }, nodes);
        for (const node of nodes.filter(({ type }) => TYPES.includes(type))) {
          assert.equal(
            await page.evaluate((id) => RED.nodes.node(id).valid, node.id),
            true,
            node.id,
          );
          if (savedForms.has(formOf(node))) continue;
          savedForms.add(formOf(node));
          await (node.type === 'spi-device' ? editor.editDevice(node.id) : editor.edit(node.id));
          assert.deepEqual(await page.locator('.spi-form .spi-fault').allInnerTexts(), []);
          await editor.leave();
          const saved = await editor.saved(node.id);
          assert.deepEqual(
            Object.keys(node).filter((key) => !(key in saved)),
            [],
          );
          assert.deepEqual([saved.name, saved.device], [node.name, node.device]);
          assert.deepEqual(meaningOf(saved, nodes), meaningOf(node, nodes), node.id);
        }
        assert.deepEqual(editor.problems.splice(0), []);
      });
    }
  });
}
