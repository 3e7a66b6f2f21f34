// The planner against a model of the kernel, written from drivers/spi/spidev.c and spi.c.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { plan, PlanCache } = require('../../../../build/lib/plan/planner');
const { DRIVERS, quirksOf } = require('../../../../build/lib/plan/quirks');
const { SEED, pattern } = require('../../../support/util');

const SELECT = { id: 'select', handle: 1, idleLevel: 1 };
const DC = { id: 'dc', handle: 2 };
const FORMAT = { speedHz: 1e6, mode: 0, bitsPerWord: 8, lsbFirst: false };
const PI = {
  bufsiz: 4096,
  alignment: 128,
  maxMessageBytes: Infinity,
  modeFlags: 0,
  format: FORMAT,
};

/** What a logic analyser would show, with like events run together. */
class Trace {
  events = [];
  selected = false;

  select(selected) {
    if (selected !== this.selected) this.events.push({ selected });
    this.selected = selected;
  }

  data(bytes, how) {
    const last = this.events.at(-1);
    const hex = bytes.toString('hex');
    if (last?.how === how) last.hex += hex;
    else this.events.push({ how, hex });
  }

  wait(us) {
    if (this.events.at(-1)?.us) this.events.at(-1).us += us;
    else if (us > 0) this.events.push({ us });
  }
}

const wordBytes = (bits) => (bits <= 8 ? 1 : bits <= 16 ? 2 : 4);
const describeData = (...parts) => parts.join(' ');

/** What drivers do wrong, from their own sources and not from the planner's table. */
const TEGRA = { noReselect: true, dropsDelays: true, loneTransferDeselects: true, timeoutUs: 1e6 };
const FAULTS = {
  'spi-tegra114': TEGRA,
  'spi-ch341': { longest: 31 },
  'rockchip-spi': { longest: 65_535 },
};

/** Throws where the kernel would refuse an ioctl, or silently mishandle it. */
function runOnKernel({ actions, tx }, wiring, faults = {}) {
  const { bufsiz, alignment, maxMessageBytes, selectLine } = wiring;
  const { longest = Infinity, timeoutUs = Infinity } = faults;
  const trace = new Trace();
  let ioctls = 0;
  let at = 0;

  function ioctl(transfers) {
    const charge = (side) =>
      transfers.reduce((sum, t) => sum + (t[side] ? Math.ceil(t.length / alignment) : 0), 0);
    assert.ok(transfers.length >= 1 && transfers.length <= 511);
    assert.ok(Math.max(charge('sends'), charge('receives')) * alignment <= bufsiz);
    assert.ok(transfers.reduce((sum, t) => sum + t.length, 0) <= maxMessageBytes);
    ioctls++;
    const isLone = transfers.length === 1 && !transfers[0].csChange;
    if (!selectLine && isLone && faults.loneTransferDeselects) trace.select(false);
    for (const [index, t] of transfers.entries()) {
      const size = wordBytes(t.bitsPerWord);
      assert.ok(t.length > 0 && t.length % size === 0 && t.delayUs <= 65535);
      assert.ok(t.length <= longest && (t.length * 8e6) / t.speedHz < timeoutUs);
      if (!selectLine && (index === 0 || !faults.noReselect)) trace.select(true);
      const bytes = t.sends
        ? Buffer.from(tx.subarray(at, (at += t.length)))
        : Buffer.alloc(t.length);
      if (size > 1) bytes[`swap${size * 8}`]();
      trace.data(bytes, describeData(t.speedHz, t.bitsPerWord, t.lanes, t.receives));
      if (!faults.dropsDelays) trace.wait(t.delayUs);
      const isLast = index === transfers.length - 1;
      if (!selectLine && (isLast ? !t.csChange : t.csChange)) trace.select(false);
    }
  }

  function perform(action) {
    const { kind, handle, level } = action;
    if (kind === 'ioctl') ioctl(action.transfers);
    else if (kind === 'sleep') trace.wait(action.us);
    else if (kind === 'repeat')
      for (let n = 0; n < action.times; n++) action.actions.forEach(perform);
    else if (kind !== 'line') trace.select(selectLine ? trace.selected : false);
    else if (handle === SELECT.handle) trace.select(level === 0);
    else trace.events.push({ level });
  }

  actions.forEach(perform);
  assert.equal(at, tx.length);
  return { events: trace.events, ioctls };
}

/** What the contract says that a transaction does. */
function asked({ steps, chipSelect, chunkBytes }) {
  const trace = new Trace();
  let inChunk = 0;
  for (const step of steps) {
    if (step.deselect) trace.select(false);
    else if ('delayUs' in step) trace.wait(step.delayUs);
    else if (step.line) trace.events.push({ level: step.level });
    else {
      const { speedHz = 1e6, bitsPerWord = 8, lanes = 1 } = step;
      const bytes = step.write ?? step.transfer ?? Buffer.alloc(step.read);
      const size = chipSelect === 'chunk' ? chunkBytes : bytes.length;
      for (let at = 0; at < bytes.length; at += size) {
        const chunk = bytes.subarray(at, at + size);
        if (chipSelect === 'chunk' && inChunk + chunk.length > size) trace.select(false);
        inChunk = (trace.selected ? inChunk : 0) + chunk.length;
        trace.select(true);
        const how = describeData(speedHz, bitsPerWord, lanes, !step.write);
        trace.data(chunk, how);
      }
    }
  }
  trace.select(false);
  return trace.events;
}

const wirings = fc
  .record({
    bufsiz: fc.oneof(fc.constantFrom(4096, 65535, 65536), fc.integer({ min: 128, max: 9000 })),
    alignment: fc.constantFrom(8, 16, 64, 128),
    maxMessageBytes: fc.oneof(fc.constant(Infinity), fc.integer({ min: 4, max: 5000 })),
    selectLine: fc.constantFrom(undefined, SELECT),
  })
  .map((wiring) => ({ ...PI, ...wiring }));

const dataSteps = fc
  .record(
    {
      kind: fc.constantFrom('write', 'transfer', 'read'),
      words: fc.oneof(fc.nat(5), fc.nat(200), fc.integer({ min: 4090, max: 4100 }), fc.nat(9000)),
      speedHz: fc.constantFrom(1000, 8e6),
      bitsPerWord: fc.constantFrom(8, 16, 32),
      lanes: fc.constantFrom(1, 2, 4),
    },
    { requiredKeys: ['kind', 'words'] },
  )
  .map(({ kind, words, ...options }) => {
    const length = words * wordBytes(options.bitsPerWord ?? 8);
    if (kind === 'transfer') delete options.lanes;
    return { [kind]: kind === 'read' ? length : pattern(length, words), ...options };
  });

const anySteps = fc.oneof(
  { arbitrary: dataSteps, weight: 3 },
  fc.constant({ deselect: true }),
  fc.record({ delayUs: fc.oneof(fc.nat(100), fc.constantFrom(40_000, 65_535, 65_536, 1e6)) }),
  fc.record({ line: fc.constant(DC), level: fc.nat(1) }),
);
const manySmallSteps = fc.array(
  fc.constantFrom({ write: pattern(1) }, { read: 3 }, { transfer: pattern(2) }, { deselect: true }),
  { minLength: 500, maxLength: 1500 },
);

const transactions = fc
  .tuple(
    fc.oneof({ arbitrary: fc.array(anySteps, { maxLength: 10 }), weight: 9 }, manySmallSteps),
    fc.constantFrom(undefined, 'hold', 'chunk'),
    fc.constantFrom(4, 12, 128, 1000, 4096, 5000),
  )
  .map(([steps, chipSelect, chunkBytes]) => ({
    steps,
    ...(chipSelect && { chipSelect, chunkBytes }),
  }));

const check = (...args) => fc.assert(fc.property(...args), { seed: SEED, numRuns: 1000 });

describe('the planner', () => {
  it('breaks no kernel limit, and puts on the wire what was asked', () => {
    check(transactions, wirings, (transaction, wiring) => {
      assert.deepEqual(runOnKernel(plan(transaction, wiring), wiring).events, asked(transaction));
    });
  });

  it('gives from its cache the plan that it would make, with the new bytes', () => {
    const invert = (bytes) => bytes.map((byte) => ~byte);
    const withOtherBytes = (step) => ({
      ...step,
      ...(step.write && { write: invert(step.write) }),
      ...(step.transfer && { transfer: invert(step.transfer) }),
    });
    const cache = new PlanCache();
    const holds = (first, second, wiring, other) => {
      const twin = { ...first, steps: first.steps.map(withOtherBytes) };
      for (const [transaction, planKey, on] of [
        [first, 1, wiring],
        [twin, 1, wiring],
        [second, undefined, wiring],
        [first, 1, wiring],
        [twin, 1, other],
        [second, 2, other],
      ]) {
        assert.deepEqual(cache.plan({ ...transaction, planKey }, on), plan(transaction, on));
      }
    };
    const property = fc.property(transactions, transactions, wirings, wirings, holds);
    fc.assert(property, { seed: SEED, numRuns: 50 });
  });

  it('moves plain bytes in the fewest ioctls', () => {
    check(fc.integer({ min: 1, max: 20_000 }), wirings, (length, wiring) => {
      const { bufsiz, alignment, maxMessageBytes } = wiring;
      const most = Math.min(bufsiz - (bufsiz % alignment), maxMessageBytes);
      const planned = plan({ steps: [{ transfer: Buffer.alloc(length) }] }, wiring);
      assert.equal(runOnKernel(planned, wiring).ioctls, Math.ceil(length / most));
    });
  });

  for (const [what, lengths, bufsiz, ioctls] of [
    ['32 three-byte transfers', Array(32).fill(3), 4096, 1],
    ['33 three-byte transfers', Array(33).fill(3), 4096, 2],
    ['4 + 4092 bytes', [4, 4092], 4096, 2],
    ['65408 bytes at a bufsiz of 65535', [65408], 65535, 1],
    ['65409 bytes at a bufsiz of 65535', [65409], 65535, 2],
  ]) {
    it(`gives ${what} ${ioctls} ioctls on a 64-bit Pi`, () => {
      const steps = lengths.map((length) => ({ write: Buffer.alloc(length) }));
      const wiring = { ...PI, bufsiz };
      assert.equal(runOnKernel(plan({ steps }, wiring), wiring).ioctls, ioctls);
    });
  }

  it('keeps the plan for millions of chunks small', () => {
    const steps = [{ write: Buffer.alloc(2 ** 24) }];
    const { actions } = plan({ steps, chipSelect: 'chunk', chunkBytes: 2 }, PI);
    assert.ok(JSON.stringify(actions).length < 20_000);
  });

  it('refuses a plan that could not be kept small', () => {
    const transaction = {
      steps: Array(65_536).fill({ read: 50 }),
      chipSelect: 'chunk',
      chunkBytes: 1,
    };
    assert.throws(() => plan(transaction, PI), { code: 'SPI_TOO_LARGE' });
  });

  it('names the bufsiz to set for what must not be split', () => {
    const transaction = { steps: [{ write: Buffer.alloc(5000) }], neverSplit: true };
    assert.throws(() => plan(transaction, PI), { code: 'SPI_TOO_LARGE', message: /bufsiz=5120 / });
    const wiring = { ...PI, bufsiz: 5120 };
    assert.equal(runOnKernel(plan(transaction, wiring), wiring).ioctls, 1);
  });
});

describe("the planner with a controller's quirks", () => {
  const holds = (quirks, faults) =>
    fc.assert(
      fc.property(transactions, wirings, (transaction, wiring) => {
        const planned = plan(transaction, { ...wiring, quirks });
        assert.deepEqual(runOnKernel(planned, wiring, faults).events, asked(transaction));
      }),
      { seed: SEED, numRuns: 200, endOnFailure: !quirks },
    );

  for (const [quirks, faults = quirks] of [
    [{ noReselect: true }],
    [{ dropsDelays: true }],
    [{ loneTransferDeselects: true }],
    [{ maxTransferBytes: 31 }, { longest: 31 }],
    [{ maxTransferUs: 500_000 }, { timeoutUs: 1e6 }],
  ]) {
    it(`puts on the wire what was asked with ${Object.keys(quirks)}, and not without`, () => {
      holds(quirks, faults);
      assert.throws(() => holds(undefined, faults), /Property failed/);
    });
  }

  for (const [driver, faults] of Object.entries(FAULTS)) {
    it(`puts on the wire what was asked of ${driver}`, () => holds(quirksOf(driver), faults));
  }

  for (const driver of [undefined, 'unheard-of', 'constructor']) {
    it(`is right with the driver ${driver}, whether or not it is like a Jetson's`, () => {
      for (const faults of [TEGRA, {}]) holds(quirksOf(driver), faults);
    });
  }

  it("cuts a Rockchip's longest transfers between words", () => {
    const wiring = { ...PI, bufsiz: 2 ** 17, quirks: quirksOf('rockchip-spi') };
    const transaction = { steps: [{ write: pattern(2 ** 17), bitsPerWord: 16 }] };
    const { events } = runOnKernel(plan(transaction, wiring), wiring, FAULTS['rockchip-spi']);
    assert.deepEqual(events, asked(transaction));
  });

  it('refuses words of 17 to 24 bits where they may be taken from three bytes', () => {
    const drivers = fc.constantFrom(undefined, ...Object.keys(DRIVERS));
    check(drivers, fc.integer({ min: 1, max: 32 }), (driver, bitsPerWord) => {
      const planning = () =>
        plan({ steps: [{ read: 4, bitsPerWord }] }, { ...PI, quirks: quirksOf(driver) });
      const isGarbled = /tegra|meson|undefined/.test(driver) && Math.ceil(bitsPerWord / 8) === 3;
      if (isGarbled) assert.throws(planning, { code: 'SPI_UNSUPPORTED' });
      else assert.doesNotThrow(planning);
    });
  });

  it("gives a scan of eight channels one ioctl on every Pi's drivers", () => {
    const steps = Array(8)
      .fill([{ read: 3 }, { delayUs: 10 }, { deselect: true }])
      .flat();
    for (const driver of ['spi-bcm2835', 'spi-bcm2835aux', 'dw_spi_mmio']) {
      assert.equal(runOnKernel(plan({ steps }, { ...PI, quirks: quirksOf(driver) }), PI).ioctls, 1);
    }
  });

  it('pulses chip select at the same bytes on every controller', () => {
    const transaction = { steps: [{ write: pattern(5000), speedHz: 1e4 }], chipSelect: 'chunk' };
    for (const [driver, faults] of Object.entries(FAULTS)) {
      const planned = plan(transaction, { ...PI, quirks: quirksOf(driver) });
      const { events } = runOnKernel(planned, PI, faults);
      assert.deepEqual(events, asked({ ...transaction, chunkBytes: 4096 }));
    }
  });

  it('keeps the plan for millions of chunks small on a Jetson', () => {
    const transaction = { steps: [{ read: 2 ** 24 }], chipSelect: 'chunk', chunkBytes: 2 };
    const { actions } = plan(transaction, { ...PI, quirks: quirksOf('spi-tegra114') });
    assert.ok(JSON.stringify(actions).length < 2000);
  });

  it('refuses what must not be split where the controller would cut it', () => {
    const transaction = { steps: [{ write: pattern(32) }], neverSplit: true };
    assert.throws(() => plan(transaction, { ...PI, quirks: quirksOf('spi-ch341') }), {
      code: 'SPI_TOO_LARGE',
      message: /takes 31 at a time/,
    });
  });
});
