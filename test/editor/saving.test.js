// Opening a form and pressing Done must not change what a node does.
const assert = require('node:assert/strict');
const { readSettings } = require('../../build/lib/settings/read-settings');
const { constantBytes } = require('../../build/lib/settings/typed-field');
const { openEditor } = require('../support/browser');
const { TYPES } = require('../support/contents');
const { borrowNodeRed } = require('../support/node-red');

const fieldsOf = (type) => require(`../../build/${type}/settings`).fields;
const mapFields = (type, valueOf) =>
  Object.fromEntries(
    Object.entries(fieldsOf(type)).map(([name, field]) => [name, valueOf(field, name)]),
  );

/** Settings as the runtime reads them, with a constant as the bytes that it stands for. */
function meaningOf(node) {
  const settings = readSettings(fieldsOf(node.type), node);
  for (const [name, value] of Object.entries(settings)) {
    if (value?.constant === undefined) continue;
    const isBytes = name === 'data' || name === 'command';
    const context = { saved: settings, bitsPerWord: 8 };
    if (!isBytes) settings[name] = Number(value.constant);
    else if (!value.constant[0]?.write) settings[name] = constantBytes(value.constant, context);
    delete settings[`${name}Type`];
  }
  if (settings.data instanceof Uint8Array) delete settings.strings;
  return settings;
}

/** What a node has no default for. */
const NEEDED = { 'spi-pins': { pins: [{ pin: 0, name: 'door' }] } };

const WORKING = [
  ...TYPES.flatMap((type) => [
    [type, 'no properties', { ...NEEDED[type] }],
    [type, 'empty properties', { ...mapFields(type, () => ''), ...NEEDED[type] }],
    [
      type,
      'every value as text',
      { ...mapFields(type, (field) => String(field.default)), ...NEEDED[type] },
    ],
  ]),
  [
    'spi-device',
    'loose spellings',
    { mode: 3, speedHz: '2,5 MHz', lsbFirst: 'yes', csHigh: 'false', csLine: 5 },
  ],
  ['spi-xfer', 'a choice in capitals', { output: 'HEX', chipSelect: ' Chunk', chunkBytes: '0x10' }],
  ['spi-xfer', 'no dataType', { data: 'frame.bytes' }],
  [
    'spi-xfer',
    'steps that are not text',
    { data: [{ write: '9F' }, { read: 3 }], dataType: 'json' },
  ],
  ['spi-write', 'a number typed as text', { data: 16, dataType: 'str' }],
  ['spi-write', 'an array typed as text', { data: [1, 128], dataType: 'str', strings: 'utf8' }],
  ['spi-write', 'line breaks in text', { data: 'AT\r\n', dataType: 'str', strings: 'utf8' }],
  ['spi-write', 'one space as text', { data: ' ', dataType: 'str', strings: 'utf8' }],
  ['spi-write', 'a Buffer', { data: '[1,2]', dataType: 'bin', strings: 'base64' }],
  ['spi-read', 'no commandType or lengthType', { command: '10', length: '3', fill: '0xFF' }],
  ['spi-read', 'a number for a command', { command: 16, length: 0 }],
];
const VARIABLE = TYPES.map((type) => [type, mapFields(type, (_field, name) => `\${${name}}`)]);

const place = (id, type, properties) =>
  type === 'spi-device'
    ? { id, type, ...properties }
    : { id, type, z: 'tab', x: 200, y: 100, device: 'dev', wires: [[]], ...properties };

describe('opening and saving the form of', () => {
  let nodeRed, editor;
  before(async () => {
    // Disabled, so that no real device is opened.
    const flows = [
      { id: 'tab', type: 'tab', label: 'Flow' },
      place('dev', 'spi-device', { path: 'sim:loopback' }),
      ...WORKING.map(([type, , properties], at) => place(`working${at}`, type, properties)),
      ...VARIABLE.map(([type, properties]) => place(`variable-${type}`, type, properties)),
    ].map((node) => (node.type === 'tab' ? node : { ...node, d: true }));
    nodeRed = await borrowNodeRed(flows);
    editor = await openEditor(nodeRed);
  });
  after(async () => {
    await editor?.close();
    await nodeRed?.stop();
  });

  async function resave(id, type) {
    await (type === 'spi-device' ? editor.editDevice(id) : editor.edit(id));
    const faults = await editor.page.locator('.spi-fault').allTextContents();
    await editor.leave();
    assert.deepEqual([...faults, ...editor.problems.splice(0)], []);
    return editor.saved(id);
  }

  for (const [at, [type, what, properties]] of WORKING.entries()) {
    it(`${type} with ${what} keeps its meaning`, async () => {
      const saved = await resave(`working${at}`, type);
      assert.deepEqual(meaningOf(saved), meaningOf({ type, ...properties }));
    });
  }

  for (const [type, properties] of VARIABLE) {
    it(`${type} keeps \${ENV_VAR} in every property`, async () => {
      const saved = await resave(`variable-${type}`, type);
      assert.deepEqual(
        mapFields(type, (_field, name) => saved[name]),
        properties,
      );
    });
  }
});
