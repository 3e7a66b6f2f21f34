// Puts the simulator's chips behind the real kernel, on the rig's bus 4. See test/rig/README.md.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { makeModel } = require('../../build/chips/catalog');
const { stopFlow } = require('./flow');
const { until } = require('./util');
const { ReadyWires } = require('./ready-wires');
const { rig } = require('./wire');

const EVENTS_SIZE = 1 << 20;
const DEVICES = '/sys/bus/spi/devices';
const FIRST_DRIVER_SELECT = 2;

/** The simulator's clock is `performance.now()`, and the kernel's is `hrtime`'s. */
const originUs = Number(process.hrtime.bigint()) / 1000 - performance.now() * 1000;

/** This process plays the chips, so it must not block on anything that waits for them. */
const command = (text) => fs.promises.writeFile('/proc/spi-rig', text);

class ModelBus {
  /** For each GPIO line that is wired to a chip: the chip, and what the line is to it. */
  #wires = [];
  #selected = new Set();
  #ready = new ReadyWires();
  #playing;

  async start() {
    rig('models 1');
    this.#playing = this.#play(await fs.promises.open('/proc/spi-rig-models', 'r+'));
    await command('model-bus 1');
  }

  async stop() {
    this.#ready.clear();
    await command('model-bus 0');
    rig('models 0');
    await this.#playing;
  }

  /**
   * Wires a chip, or a new one of a name such as `max31865`, to a select line: 0 is that of
   * /dev/spidev4.0, 1 of 4.1, and any other can be a csLine. `lines` are others by role: `{dc: 24}`.
   * The chip drives its `ready` line, which it may share.
   */
  add(chip, select = 0, { ready, ...lines } = {}) {
    if (typeof chip === 'string') chip = makeModel(`sim:${chip}`);
    for (const [role, line] of Object.entries({ ...lines, select })) {
      this.#wires.push({ chip, role, line });
    }
    if (ready !== undefined) this.#ready.add(chip, ready);
    return chip;
  }

  /** Pulls a chip out of its socket. */
  remove(chip) {
    this.#wires = this.#wires.filter((wire) => wire.chip !== chip);
    this.#selected.delete(chip);
    this.#ready.remove(chip);
  }

  /**
   * Gives Linux's own driver a select of its own to the same chip, and resolves with the device's
   * folder in sysfs. `alias` is in the driver's ID table, and `properties` are whole numbers.
   */
  async bindDriver(
    chip,
    { module, alias, mode = 0, properties = {}, select = FIRST_DRIVER_SELECT },
  ) {
    this.add(chip, select);
    if (module) await promisify(execFile)('modprobe', ['-d', '/modules', module]);
    const pairs = Object.entries(properties).map(([name, value]) => `${name}=${value}`);
    const before = fs.readdirSync(DEVICES);
    await command(['driver', select, alias, mode, ...pairs].join(' '));
    const folder = path.join(
      DEVICES,
      fs.readdirSync(DEVICES).find((name) => !before.includes(name)),
    );
    if (!fs.existsSync(`${folder}/driver`)) {
      const { stdout } = await promisify(execFile)('dmesg');
      throw new Error(`No driver took the ${alias}:\n${stdout.slice(-1000)}`);
    }
    return folder;
  }

  async #play(file) {
    const buffer = Buffer.alloc(EVENTS_SIZE);
    for (let length; (length = (await file.read(buffer, 0, EVENTS_SIZE, null)).bytesRead) > 0;) {
      for (const event of buffer.toString('latin1', 0, length - 1).split('\n')) {
        const [kind, ns, first, second, tx] = event.split(' ');
        const atUs = this.#ready.follow(ns / 1000 - originUs);
        let miso;
        if (kind === 'line') this.#move(Number(first), Number(second), atUs);
        else miso = this.#exchange(tx, { speedHz: +first, mode: +second, atUs });
        this.#ready.follow(atUs);
        if (miso) fs.writeSync(file.fd, miso);
      }
    }
    await file.close();
  }

  #move(moved, level, atUs) {
    for (const { chip, role } of this.#wires.filter(({ line }) => line === moved)) {
      if (role !== 'select') chip.setLine?.(role, level, atUs);
      else if (level === 0 && this.#selected.add(chip)) chip.select?.(atUs);
      else if (this.#selected.delete(chip)) chip.deselect?.(atUs);
    }
  }

  /** Chips that are selected together fight over MISO, and a low wins. */
  #exchange(tx, clocking) {
    const mosi = Buffer.from(tx, 'hex');
    const miso = Buffer.alloc(mosi.length, 0xff);
    for (const chip of this.#selected) {
      const own = Buffer.alloc(mosi.length, 0xff);
      chip.exchange(mosi, own, clocking);
      own.forEach((byte, at) => (miso[at] &= byte));
    }
    return miso;
  }
}

/** Gives each test of the suite an empty model bus, which the returned function fetches. */
function useModelBus() {
  let bus;
  beforeEach(() => (bus = new ModelBus()).start());
  afterEach(async () => {
    await stopFlow();
    await bus.stop();
  });
  return () => bus;
}

/** Reads and writes the attributes of a bound driver's IIO device. */
async function iioOf(folder) {
  const name = await until(() => fs.readdirSync(folder).find((entry) => entry.startsWith('iio:')));
  const file = (attribute) => path.join(folder, name, attribute);
  return {
    read: async (attribute) => Number(await fs.promises.readFile(file(attribute), 'utf8')),
    write: (attribute, value) => fs.promises.writeFile(file(attribute), String(value)),
  };
}

module.exports = { useModelBus, iioOf };
