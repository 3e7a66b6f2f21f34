// One flow with every chip of a node type side by side, each at a station of its own.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { startFlow } = require('../support/flow');
const { until } = require('../support/util');
const { ADAPTERS, modelOf } = require('./adapters');
const { DEVICE_TYPE, Socket, deviceEntry } = require('./socket');

/** A chip in its socket, with the one or two nodes that use it. */
class Station {
  /** The codes that its nodes may give a Catch node. */
  allowedCodes = [];

  constructor(type, chip, { nodes = 1, devices = 1 }) {
    this.chip = chip;
    this.adapter = ADAPTERS[type];
    const modelName = modelOf(type, chip);
    this.socket = new Socket(modelName, chip.name);
    const idsOf = (length, kind) => Array.from({ length }, (_, at) => `${chip.name}-${kind}${at}`);
    this.deviceIds = idsOf(devices, 'device');
    this.nodeIds = idsOf(nodes, 'node');
    const { speedHz = 1e6 } = this.adapter;
    const device = { type: DEVICE_TYPE, path: `sim:${modelName}`, speedHz };
    this.config = [
      ...this.deviceIds.map((id) => ({ ...device, id, socket: `socket of ${chip.name}` })),
      ...this.nodeIds.map((id, slot) => ({
        ...{ id, type, chip: chip.name, device: this.deviceIds[slot % devices] },
        ...this.adapter.settings(this, slot),
      })),
    ];
  }

  /** Calls the adapter's function of this name, if it has one. */
  ask(name, ...more) {
    return this.adapter[name]?.(this, ...more);
  }

  /** Sends a step's message, and checks the reply. */
  async send(step, slot = 0) {
    const reply = await this.flow.send(this.ask('message', step, slot), this.nodeIds[slot]);
    this.ask('checkReply', step, reply);
    return reply;
  }

  /** Makes the chip do a step, and checks that it did. */
  async use(step, slot = 0) {
    this.ask('arrange', step);
    await this.send(step, slot);
    this.ask('checkState', step, slot);
  }

  /** Waits until a check passes, and fails as it does. */
  async eventually(check) {
    let failure;
    const passes = async () => {
      try {
        await check();
        return true;
      } catch (error) {
        if (!(error instanceof assert.AssertionError)) throw error;
        failure = error;
      }
    };
    await until(passes, () => failure.message);
  }

  opened() {
    const isReady = (id) => this.flow.node(id).device.state.kind === 'ready';
    return until(() => this.deviceIds.every(isReady), 'the device to open');
  }

  /** Waits until the node's status is red, or until it no longer is. */
  showsError(isWanted = true) {
    const latest = () => this.flow.statuses.findLast(({ source }) => source.id === this.nodeIds[0]);
    const what = () => `another status than "${latest()?.text}"`;
    return until(() => (latest()?.fill === 'red') === isWanted, what);
  }

  checkErrors() {
    const errors = this.flow.errors.map(({ error }) => error);
    const stray = errors.filter(
      ({ source, code }) => this.nodeIds.includes(source.id) && !this.allowedCodes.includes(code),
    );
    assert.deepEqual(
      stray.map(({ code, message }) => `${code}: ${message}`),
      [],
    );
  }
}

/** Runs `work` at all stations at once, and fails with the name of each chip that it failed for. */
async function atEach(stations, work) {
  const outcomes = await Promise.allSettled(
    stations.map(async (station) => {
      await work(station);
      station.checkErrors();
    }),
  );
  const failures = outcomes.flatMap(({ status, reason }, at) =>
    status === 'rejected' ? [`${stations[at].chip.name}: ${reason.message}`] : [],
  );
  const cause = outcomes.find(({ reason }) => reason)?.reason;
  if (failures.length > 0) throw new Error(failures.join('\n'), { cause });
}

/** `prepare` is given each station before the flow starts. */
async function startStations(type, chips, { prepare, ...layout } = {}) {
  const stations = chips.map((chip) => new Station(type, chip, layout));
  for (const station of stations) prepare?.(station);
  const sockets = new Map(stations.map(({ chip, socket }) => [`socket of ${chip.name}`, socket]));
  const nodes = stations.flatMap(({ config }) => config);
  const flow = await startFlow(nodes, { extras: [deviceEntry(sockets)] });
  for (const station of stations) station.flow = flow;
  return stations;
}

let deploys = 0;

/** Deploys a change to these nodes, which restarts them and those that use them. */
async function restart(ids) {
  const helper = require('node-red-node-test-helper');
  const name = `deploy ${++deploys}`;
  const { flows } = helper._redNodes.getFlows();
  const changed = flows.map((node) => (ids.includes(node.id) ? { ...node, name } : node));
  await Promise.all([
    once(helper._events, 'flows:started'),
    helper._redNodes.setFlows(changed, {}, 'nodes'),
  ]);
}

module.exports = { atEach, restart, startStations };
