// A simulated chip that can be pulled out, lose its power, be unplugged with its whole bus, and be
// reached through several config nodes. None of that needs the chip's model to take part.
const assert = require('node:assert/strict');
const MODELS = require('../../dist/all-models');
const { SpiError } = require('../../dist/runtime')['lib/values/errors']();
const { startFlow } = require('../support/flow');

const DEVICE_TYPE = 'socket-spi-device';

/** The classes that the built nodes use, and a config node's usual settings. */
let built;

/** dist/ does not export them, so they are taken from a running config node. */
async function borrowClasses() {
  const flow = await startFlow([{ id: 'dev', type: 'spi-device', path: 'sim:loopback' }]);
  const { device } = flow.node('dev');
  const { settings, state } = device;
  built = { Device: device.constructor, SimulatedPort: state.port.constructor, settings };
}

/** To the nodes it is the model. It passes everything on to the `chip` that is in it. */
class Socket {
  /** While it is a byte, the chip is missing and MISO reads as that. */
  emptyMiso;
  bytesSent = 0;
  #name;
  #lines = new Map();
  #controls = new Map();
  #texts = new Map();
  #port;
  #isUnplugged = false;
  /** How to tell each open port that its device has gone. */
  #onGone = new Set();

  constructor(name, id) {
    assert.ok(MODELS[name], `There is no model sim:${name}`);
    this.#name = name;
    this.chip = MODELS[name]();
    this.#port = new built.SimulatedPort(id, this);
  }

  get #present() {
    return this.emptyMiso === undefined ? this.chip : undefined;
  }

  select(atUs) {
    this.#present?.select?.(atUs);
  }

  exchange(mosi, miso, clocking) {
    this.bytesSent += mosi.length;
    if (this.#present) this.chip.exchange(mosi, miso, clocking);
    else miso.fill(this.emptyMiso);
  }

  deselect(atUs) {
    this.#present?.deselect?.(atUs);
  }

  setLine(role, level, atUs) {
    this.#lines.set(role, level);
    this.#present?.setLine?.(role, level, atUs);
  }

  view() {
    return this.chip.view();
  }

  setControl(id, value) {
    this.#controls.set(id, value);
    this.chip.setControl(id, value);
  }

  setText(id, text) {
    this.#texts.set(id, text);
    this.chip.setText(id, text);
  }

  /** The chip is as at power-on. Its surroundings stay, and so does what a memory holds. */
  cyclePower() {
    const { memory } = this.view();
    this.chip = MODELS[this.#name]();
    if (memory) this.view().memory.set(memory);
    for (const [id, text] of this.#texts) this.chip.setText(id, text);
    for (const [id, value] of this.#controls) this.chip.setControl(id, value);
    for (const [role, level] of this.#lines) this.chip.setLine?.(role, level, 0);
  }

  unplug() {
    this.#isUnplugged = true;
    for (const tell of [...this.#onGone]) tell();
    this.#onGone.clear();
  }

  /** A USB bridge also powers its chip. */
  plugIn() {
    this.cyclePower();
    this.#isUnplugged = false;
  }

  /** Like a descriptor, a port never works again after an unplug. */
  async open(onGone) {
    if (this.#isUnplugged) throw new SpiError('ENOENT', 'There is no such device.');
    const shared = this.#port;
    this.#onGone.add(onGone);
    const own = {
      run: (plan, owner, done) => {
        if (this.#onGone.has(onGone)) shared.run(plan, owner, done);
        else setImmediate(done, new SpiError('ESHUTDOWN', 'The device has gone.'));
      },
      close: async () => void this.#onGone.delete(onGone),
    };
    const lend = (value) => (typeof value === 'function' ? value.bind(shared) : value);
    return new Proxy(own, { get: (_, key) => own[key] ?? lend(shared[key]) });
  }
}

/** The entry of a config node that opens the socket which its `socket` setting names. */
const deviceEntry = (sockets) => (RED) => {
  RED.nodes.registerType(DEVICE_TYPE, function ({ socket, path, speedHz, ...config }) {
    RED.nodes.createNode(this, config);
    this.chip = sockets.get(socket);
    const settings = { ...built.settings, path, speedHz };
    this.device = new built.Device(settings, (onGone) => this.chip.open(onGone));
    this.on('close', (done) => void this.device.close().then(done));
  });
};

module.exports = { DEVICE_TYPE, Socket, borrowClasses, deviceEntry };
