// Runs flows of our nodes in node-red-node-test-helper.
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const manifest = require('../../package.json');
const { until } = require('./util');
const { clearWire } = require('./wire');

let helper;
let running = false;

function loadHelper() {
  if (!helper) {
    helper = require('node-red-node-test-helper');
    helper.init(require.resolve('node-red'));
    // The helper would register the type again for each Catch node, and so refuse a flow with two.
    delete helper._nodeModules.catch;
  }
  return helper;
}

const entries = () => [
  ...Object.values(manifest['node-red'].nodes).map((file) => require(`../../${file}`)),
  require('@node-red/nodes/core/common/25-catch.js'),
  require('@node-red/nodes/core/common/25-status.js'),
];

let userDirs;

/** Each flow gets its own, unless it is to find the tares and totals of an earlier one. */
function newUserDir() {
  if (!userDirs) {
    userDirs = fs.mkdtempSync(path.join(os.tmpdir(), 'spidev-user-'));
    process.on('exit', () => fs.rmSync(userDirs, { recursive: true, force: true }));
  }
  return fs.mkdtempSync(path.join(userDirs, 'flow-'));
}

/** Node-RED takes a node with no position for a config node. */
const ON_TAB = { z: 'tab', x: 100, y: 100 };

/** A flow node's `device` defaults to "dev". Outputs, errors and statuses all come back to us. */
function complete(nodes) {
  return [
    { id: 'tab', type: 'tab' },
    ...nodes.map((node) =>
      node.type.endsWith('spi-device')
        ? node
        : { ...ON_TAB, device: 'dev', wires: [['out']], ...node },
    ),
    { ...ON_TAB, id: 'catcher', type: 'catch', wires: [['caught']] },
    { ...ON_TAB, id: 'watcher', type: 'status', wires: [['shown']] },
    ...['out', 'caught', 'shown'].map((id) => ({ ...ON_TAB, id, type: 'helper' })),
  ];
}

class Flow {
  /** Every message that came out, and every one that a Catch node got. */
  outputs = [];
  errors = [];
  /** Every status, as `{ text, fill, shape, source }`. */
  statuses = [];
  #waiting = new Map();
  #lastId = 0;

  constructor() {
    helper.getNode('out').on('input', (msg) => {
      this.outputs.push(msg);
      this.#waiting.get(msg._msgid)?.resolve(msg);
    });
    helper.getNode('caught').on('input', (msg) => {
      this.errors.push(msg);
      const error = Object.assign(new Error(msg.error.message), { code: msg.error.code, msg });
      this.#waiting.get(msg._msgid)?.reject(error);
    });
    helper.getNode('shown').on('input', (msg) => this.statuses.push(msg.status));
  }

  node(id) {
    return helper.getNode(id);
  }

  /** The simulated chip behind a config node. */
  chip(id = 'dev') {
    return this.node(id).chip;
  }

  /** The latest status text of a node. */
  status(id = 'node') {
    return this.statuses.findLast(({ source }) => source.id === id)?.text;
  }

  /** What a node has logged as warnings so far, a line for each. */
  warnings(id = 'node') {
    const { args, thisValues } = this.node(id).warn;
    return args.filter((_, at) => thisValues[at].id === id).join('\n');
  }

  /** Resolves with the message that comes out, or rejects with what the Catch node got. */
  send(msg = {}, id = 'node') {
    const _msgid = `sent-${++this.#lastId}`;
    return new Promise((resolve, reject) => {
      this.#waiting.set(_msgid, { resolve, reject });
      this.node(id).receive({ ...msg, _msgid });
    });
  }

  /** Sends a payload, and resolves with the payload that comes out. */
  async ask(payload, id = 'node') {
    return (await this.send({ payload }, id)).payload;
  }
}

/** Starts a flow exactly as it is given, and resolves with the helper. `extras` are more nodes' entries. */
async function loadFlow(flow, extras = [], userDir = newUserDir()) {
  await stopFlow();
  running = true;
  loadHelper().settings({ userDir });
  await loadHelper().load([...entries(), ...extras], flow);
  return helper;
}

/** Starts a flow. Unless `opened` is false, waits for its devices and then clears the wire log. */
async function startFlow(nodes, { opened = true, extras, userDir } = {}) {
  await loadFlow(complete(nodes), extras, userDir);
  const flow = new Flow();
  if (!opened) return flow;
  const devices = nodes.map(({ id }) => flow.node(id)?.device).filter((device) => device?.state);
  await until(() => devices.every(({ state }) => state.kind !== 'opening'), 'the devices to open');
  clearWire();
  return flow;
}

/** Starts one node, "node", on one device, "dev". */
const startNode = (type, settings, device, options) =>
  startFlow(
    [
      { id: 'dev', type: 'spi-device', ...device },
      { id: 'node', type, ...settings },
    ],
    options,
  );

/** Removes the flow, as a deploy would. Runs after every test. */
async function stopFlow() {
  if (!running) return;
  running = false;
  // The helper's own setFlows gives up after 300 ms, which a loaded machine can miss.
  await Promise.all([
    once(helper._events, 'flows:started'),
    helper._redNodes.setFlows([], {}, 'full'),
  ]);
  await helper.unload();
}

module.exports = { loadFlow, newUserDir, startFlow, startNode, stopFlow };
