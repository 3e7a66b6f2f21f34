// Random rows under random readings, commands, faults and deploys, on a simulated clock. A failure
// prints its story, and SEED repeats it as the first case.
const assert = require('node:assert/strict');
const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { DEVICE_TYPE, Socket, borrowClasses, deviceEntry } = require('../../conformance/socket');
const { simulateClock } = require('../../support/clock');
const { startFlow, stopFlow } = require('../../support/flow');
const { NOTICE_MS, OutputJudge } = require('../../support/output-judge');
const { add, reset, restart } = require('../../support/pins');
const { pattern, SEED } = require('../../support/util');

const CASES = 32;
const STEPS = 120;
const WIRE = 'spidev:simulated-wire';
const NODES = ['a', 'b'];
const NAMES = ['pump', 'heater', 'valve', 'cooler'];
const GAPS_MS = [0, 0, 3, 70, 70, 330, 330, 910, 910, 2300, 2300, 5100];

/** An MCP23S17 at address 0, with IOCON.BANK at 0. DS20001952, table 3-5. */
class Mcp23s17Decoder {
  #registers;

  powerOn() {
    this.#registers = Buffer.alloc(0x16).fill(0xff, 0, 2);
  }

  take([opcode, address, ...bytes]) {
    if (opcode !== 0x40) return;
    for (const byte of bytes) {
      // IOCON has two addresses, and a write to GPIO goes to OLAT.
      this.#registers[{ 0x0b: 0x0a, 0x12: 0x14, 0x13: 0x15 }[address] ?? address] = byte;
      assert.equal(this.#registers[0x0a] & 0x80, 0, 'BANK is set');
      address = this.#registers[0x0a] & 0x20 ? address ^ 1 : (address + 1) % 0x16;
    }
  }

  level(pin) {
    const bit = (register) => (this.#registers[register + (pin >> 3)] >> (pin % 8)) & 1;
    return bit(0x00) ? undefined : bit(0x14);
  }
}

/** Two 74HC595s. The last byte of a frame stays in the nearest. */
class Hc595Decoder {
  #latched;

  powerOn() {
    this.#latched = undefined;
  }

  take(frame) {
    if (frame.length > 0) this.#latched = frame.readUInt16BE(frame.length - 2);
  }

  level(pin) {
    return this.#latched === undefined ? undefined : (this.#latched >> pin) & 1;
  }
}

const DECODERS = { mcp23s17: Mcp23s17Decoder, '74hc595': Hc595Decoder };

class LooseSocket extends Socket {
  /** While it is a byte, the chip still hears, but MISO reads as that. */
  stuckMiso;

  exchange(mosi, miso, clocking) {
    super.exchange(mosi, miso, clocking);
    if (this.stuckMiso !== undefined) miso.fill(this.stuckMiso);
  }
}

/** Returns a function that picks one of a list. */
function picker(seed) {
  const bytes = pattern(20 * STEPS, Math.imul(seed, 0x9e3779b1) ^ (seed >>> 3)).values();
  return (choices) => choices[Math.floor((bytes.next().value * choices.length) / 256)];
}

function randomRow(pick, name, at) {
  const follows = pick([
    {},
    { follows: 'level', onAt: 30, offAt: 60 },
    { follows: 'level', onAt: 60, offAt: 30 },
    { follows: 'float' },
  ]);
  return {
    ...{ name, pin: 4 * at + pick([0, 1, 2, 3]), direction: 'out', ...follows },
    ...pick([{}, { invert: true }]),
    ...pick([{}, {}, {}, { safe: true }]),
    ...pick([{}, {}, { watchdogMs: 0 }, { watchdogMs: 2500 }, { watchdogMs: 9000 }]),
    ...pick([{}, {}, { maxOnMs: 800 }, { maxOnMs: 6000 }]),
    ...pick([{}, {}, { minOffMs: 600 }, { minOffMs: 4000 }]),
  };
}

/** Two nodes on one chip, what is done to them, and a judge for each output. */
class Bench {
  /** From when a write must have reached the chip, and from when all must work as usual. */
  reachedAt = 0;
  calmAt = Infinity;
  /** Since when nodes with `safeOnFault` have had wrong answers. */
  blindSince;
  /** A 74HC595 that was cut off may have missed the gap between two runs. */
  heardAgainAt = 0;
  #deafSince;
  #fault;
  #resets = [];
  #frame = '';
  #story = [];
  #failure;

  constructor({ chip, seed, socket, flow, clock }) {
    Object.assign(this, {
      chip,
      seed,
      socket,
      flow,
      clock,
      startedAt: this.now,
      pick: picker(seed),
    });
    this.decoder = new DECODERS[chip]();
    this.decoder.powerOn();
    this.settings = {
      safeOnFault: this.pick([true, true, false]),
      safeOnStop: this.pick([true, true, false]),
    };
    this.#tell(`both nodes have ${JSON.stringify(this.settings)}`);
    this.outputs = NAMES.map((name, at) => {
      const row = randomRow(this.pick, name, at);
      this.#tell(`${NODES[at % 2]} has ${JSON.stringify(row)}`);
      return { row, id: NODES[at % 2], judge: new OutputJudge(row, this) };
    });
  }

  get now() {
    return performance.now();
  }

  /** A 74HC595 that was cut off takes a write later than its node can know. */
  get unheardSince() {
    return this.chip === '74hc595' && this.now <= this.reachedAt ? this.#deafSince : undefined;
  }

  /** Only notes it, as a throw would end up in the node under test. */
  fail(complaint) {
    this.#tell(complaint);
    this.#failure ??= `${complaint}, with SEED=${this.seed}:\n${this.#story.join('\n')}`;
  }

  async run() {
    const { clock, chip, pick } = this;
    const nodes = NODES.map((id) => {
      const pins = this.outputs.filter((output) => output.id === id).map(({ row }) => row);
      return { id, chip, count: 2, ...this.settings, pins };
    });
    await clock.during(add(...nodes));
    this.calmAt = this.now + NOTICE_MS;

    const usual = [this.read, this.read, this.read, this.read, this.command, this.command];
    const rare = [this.move, this.miss, this.deploy, this.resetChip, this.breakWire];
    for (let step = 0; step < STEPS && !this.#failure; step++) {
      const mending = this.#fault ? [this.mend, this.mend] : [];
      await (pick([...usual, ...mending, undefined]) ?? pick(rare)).call(this);
      const gapMs = pick(GAPS_MS);
      if (gapMs > 0) await clock.pass(gapMs);
    }
    if (this.#fault) this.mend();
    // Now and then, long enough for the watchdog that a row has unless it says otherwise.
    if (!this.#failure) await clock.pass(pick([10_000, 10_000, 10_000, 310_000]));
    if (this.#failure) assert.fail(this.#failure);
  }

  onWire = ({ event, level, tx, length }) => {
    if (event === 'transfer') this.#frame += tx ?? '00'.repeat(length);
    if (event !== 'line') return;
    if (level === 1 && this.#fault !== 'cut off')
      this.decoder.take(Buffer.from(this.#frame, 'hex'));
    this.#frame = '';
    this.#look();
  };

  read() {
    const { pick } = this;
    const broken = () => pick([null, null, undefined, 'wet', NaN]);
    const level = pick([5, 5, 30, 31, 45, 59, 60, 95, 95, undefined]) ?? broken();
    const float = pick([true, true, true, false, false, false, undefined]) ?? broken();
    const values = Object.entries({ level, float, other: 1 });
    const payload = Object.fromEntries(values.filter(([, value]) => value !== undefined));
    const isLimited = 'level' in payload && pick([...Array(15).fill(false), true]);
    this.#tell(`reading: level ${level}${isLimited ? ' (limited)' : ''}, float ${float}`);
    for (const { row, judge } of this.outputs) {
      if (row.follows) judge.reading(payload[row.follows], isLimited && row.follows === 'level');
    }
    const more = { units: {}, spi: { node: 'probe', name: 'probe', decimals: {} } };
    if (isLimited) more.limited = ['level'];
    for (const id of NODES) this.flow.node(id).receive({ payload: { ...payload }, ...more });
  }

  async command() {
    const { row, id, judge } = this.pick(this.outputs);
    const value = this.pick([true, true, false, 'toggle']);
    const msg = this.pick([
      { payload: { [row.name]: value } },
      { topic: row.name, payload: value },
    ]);
    this.#tell(JSON.stringify(msg));
    const drop = judge.command(value);
    let isRefused = false;
    this.flow.send(msg, id).catch(() => (isRefused = true));
    if (!this.#fault) return;
    await this.clock.pass(10);
    if (isRefused) drop();
  }

  move() {
    const { row, id, judge } = this.pick(this.outputs);
    if (row.onAt === undefined) return;
    const [low, high] = [this.pick([10, 30, 40]), this.pick([50, 60, 90])];
    const moved = row.onAt < row.offAt ? { onAt: low, offAt: high } : { onAt: high, offAt: low };
    this.#tell(`${row.name} gets ${JSON.stringify(moved)}`);
    judge.thresholds(moved);
    this.flow.node(id).receive({ payload: { [row.name]: moved } });
  }

  /** It neither sets the output nor feeds its watchdog. */
  miss() {
    const { row, id } = this.pick(this.outputs);
    const topic = this.pick([row.name.toUpperCase(), `cmnd/${row.name}`, `${row.name}s`]);
    const msg = { topic, payload: this.pick(['ON', 'OFF']) };
    this.#tell(JSON.stringify(msg));
    this.flow.node(id).receive(msg);
  }

  async deploy() {
    const target = this.pick([...NODES, 'dev']);
    await this.clock.pass(1);
    this.#tell(`deploy ${target}`);
    this.#disturb();
    for (const { id, judge } of this.outputs)
      if ([id, 'dev'].includes(target)) judge.deploy(this.settings.safeOnStop);
    await this.clock.during(restart(target));
  }

  /** As a coil does, up to three times. Only a reset that the node is sure to notice is counted. */
  async resetChip() {
    if (this.chip === '74hc595' || this.#fault) return;
    for (let left = this.pick([1, 1, 3]); left > 0; left--) {
      await this.clock.pass(1);
      const recent = this.#resets.filter((at) => this.now - at < 60_000 - NOTICE_MS);
      const resets = this.now > this.calmAt ? [...recent, this.now] : [];
      this.#tell('reset');
      this.#disturb();
      this.#resets = resets;
      reset(this.socket.chip);
      this.#losePower();
      if (resets.length === 3) for (const { judge } of this.outputs) judge.giveUp();
      if (left > 1) await this.clock.pass(NOTICE_MS + 100);
    }
  }

  async breakWire() {
    if (this.#fault) return;
    await this.clock.pass(1);
    const { socket, now } = this;
    const miso = this.pick([0x00, 0xff]);
    const fault = this.pick(['no MISO', 'no MISO', 'cut off', 'unplugged']);
    this.#tell(`${fault}, MISO at ${miso}`);
    this.#fault = fault;
    this.#disturb();
    if (fault === 'cut off' && now > this.reachedAt) this.#deafSince = now;
    if (fault === 'cut off' || now <= this.reachedAt) this.reachedAt = Infinity;
    if (fault === 'cut off') socket.emptyMiso = miso;
    if (fault === 'no MISO') socket.stuckMiso = miso;
    const goesSafe = this.settings.safeOnFault && this.chip !== '74hc595';
    if (fault === 'no MISO' && goesSafe) this.blindSince = now;
    if (fault === 'unplugged') {
      socket.unplug();
      this.#losePower();
    }
  }

  mend() {
    this.#tell('mended');
    if (this.#fault === 'cut off' && this.chip === '74hc595') this.heardAgainAt = this.now;
    if (this.#fault === 'unplugged') this.socket.plugIn();
    this.#fault = this.blindSince = this.socket.emptyMiso = this.socket.stuckMiso = undefined;
    this.#disturb();
    if (this.reachedAt === Infinity) this.reachedAt = this.calmAt;
  }

  #disturb() {
    this.calmAt = this.#fault ? Infinity : this.now + NOTICE_MS;
    this.#resets = [];
  }

  #losePower() {
    this.decoder.powerOn();
    this.#look();
  }

  #look() {
    for (const output of this.outputs) {
      const level = this.decoder.level(output.row.pin);
      if (level !== output.level)
        this.#tell(`    ${output.row.name}'s pin is ${level ?? 'undriven'}`);
      output.judge.see((output.level = level));
    }
  }

  #tell(text) {
    this.#story.push(`${(this.now - this.startedAt).toFixed(0).padStart(7)} ${text}`);
  }
}

/** Resolves with how long outputs were on because they had to be. */
async function runCase(chip, seed) {
  const socket = new LooseSocket(chip, `${chip} ${seed}`);
  const device = { id: 'dev', type: DEVICE_TYPE, socket: 'it', path: `sim:${chip}`, speedHz: 1e6 };
  const flow = await startFlow([device], { extras: [deviceEntry(new Map([['it', socket]]))] });
  const clock = simulateClock(() => bench.outputs.forEach(({ judge }) => judge.check()));
  const bench = new Bench({ chip, seed, socket, flow, clock });
  subscribe(WIRE, bench.onWire);
  try {
    await bench.run();
    return bench.outputs.reduce((sum, { judge }) => sum + judge.provenMs, 0);
  } finally {
    unsubscribe(WIRE, bench.onWire);
    await clock.during(stopFlow()).finally(clock.restore);
  }
}

describe("spi-pins' outputs, under random readings, commands, faults and deploys", function () {
  this.timeout(600_000);
  before(() => borrowClasses().then(stopFlow));

  for (const chip of Object.keys(DECODERS)) {
    it(`are on only with a cause, and within their limits, on a ${chip}`, async () => {
      let provenMs = 0;
      for (let seed = SEED; seed < SEED + CASES; seed++) provenMs += await runCase(chip, seed);
      assert.ok(provenMs > CASES * 5000, `Outputs had to be on for only ${provenMs} ms`);
    });
  }
});
