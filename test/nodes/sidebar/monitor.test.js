const assert = require('node:assert/strict');
const { mock } = require('node:test');
const { TokenBucket } = require('../../../build/sidebar/token-bucket');
const { reportChip, setControl } = require('../../../build/sidebar/chips');
const { Journal } = require('../../../build/sidebar/journal');
const { Meter } = require('../../../build/sidebar/meter');
const { Monitor } = require('../../../build/sidebar/monitor');
const { SpiError } = require('../../../build/lib/values/errors');
const { hex, pattern } = require('../../support/util');

describe("the sidebar's monitor", () => {
  let monitor, device;
  const write = { steps: [{ write: hex('01') }] };
  const reply = { bytes: hex(''), busyUs: 8 };

  beforeEach(() => {
    mock.timers.enable({ apis: ['setTimeout'] });
    mock.method(performance, 'now', () => 1000);
    monitor = new Monitor((node) => ({ node }));
    device = {
      settings: { path: 'sim:loopback', speedHz: 1e6, mode: 0, bitsPerWord: 8 },
      state: { kind: 'ready' },
      backlog: { messages: 7, jobs: 1 },
    };
    monitor.add({ id: 'dev', name: '', path: 'sim:loopback', device });
  });
  afterEach(() => {
    mock.timers.tick(5000);
    mock.timers.reset();
    mock.restoreAll();
  });

  it('observes only until 5 s after the last editor asked', () => {
    assert.equal(device.observer, undefined);
    monitor.report('', true);
    mock.timers.tick(4999);
    monitor.report('', true);
    mock.timers.tick(4999);
    assert.ok(device.observer);
    mock.timers.tick(1);
    assert.equal(device.observer, undefined);
  });

  it('keeps the bytes as they were sent, whatever becomes of the buffer', () => {
    const { cursor } = monitor.report('', true);
    const bytes = hex('01 02');
    const finish = device.observer({ steps: [{ write: bytes }] }, { nodeId: 'a' });
    bytes.fill(0);
    finish(reply);
    assert.equal(monitor.report(cursor, true).entries[0].capture.parts[0].mosi, '0102');
  });

  it('shows only the question of a series that was skipped', () => {
    const { cursor } = monitor.report('', true);
    const series = { onlyIf: { steps: [{ write: hex('03 00') }] } };
    device.observer({ ...write, rounds: 16, series }, { nodeId: 'a' })(reply);
    const [{ length, capture }] = monitor.report(cursor, true).entries;
    assert.deepEqual([length, capture.rounds, capture.parts[0].mosi], [2, 1, '0300']);
  });

  it('leaves out what it cannot record, rather than throw into a flow', () => {
    monitor = new Monitor(assert.fail);
    monitor.add({ id: 'dev', name: '', path: 'sim:loopback', device });
    const { cursor } = monitor.report('', true);
    device.observer(write, { nodeId: 'a' })(reply);
    device.observer({ steps: [{ write: { length: 1 } }] }, { nodeId: 'a' })(reply);
    assert.equal(monitor.report(cursor, true).leftOut, 2);
  });

  it('lists a quiet node and a failure in the middle of a flood, and counts everything', () => {
    const { cursor } = monitor.report('', true);
    const loud = { nodeId: 'loud' };
    for (let count = 0; count < 1000; count++) device.observer(write, loud)(reply);
    device.observer(write, { nodeId: 'quiet' })(reply);
    device.observer(write, loud)(new SpiError('EIO', 'It broke.'));

    const { entries, leftOut, devices } = monitor.report(cursor, true);
    assert.deepEqual([entries.length, leftOut], [52, 950]);
    assert.equal(entries[50].node, 'quiet');
    assert.deepEqual(entries[51].error, { code: 'EIO', message: 'It broke.' });
    assert.deepEqual([devices[0].errors, devices[0].queued], [1, 7]);
  });
});

describe("the sidebar's bounds and figures", () => {
  it('admits a burst of 50, and then 20 a second', () => {
    const bucket = new TokenBucket();
    const admitted = (ms) => Array.from({ length: 99 }).filter(() => bucket.take(ms)).length;
    assert.deepEqual([admitted(0), admitted(1000), admitted(60_000)], [50, 20, 50]);
  });

  it('keeps the newest 500 entries, and fits a page in 128 KiB', () => {
    for (const [padding, kept] of [
      [0, 500],
      [10_000, 13],
    ]) {
      const journal = new Journal();
      const { cursor } = journal.read('', true);
      for (let time = 1; time <= 2000; time++) journal.add({ time, node: 'x'.repeat(padding) });
      const { entries, leftOut } = journal.read(cursor, true);
      assert.deepEqual([entries.length, leftOut, entries.at(-1).time], [kept, 2000 - kept, 2000]);
    }
  });

  it('starts from now for a cursor of an earlier run', () => {
    const journal = new Journal();
    journal.add({});
    const { entries, leftOut } = journal.read(new Journal().read('', true).cursor, true);
    assert.deepEqual([entries, leftOut], [[], 0]);
  });

  it('gives rates over the last 5 s', () => {
    const meter = new Meter(0);
    for (let count = 0; count < 10; count++) meter.countReply(100, 50_000);
    assert.deepEqual(meter.read(2000), {
      perSecond: 5,
      bytesPerSecond: 500,
      load: 0.25,
      errors: 0,
    });
    meter.countError();
    assert.deepEqual(meter.read(7000), { perSecond: 0.2, bytesPerSecond: 0, load: 0, errors: 1 });
  });
});

describe("a simulated chip's report", () => {
  const report = (view, address = 0, known = '') =>
    reportChip({ view: () => view }, address, known);

  it('holds the page of memory with the address, or the last page', () => {
    const memory = pattern(1024);
    const page = report({ memory }, 300).memory;
    assert.deepEqual(Buffer.from(page.bytes, 'base64'), memory.subarray(256, 384));
    assert.deepEqual([page.offset, report({ memory }, 1e9).memory.offset], [256, 896]);
  });

  it('holds a picture only when it has changed', () => {
    const picture = { width: 2, height: 1, rgb: hex('FF0000 00FF00') };
    const { version } = report({ picture }).picture;
    assert.equal(report({ picture }, 0, version).picture.rgb, undefined);
    picture.rgb[0] = 0;
    assert.equal(report({ picture }, 0, version).picture.rgb, 'AAAAAP8A');
  });

  it('holds 1,024 LEDs at most, and says how many there are', () => {
    const { count, rgb } = report({ leds: pattern(15_000) }).leds;
    assert.deepEqual([count, Buffer.from(rgb, 'base64').length], [5000, 3072]);
  });

  it('refuses to set a switch halfway', () => {
    const controls = [{ id: 'open', kind: 'switch', min: 0, max: 1 }];
    const chip = { view: () => ({ controls }), setControl: assert.fail };
    assert.throws(() => setControl(chip, 'open', 0.5), /0\.5\. Send 0 or 1/);
  });
});
