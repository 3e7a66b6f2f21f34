// Streams on the bus thread, against the shim's chips that number their samples.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { Client } = require('../../build/lib/device/client');
const { openDevice } = require('../../build/lib/red/device/open-device');
const { startFlow, startNode } = require('../support/flow');
const { ADXL345, CONVERTER, busThreads } = require('../support/shim-chips');
const { collect, stall } = require('../support/streams');
const { hex, sleep, until } = require('../support/util');
const { clearWire, readWire } = require('../support/wire');

const SCHED_FIFO = 1;
const sum = (blocks, key) => blocks.reduce((total, { sampling }) => total + sampling[key], 0);

describe('a stream on the bus thread', () => {
  let clients = [];

  async function open(path) {
    const device = openDevice('dev', { path, speedHz: 5e6 });
    clients.push(new Client(device, 'node'));
    await until(() => device.state.kind === 'ready');
    return clients.at(-1);
  }

  const run = (client, transaction) => new Promise((done) => client.run(transaction, done));

  async function startConverter(rateHz, samples, kind = 'data') {
    const client = await open(CONVERTER.path);
    await run(client, CONVERTER.setRate(rateHz));
    const ready = { ...CONVERTER.ready, kind };
    return { client, ...(await collect(client, { read: CONVERTER.read, samples, ready })) };
  }

  beforeEach(clearWire);
  afterEach(async () => {
    for (const client of clients) await client.close().then(() => client.device.close());
    clients = [];
  });

  it('goes on sampling while JavaScript is busy', async () => {
    const client = await open('0.2');
    const read = { steps: [{ transfer: hex('1234') }] };
    const { blocks, more, stream } = await collect(client, { read, samples: 3, rateHz: 1000 });
    await more(1);
    assert.deepEqual(blocks[0].bytes, hex('1234 1234 1234'));
    const before = readWire().ioctls;
    while (readWire().ioctls < before + 100) stall(20);
    // These were all read while the event loop stood still.
    const first = blocks.length;
    const reads = readWire().ioctls;
    await until(() => blocks.length >= first + 30);
    stream.stop();
    assert.ok(first * 3 + 100 <= reads);
  });

  it('reads no conversion twice, and counts each one that it missed', async () => {
    const { client, blocks, more } = await startConverter(2000, 10);
    await more(5);
    await run(client, { steps: [{ delayUs: 50_000 }] });
    await until(() => sum(blocks, 'lost') >= 98);
    await more(20);
    const numbers = blocks.flatMap(CONVERTER.numbersOf);
    assert.ok(numbers.every((number, at) => at === 0 || number > numbers[at - 1]));
    // A conversion that is missed as a read begins is counted with the sample after.
    const errors = blocks
      .slice(1)
      .map((block) => CONVERTER.numbersOf(block)[0] - block.sampling.index);
    const exact = errors.filter((error) => error === Math.min(...errors));
    assert.ok(exact.length > errors.length / 2, String(errors));
  });

  it('drops a sample that the next conversion overtook, if the chip does not latch it', async () => {
    const client = await open(CONVERTER.path);
    await run(client, CONVERTER.setRate(1000));
    const read = { ...CONVERTER.read, steps: [...CONVERTER.read.steps, { delayUs: 3000 }] };
    const ready = { ...CONVERTER.ready, kind: 'unlatched' };
    const { blocks, more } = await collect(client, { read, samples: 1, ready });
    const before = readWire().ioctls;
    await until(() => readWire().ioctls > before + 20);
    assert.equal(blocks.length, 0);
    await run(client, CONVERTER.setRate(20));
    await more(1);
    assert.ok(blocks[0].sampling.lost >= 10);
  });

  it("empties an ADXL345's FIFO, and counts what that lost while the bus was held", async () => {
    const client = await open(ADXL345.path);
    await run(client, ADXL345.setUp);
    const { blocks, more } = await collect(client, { ...ADXL345.request, samples: 100 });
    await more(10);
    await run(client, { steps: [{ delayUs: 100_000 }] });
    await until(() => sum(blocks, 'lost') >= 280);
    await more(3);
    const numbers = blocks.flatMap(ADXL345.numbersOf);
    const steps = numbers.slice(1).map((number, at) => (number - numbers[at]) & 0xffff);
    assert.ok(!steps.includes(0));
    const gaps = steps.filter((step) => step > 1);
    const skipped = gaps.reduce((total, step) => total + step - 1, 0);
    assert.ok(Math.abs(sum(blocks, 'lost') - skipped) <= 5 * gaps.length + skipped / 20);
  });

  it('keeps to its buffer under a chattering line, and leaves other devices their turns', async () => {
    const { blocks, more, stream } = await startConverter(1e6, 1, 'pulse');
    const echo = await open('1.0');
    await more(100);
    assert.deepEqual((await run(echo, { steps: [{ transfer: hex('77') }] })).bytes, hex('77'));
    const before = readWire().ioctls;
    while (readWire().ioctls < before + 6000) stall(100);
    const first = blocks.length;
    await more(4200);
    stream.stop();
    const numbers = blocks.slice(first, first + 4200).flatMap(CONVERTER.numbersOf);
    // Reading 6,000 takes the wire 28 ms, and the line made an edge every microsecond.
    const longest = Math.max(
      ...numbers.slice(1).map((number, at) => (number - numbers[at]) & 0xffffff),
    );
    assert.ok(longest > 1900 * 4.8);
    assert.ok(blocks.slice(first).some(({ sampling }) => sampling.lost > 1900 * 4.8));
  });

  it('does not wake for an idle line, nor for a busy one while it is paused', async () => {
    const { client, stream } = await startConverter(0, 1);
    async function staysAsleep() {
      await until(async () => {
        const [{ sleeps, state }] = busThreads();
        await sleep(300);
        return state === 'S' && busThreads()[0].sleeps === sleeps;
      });
    }
    await staysAsleep();
    stream.stop();
    await run(client, CONVERTER.setRate(10_000));
    await staysAsleep();
  });

  it('stops in the middle of a read that would take minutes', async () => {
    const client = await open('0.2');
    const steps = [{ read: 1 }, ...Array(600).fill({ delayUs: 1e6 })];
    const { stream } = await collect(client, { read: { steps }, samples: 1, rateHz: 1 });
    await until(() => readWire().ioctls > 0);
    stream.stop();
    assert.deepEqual((await run(client, { steps: [{ transfer: hex('55') }] })).bytes, hex('55'));
  });
});

describe('real-time priority', () => {
  const isPermitted = spawnSync('chrt', ['-f', '20', 'true']).status === 0;
  const policy = () => busThreads()[0].policy;
  const warnings = (flow) => flow.node('dev').warn.args.map(String);

  it('is given where it is permitted, and otherwise the device works and tells the cure', async () => {
    const flow = await startNode('spi-xfer', {}, { path: '0.2', realTime: true });
    assert.deepEqual(await flow.ask('12'), hex('12'));
    assert.equal(policy(), isPermitted ? SCHED_FIFO : 0);
    assert.equal(/LimitRTPRIO=20/.test(warnings(flow)), !isPermitted);
  });

  it('is refused in a user namespace, which gives one warning with the cure', () => {
    const load = (file) => `require(${JSON.stringify(require.resolve(`../../build/${file}`))})`;
    const script = `
      const device = ${load('lib/red/device/open-device')}.openDevice('id', { path: '0.2' });
      ${load('spi-device/real-time')}.keepRealTime(device, (_, text) => (console.log(text), device.close()));`;
    const command = ['--map-root-user', 'prlimit', '--rtprio=0', process.execPath, '-e', script];
    assert.match(
      String(spawnSync('unshare', command).stdout),
      /^Real-time .* LimitRTPRIO=20 .*\n$/,
    );
  });

  it('is given up while the thread never sleeps, and taken again after', async () => {
    const reader = { length: 3, readyLine: CONVERTER.ready.line };
    const flow = await startNode('spi-read', reader, { path: '1.3', speedHz: 2e6, realTime: true });
    const client = new Client(flow.node('dev').device, 'test');
    const setRate = (rateHz) => new Promise((done) => client.run(CONVERTER.setRate(rateHz), done));
    await setRate(1e6);
    await until(() => policy() === 0);
    await setRate(100);
    await until(() => policy() === (isPermitted ? SCHED_FIFO : 0));
    await setRate(0);
    await client.close();
  });

  it('ends with the device that asked for it', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: '0.2', realTime: true },
      { id: 'other', type: 'spi-device', path: '0.3' },
    ]);
    await flow.node('dev').device.close();
    assert.equal(policy(), 0);
  });
});
