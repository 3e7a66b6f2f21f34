// Streams on the simulator, against chips that number their samples.
const assert = require('node:assert/strict');
const { getEventListeners } = require('node:events');
const { Client } = require('../../../../build/lib/device/client');
const { openDevice } = require('../../../../build/lib/red/device/open-device');
const { collect, numbersOf, stall } = require('../../../support/streams');
const { sleep, until } = require('../../../support/util');

const READ = { steps: [{ read: 4 }] };
const put = (miso, number) => miso.set(Buffer.from(Uint32Array.of(number).buffer).reverse());

/** Answers each read with how many came before it. */
function counter() {
  let reads = 0;
  return { exchange: (_mosi, miso) => put(miso, reads++) };
}

/** Converts every `periodUs`. Its DRDY is low from then until it is read, or converts again. */
function converter(periodUs) {
  const numberAt = (atUs) => Math.floor(atUs / periodUs + 1e-6);
  let read = -1;
  return {
    exchange: (_mosi, miso, { atUs }) => put(miso, (read = numberAt(atUs))),
    ready(atUs) {
      const nextUs = (numberAt(atUs) + 1) * periodUs;
      const isLow = read < numberAt(atUs) && atUs < nextUs - 2;
      return isLow ? { level: 0, untilUs: nextUs - 1 } : { level: 1, untilUs: nextUs };
    },
  };
}

/** Keeps its newest 32 samples. One byte asks how many there are, and four take the oldest. */
function withFifo(rateHz) {
  let next;
  return {
    exchange(mosi, miso, { atUs }) {
      const made = Math.floor((atUs * rateHz) / 1e6);
      next = Math.max(next ?? made, made - 32);
      if (mosi.length === 1) miso[0] = made - next;
      else if (mosi.length === 4) put(miso, next++);
    },
  };
}

describe('a stream', () => {
  let client;

  async function start(chip, request) {
    const device = openDevice('dev', { path: 'sim:loopback' }, () => chip);
    client = new Client(device, 'node');
    await until(() => device.state.kind === 'ready');
    return collect(client, { read: READ, ...request });
  }

  const hold = (delayUs) => new Promise((done) => client.run({ steps: [{ delayUs }] }, done));

  /** The chip's own numbers must be what `index` and `lost` make them. Returns all that were lost. */
  function checkCount(blocks, tolerance = 0) {
    const [origin] = numbersOf(blocks[0]);
    let counted = 0;
    for (const block of blocks) {
      const numbers = numbersOf(block);
      counted += numbers.length + block.sampling.lost;
      assert.ok(Math.abs(block.sampling.index - (numbers[0] - origin)) <= tolerance);
      assert.ok(Math.abs(counted - (numbers.at(-1) - origin + 1)) <= tolerance);
    }
    return blocks.reduce((sum, { sampling }) => sum + sampling.lost, 0);
  }

  afterEach(async () => {
    await client.close();
    await client.device.close();
  });

  it('hands on all that it has read when it is finished', async () => {
    let reads = 0;
    const { blocks, stream } = await start(
      {
        exchange(_mosi, miso) {
          put(miso, reads++);
          if (reads === 20) queueMicrotask(() => stream.finish());
        },
      },
      { samples: 1, rateHz: 10_000 },
    );
    await until(() => reads >= 20);
    // One may have been under way.
    assert.ok(blocks.length >= reads - 1);
  });

  it('samples at its rate, and loses nothing while JavaScript is busy', async () => {
    const { blocks, more } = await start(counter(), { samples: 50, rateHz: 2000 });
    await more(1);
    stall(200);
    await more(10);
    assert.equal(checkCount(blocks), 0);
    assert.deepEqual(blocks[3].sampling, { rateHz: 2000, late: 0, lost: 0, index: 150 });
  });

  it('counts the beats that a long transaction took from it', async () => {
    const { blocks, more } = await start(converter(1000), { samples: 10, rateHz: 1000 });
    await more(1);
    await hold(100_000);
    await until(() => blocks.some(({ sampling }) => sampling.lost > 0));
    assert.ok(checkCount(blocks, 1) >= 99);
  });

  it('lets other work through when it wants more than the wire can carry', async () => {
    const { blocks, more } = await start(counter(), { samples: 100, rateHz: 100_000 });
    await more(1);
    assert.deepEqual((await hold(1)).bytes, Buffer.alloc(0));
    assert.equal(blocks[0].sampling.rateHz, 31_250);
  });

  it('goes on counting after a pause, with nothing lost', async () => {
    const { blocks, more, stream } = await start(counter(), { samples: 5, rateHz: 1000 });
    await more(2);
    stream.stop();
    const before = blocks.length;
    await sleep(30);
    assert.equal(blocks.length, before);
    await stream.start();
    await more(1);
    assert.equal(blocks[before].sampling.index, before * 5);
    assert.equal(blocks[before].sampling.lost, 0);
  });

  it('is not kept in memory by its client once it has stopped', async () => {
    const { stream } = await start(counter(), { samples: 5, rateHz: 1000 });
    stream.stop();
    assert.deepEqual(getEventListeners(client.signal, 'abort'), []);
  });

  it('counts what an outage has cost', async () => {
    const { blocks, more, stream } = await start(converter(1000), { samples: 5, rateHz: 1000 });
    await more(2);
    stream.interrupt();
    await sleep(50);
    await stream.start();
    await more(2);
    assert.ok(checkCount(blocks, 1) >= 40);
  });

  it('reads each conversion of a data-ready line once, and counts those that it missed', async () => {
    const ready = { line: 'GPIO17', edge: 'falling', kind: 'data' };
    const { blocks, more } = await start(converter(500), { samples: 20, ready });
    await more(2);
    await hold(10_000);
    await until(() => blocks.some(({ sampling }) => sampling.lost > 0));
    assert.ok(checkCount(blocks) >= 19);
  });

  it('runs a cycle a transaction to an edge, and joins their replies', async () => {
    const ready = { line: 'GPIO17', edge: 'falling', kind: 'data' };
    const { blocks, more } = await start(converter(500), { read: [READ, READ], samples: 2, ready });
    await more(2);
    const numbers = blocks.slice(0, 2).flatMap(numbersOf);
    assert.deepEqual(
      numbers.map((number) => number - numbers[0]),
      [0, 1, 2, 3, 4, 5, 6, 7],
    );
    assert.equal(blocks[1].sampling.rateHz, 1000);
  });

  it('serves an interrupt that is active at the start until it clears, and then waits', async () => {
    let pending = 3;
    const chip = {
      exchange: (_mosi, miso) => put(miso, pending--),
      ready: () => ({ level: pending > 0 ? 0 : 1 }),
    };
    const ready = { line: 'GPIO25', edge: 'falling', kind: 'interrupt' };
    const { blocks } = await start(chip, { samples: 1, ready });
    await until(() => blocks.length === 3);
    await sleep(30);
    pending = 1;
    chip.wake();
    await until(() => blocks.length >= 4);
    assert.deepEqual(blocks.flatMap(numbersOf), [3, 2, 1, 1]);
  });

  it("empties a chip's FIFO, and counts its overrun by the rate that the chip really has", async () => {
    const fifo = { level: { steps: [{ read: 1 }] }, entries: (byte) => byte, depth: 32 };
    const { blocks, more } = await start(withFifo(3100), { samples: 100, rateHz: 3200, fifo });
    await more(1);
    stall(200);
    await more(12);
    assert.equal(checkCount(blocks), 0);
    await hold(100_000);
    await until(() => blocks.some(({ sampling }) => sampling.lost > 0));
    assert.ok(checkCount(blocks, 2) >= 270);
  });

  it('finishes promised blocks in order, and counts a refused one as lost', async () => {
    const { stream: first } = await start(converter(1000), { samples: 1, rateHz: 1000 });
    first.stop();
    const kept = [];
    const onBlock = async (block) => {
      await sleep(block.sampling.index % 3);
      if (block.sampling.index === 40) throw new Error('The chip was reset.');
      return () => kept.push(block);
    };
    const request = { read: READ, samples: 2, rateHz: 1000 };
    const stream = client.stream(request, onBlock, () => stream.start());
    await stream.start();
    await until(() => kept.length > 30);
    assert.ok(checkCount(kept, 1) >= 2);
  });

  it('drops and counts what its buffer cannot hold', async () => {
    const { blocks } = await start(counter(), { samples: 1, rateHz: 30_000 });
    // A flow this slow cannot keep up.
    const push = blocks.push.bind(blocks);
    blocks.push = (block) => (push(block), blocks.length < 300 && stall(2));
    await until(() => blocks.some(({ sampling }) => sampling.lost > 0));
    const gap = blocks.findIndex(({ sampling }) => sampling.lost > 0);
    assert.ok(gap >= 4096);
    assert.equal(blocks[gap].sampling.index, gap + blocks[gap].sampling.lost);
    assert.equal(numbersOf(blocks[gap])[0], blocks[gap].sampling.index);
  });
});
