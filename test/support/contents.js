// What the package holds, for tests that cover every node, language or example.
const fs = require('node:fs');
const path = require('node:path');
const manifest = require('../../package.json');

const root = path.join(__dirname, '..', '..');
const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(root, ...parts), 'utf8'));

const TYPES = Object.keys(manifest['node-red'].nodes);
/** The nodes that work on a device. */
const FLOW_TYPES = TYPES.filter((type) => !['spi-device', 'spi-home-assistant'].includes(type));
const LANGUAGES = ['en-US', 'de', 'zh-CN'];
const EXAMPLES = fs.readdirSync(path.join(root, 'examples')).map((file) => path.parse(file).name);

/** Turns `{ a: { b: 'text' } }` into `{ 'a.b': 'text' }`. */
function flatten(catalog, prefix = '') {
  return Object.fromEntries(
    Object.entries(catalog).flatMap(([key, value]) =>
      typeof value === 'string'
        ? [[prefix + key, value]]
        : Object.entries(flatten(value, `${prefix}${key}.`)),
    ),
  );
}

/** A node's strings as built, the shared ones included. */
const catalogOf = (type, language) =>
  flatten(readJson('dist', type, 'locales', language, `${type}.json`));

/** A node's help as built, without its script tags. */
const helpOf = (type, language) =>
  fs
    .readFileSync(path.join(root, 'dist', type, 'locales', language, `${type}.html`), 'utf8')
    .replace(/<\/?script.*>\n/g, '');

module.exports = { TYPES, FLOW_TYPES, LANGUAGES, EXAMPLES, flatten, catalogOf, helpOf };
