// The lint rule that holds the layout in docs/architecture.md. Imports of types count too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';

const NODES = join(import.meta.dirname, '..', 'nodes');
/** A folder may import from itself, and from any with a higher number. A node's folder is 0. */
const DEPTHS = {
  sidebar: 1,
  'lib/red': 2,
  chips: 3,
  'lib/chip': 4,
  'lib/settings': 5,
  'lib/linux': 5,
  'lib/sim': 5,
  'lib/device': 6,
  'lib/plan': 7,
  'lib/values': 8,
};

function folderOf(file) {
  const [top, below] = relative(NODES, file).split(sep);
  return top === 'lib' ? `lib/${below}` : top;
}

const depthOf = (folder) => DEPTHS[folder] ?? 0;

function mayImport(from, to) {
  if (from === to) return true;
  return to === 'sidebar' ? from === 'spi-device' : depthOf(from) < depthOf(to);
}

const isChip = (file) => folderOf(file) === 'chips';
const isModel = (file) => /[\\/](model\.ts$|models[\\/])/.test(relative(NODES, file));

/** A model that shared code with its definition would share its mistakes too. */
function crossesModel(from, to) {
  if (isModel(from)) return !isModel(to) && (isChip(to) || folderOf(to) === 'lib/chip');
  return isModel(to);
}

const fileNamed = (name, importer) => `${resolve(dirname(importer), name)}.ts`;

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const names = readFileSync(file, 'utf8').matchAll(/(?:from |import[ (])'(\.[^']+)'/g);
    imports.set(file, Array.from(names, ([, name]) => fileNamed(name, file)).filter(existsSync));
  }
  return imports.get(file);
}

/** The files on a way from `file` to `goal`, if there is one. */
function wayTo(goal, file, seen = new Set()) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const way = wayTo(goal, next, seen);
    if (way) return [file, ...way];
  }
  return undefined;
}

function faultOf(name, file) {
  const from = folderOf(file);
  if (from.startsWith('lib/') && !(from in DEPTHS)) return `${from} is no folder of the layout.`;
  if (name === 'node-red' && depthOf(from) > DEPTHS['lib/red']) {
    return `${from} knows nothing of Node-RED.`;
  }
  if (!name.startsWith('.')) return undefined;
  const target = fileNamed(name, file);
  if (!mayImport(from, folderOf(target))) return `${from} may not import ${folderOf(target)}.`;
  if (crossesModel(file, target)) return 'A model shares no code with any definition or node.';
  const circle = existsSync(target) && wayTo(file, target);
  return circle && `A circle: ${circle.map((part) => relative(NODES, part)).join(' → ')}.`;
}

function create(context) {
  const check = ({ source }) => {
    const message = typeof source?.value === 'string' && faultOf(source.value, context.filename);
    if (message) context.report({ node: source, message });
  };
  return {
    ImportDeclaration: check,
    ImportExpression: check,
    ExportAllDeclaration: check,
    ExportNamedDeclaration: check,
  };
}

export default { rules: { downward: { create } } };
