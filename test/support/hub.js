// Flows with spi-home-assistant, on the simulated clock and a broker in memory. test/peers runs the
// same node on Node-RED's own broker node and mosquitto.
const { once } = require('node:events');
const { simulateClock } = require('./clock');
const { loadFlow, stopFlow } = require('./flow');
const { entitiesIn } = require('./home-assistant');

const AT = { z: 'tab', x: 100, y: 100 };
const WILL = { topic: 'pi/status', payload: 'offline', retain: true };
const CORE = ['common/05-junction', 'common/60-link', 'function/15-change'];

const matches = (filter, topic) => new RegExp(`^${filter.replaceAll('+', '[^/]+')}$`).test(topic);

class MemoryBroker {
  retained = new Map();
  /** Every message, as `[topic, payload]`. */
  log = [];
  subscriptions = new Set();

  publish(topic, payload, retain = false) {
    this.log.push([topic, payload]);
    if (retain && payload === '') this.retained.delete(topic);
    else if (retain) this.retained.set(topic, payload);
    for (const one of this.subscriptions) this.#deliver(one, topic, payload, false);
  }

  subscribe(subscription) {
    this.subscriptions.add(subscription);
    for (const [topic, payload] of this.retained) this.#deliver(subscription, topic, payload, true);
  }

  #deliver(subscription, topic, payload, retain) {
    if (!matches(subscription.filter, topic)) return;
    setImmediate(() => {
      if (this.subscriptions.has(subscription))
        subscription.take(topic, Buffer.from(payload), { retain });
    });
  }
}

/** A broker node's `will` and `birth` are messages, and it `lacks` a method if one is named. */
const brokerNode = (broker) => (RED) =>
  RED.nodes.registerType('mqtt-broker', function (config) {
    RED.nodes.createNode(this, config);
    const { willTopic: topic, willPayload: payload, willRetain } = config;
    Object.assign(this, {
      connected: true,
      options: { will: topic ? { topic, payload, retain: willRetain === 'true' } : config.will },
      birthMessage: config.birth,
      register() {},
      deregister: (_user, done) => done(),
      subscribe: (filter, _options, take, user) => broker.subscribe({ filter, take, user }),
      unsubscribe(filter, user) {
        for (const one of broker.subscriptions) {
          if (one.filter === filter && one.user === user) broker.subscriptions.delete(one);
        }
      },
      publish: ({ topic, payload, retain }) => broker.publish(topic, payload, retain),
    });
    delete this[config.lacks];
  });

/** Records what comes to it. */
const probeNode = (seen) => (RED) =>
  RED.nodes.registerType('probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => seen[config.id].push(msg));
  });

/** Passes messages on until one has `isShut`. */
const gateNode = (RED) =>
  RED.nodes.registerType('gate', function (config) {
    RED.nodes.createNode(this, config);
    let isShut = false;
    this.on('input', (msg) => (isShut ||= msg.isShut) || this.send(msg));
  });

/**
 * Each of `nodes` that has a `chip` gets a simulated one, or its `model`, and is wired to the hub. The hub is wired
 * back to them all.
 */
function complete(nodes, hub, broker) {
  const withChips = nodes.filter(({ chip }) => chip);
  const wires = [[...withChips.map(({ id }) => id), 'commands']];
  return [
    { id: 'tab', type: 'tab' },
    { id: 'broker', type: 'mqtt-broker', will: WILL, ...broker },
    ...withChips.map(({ id, chip, model = chip }) => ({
      id: `${id}-device`,
      type: 'spi-device',
      path: `sim:${model}`,
    })),
    ...nodes.map((node) => ({ ...AT, device: `${node.id}-device`, wires: [['hub']], ...node })),
    ...(hub
      ? [{ ...AT, id: 'hub', type: 'spi-home-assistant', broker: 'broker', wires, ...hub }]
      : []),
    { ...AT, id: 'catch', type: 'catch', wires: [['errors']] },
    ...['commands', 'errors'].map((id) => ({ ...AT, id, type: 'probe' })),
  ];
}

let clock;

/** For `afterEach`. */
async function stopHub() {
  await clock?.during(stopFlow()).finally(clock.restore);
  clock = undefined;
}

/** `hub` and `broker` are properties of those nodes. Whatever the result does takes a second. */
async function startHub(nodes, hub = {}, broker = {}) {
  const memory = new MemoryBroker();
  const seen = { commands: [], errors: [] };
  const core = CORE.map((file) => require(`@node-red/nodes/core/${file}.js`));
  const helper = await loadFlow([], [...core, brokerNode(memory), probeNode(seen), gateNode]);
  clock = simulateClock();
  const entities = () => entitiesIn(memory.retained);
  const home = {
    ...seen,
    broker: memory,
    entities,
    states: () =>
      Object.fromEntries(Object.entries(entities()).map(([name, one]) => [name, one.state])),
    pass: (ms = 1000) => clock.pass(ms),
    chip: (id) => helper.getNode(`${id}-device`).chip,
    status(id = 'hub') {
      const { args, thisValues } = helper.getNode(id).status;
      return args.findLast((_, at) => thisValues[at].id === id)[0].text;
    },
    /** The lines that nodes have logged as warnings. */
    warnings: () =>
      helper
        .log()
        .args.filter(([{ id, level }]) => id && level === helper.log().WARN)
        .map(([{ msg }]) => msg),
    send(msg, id = 'hub', ms = undefined) {
      helper.getNode(id).receive(msg);
      return home.pass(ms);
    },
    set(id, control, value) {
      home.chip(id).setControl(control, value);
      return home.pass();
    },
    command(name, text) {
      memory.publish(entities()[name].config.command_topic, text);
      return home.pass();
    },
    /** With `newHub` null, the hub is left out. */
    async deploy(newNodes, newHub = hub, type = 'nodes') {
      const flows = structuredClone(complete(newNodes, newHub, broker));
      const started = once(helper._events, 'flows:started');
      await clock.during(Promise.all([started, helper._redNodes.setFlows(flows, {}, type)]));
      await home.pass();
    },
  };
  await home.deploy(nodes, hub, 'full');
  return home;
}

const NODES = {
  kiln: {
    id: 'kiln',
    name: 'Kiln',
    type: 'spi-temperature',
    chip: 'max31855',
    output: 'named',
    intervalMs: 500,
  },
  meter: {
    ...{ id: 'meter', type: 'mcp3008', chip: 'mcp3008', output: 'named', intervalMs: 500 },
    inputRows: [
      {
        name: 'power',
        channel: 0,
        kind: 'volts',
        gain: 1000,
        unit: 'W',
        decimals: 1,
        total: 'energy',
      },
    ],
  },
  pins: {
    ...{ id: 'pins', type: 'spi-pins', chip: 'mcp23s17', intervalMs: 250 },
    pins: [
      { pin: 0, name: 'pump', direction: 'out' },
      { pin: 1, name: 'door', direction: 'in' },
    ],
  },
  dac: { id: 'dac', name: 'Fan', type: 'spi-dac', chip: 'mcp4922', input: 'volts' },
  strip: { id: 'strip', type: 'ws2812', chip: 'ws2812b' },
  digits: {
    id: 'digits',
    name: 'Sign',
    type: 'spi-display',
    chip: 'max7219',
    model: 'max7219-digits',
    layout: 'digits',
  },
  reader: { id: 'reader', type: 'spi-rfid', chip: 'mfrc522', intervalMs: 250 },
};

module.exports = { MemoryBroker, NODES, WILL, brokerNode, startHub, stopHub };
