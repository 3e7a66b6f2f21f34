// Runs a saved flow as a first deploy would. Debug and MQTT nodes are replaced by recorders.
const fs = require('node:fs');
const path = require('node:path');
const { loadFlow } = require('./flow');
const { MemoryBroker, brokerNode } = require('./hub');
const { until } = require('./util');

const CORE = [
  ...['common/05-junction', 'common/20-inject', 'common/24-complete', 'common/60-link'],
  ...['common/90-comment', 'function/10-switch', 'function/15-change'],
  ...['function/16-range', 'function/80-template', 'function/89-delay', 'function/89-trigger'],
  ...['function/rbe', 'parsers/70-JSON', 'sequence/17-split'],
];
const RECORDED = ['debug', 'mqtt in', 'mqtt out'];

const recorders = (seen) => (RED) => {
  for (const type of RECORDED) {
    RED.nodes.registerType(type, function (config) {
      RED.nodes.createNode(this, config);
      this.on('input', (msg) => seen.push({ type, name: config.name, msg }));
    });
  }
};

/** The helper has no store for the settings that the Function node registers. */
function functionNode(RED) {
  const registerType = (type, constructor) => RED.nodes.registerType(type, constructor);
  require('@node-red/nodes/core/function/10-function.js')({
    ...RED,
    nodes: { ...RED.nodes, registerType },
  });
}

/** An export of nodes alone lands on the open tab. */
function onTabs(nodes) {
  const ids = new Set(nodes.map(({ id }) => id));
  const placed = nodes.map((node) =>
    'x' in node && !ids.has(node.z) ? { ...node, z: 'open tab' } : node,
  );
  return [{ id: 'open tab', type: 'tab' }, ...placed];
}

/** Wherever a method takes `which`, that is a node's id or name, or the type of the first such node. */
async function startSaved(nodes) {
  const seen = [];
  const core = CORE.map((file) => require(`@node-red/nodes/core/${file}.js`));
  const broker = new MemoryBroker();
  const standIns = [functionNode, recorders(seen), brokerNode(broker)];
  const helper = await loadFlow(onTabs(nodes), [...core, ...standIns]);
  const node = (which) => {
    const found = nodes.find(({ id, name, type }) => [id, name, type].includes(which));
    if (!found) throw new Error(`The flow has no node "${which}".`);
    return helper.getNode(found.id);
  };
  const received = (which) =>
    seen.filter(({ name, type }) => [name, type].includes(which)).map(({ msg }) => msg);
  return {
    node,
    /** What spi-home-assistant talks to. */
    broker,
    /** What Debug or MQTT nodes of this name or type have had so far. */
    received,
    /** Waits until such a node has had a message that passes `test`, and resolves with it. */
    shown: (which = 'debug', test = () => true) =>
      until(
        () => received(which).find(test),
        () => `"${which}", which had ${JSON.stringify(received(which).slice(-3))}`,
      ),
    /** Presses an inject node's button. */
    press: (which = 'inject') => node(which).receive(),
    /** The simulated chip behind a device. */
    chip: (which = 'spi-device') => node(which).chip,
    /** Errors and warnings that nodes have logged. */
    problems: () =>
      helper
        .log()
        .args.map(([entry]) => entry)
        .filter(({ level, id }) => id && level <= helper.log().WARN)
        .map(({ msg }) => String(msg)),
  };
}

const EXAMPLES = path.join(__dirname, '..', '..', 'examples');

const readExample = (name) =>
  JSON.parse(fs.readFileSync(path.join(EXAMPLES, `${name}.json`), 'utf8'));

const startExample = (name) => startSaved(readExample(name));

module.exports = { readExample, startExample, startSaved };
