// BENCH_SECONDS shortens the 60 s that a run takes.
const { spawn } = require('node:child_process');
const { Client } = require('../../build/lib/device/client');
const { deploy, footprint, nodeById } = require('../support/embedded');
const { ADS1256, ADXL345, CONVERTER, busThreads } = require('../support/shim-chips');
const { collect } = require('../support/streams');
const { sleep } = require('../support/util');
const { figure, percent, print, start } = require('./measure');

const RUN_MS = Number(process.env.BENCH_SECONDS ?? 60) * 1000;
const SHORT_MS = RUN_MS / 12;
/** An ADS1256's fastest clock. */
const CONVERTER_HZ = 1.92e6;

const device = (path, speedHz, realTime) => ({
  id: 'dev',
  type: 'spi-device',
  path,
  speedHz,
  realTime,
});
const label = (realTime) => (realTime ? 'with realTime' : 'without');
const run = (client, transaction) => new Promise((done) => client.run(transaction, done));

/** Deploys afresh, so that the bus has a new thread. */
async function restart(nodes) {
  await deploy([]);
  await start(nodes);
  if (nodes[0].realTime && busThreads()[0].policy === 0) print('', 'SCHED_FIFO is not in force');
}

/** Adds up the messages that come out for a while. */
async function listen(ms, onMessage = () => {}) {
  const total = { messages: 0, lost: 0, late: 0 };
  nodeById('out').onMessage = (msg) => {
    total.messages++;
    total.lost += msg.sampling.lost;
    total.late += msg.sampling.late;
    onMessage(msg);
  };
  await sleep(ms);
  return { ...total };
}

async function whileStalling(work) {
  const timer = setInterval(() => {
    for (const end = performance.now() + 200; performance.now() < end;);
  }, 1000);
  return work().finally(() => clearInterval(timer));
}

async function whileBusy(work) {
  // Each ends by itself, should this process not live to end it.
  const spin = `for (const end = Date.now() + ${SHORT_MS + 5000}; Date.now() < end; );`;
  const others = [1, 2, 3].map(() => spawn(process.execPath, ['-e', spin]));
  await sleep(500);
  return work().finally(() => others.forEach((other) => other.kill()));
}

/** Prints how many of the converter's conversions were read, by its own numbers. */
function printShare(text, numbers) {
  if (numbers.length === 0) return print(text, 'no block came');
  const share = new Set(numbers).size / (numbers.at(-1) - numbers[0] + 1);
  print(text, `${(100 * share).toFixed(2)}% read, ${numbers.length - new Set(numbers).size} twice`);
}

async function withConverter(rateHz, realTime, nodes, work) {
  await restart([device(CONVERTER.path, CONVERTER_HZ, realTime), ...nodes]);
  const client = new Client(nodeById('dev').device, 'bench');
  await run(client, CONVERTER.setRate(rateHz));
  await work(client);
  await run(client, CONVERTER.setRate(0));
  await client.close();
}

const READER = {
  id: 'read',
  type: 'spi-read',
  device: 'dev',
  length: 3,
  output: 'uint-be',
  readyLine: 'GPIO22',
};

async function readyLine(rateHz) {
  const { read, ready, numbersOf } = CONVERTER;
  for (const realTime of [false, true]) {
    await withConverter(rateHz, realTime, [], async (client) => {
      const { blocks, stream } = await collect(client, { read, ready, samples: rateHz / 10 });
      await sleep(SHORT_MS);
      stream.stop();
      printShare(`blocks, ${label(realTime)}`, blocks.flatMap(numbersOf));
    });
    await withConverter(rateHz, realTime, [READER], async () => {
      const numbers = [];
      await listen(SHORT_MS, ({ payload }) => numbers.push(payload));
      printShare(`spi-read, ${label(realTime)}`, numbers);
    });
  }
  // As a GPIO input node would: each edge goes to JavaScript, which then asks for the read.
  await withConverter(rateHz, false, [], async (client) => {
    const numbers = [];
    let isReading = false;
    const onEdge = () => {
      if (isReading) return;
      isReading = true;
      client.run(read, (reply) => {
        numbers.push(...numbersOf(reply));
        isReading = false;
      });
    };
    const { port } = client.device.state;
    const line = await client.claimInput(ready.line, ready.edge);
    const cycle = [{ mode: 0, actions: [], tx: new Uint8Array(), rounds: 1 }];
    const plan = { cycle, periodNs: 0, ready: { line, kind: 'pulse' }, sampleLength: 0 };
    // Straight from the port, since a stream's own pacing would be unfair to this contestant.
    const onBlocks = () => {
      while (edges.take(64).length > 0) onEdge();
    };
    const edges = port.stream({ ...plan, blockSamples: 1, bufferSamples: 64 }, { onBlocks });
    await sleep(SHORT_MS);
    edges.stop();
    printShare('started from JavaScript', numbers);
  });
}

/** spi-sensor's own stream of one input, with its checks of the chip after each block. */
async function ads1256(rateHz) {
  const sensor = {
    ...{ id: 'node', type: 'spi-sensor', device: 'dev', chip: 'ads1256', readyLine: 'GPIO22' },
    ...{ rateHz, samples: rateHz / 10, reduce: 'none', inputRows: [{ name: 'n', channel: 0 }] },
  };
  for (const realTime of [false, true]) {
    await restart([device(ADS1256.path, CONVERTER_HZ, realTime), sensor]);
    const blocks = [];
    const cpu = process.cpuUsage();
    const { lost } = await listen(SHORT_MS, ({ payload }) => blocks.push(payload.n));
    const { user, system } = process.cpuUsage(cpu);
    printShare(label(realTime), blocks.flatMap(ADS1256.numbersOf));
    print('', `${lost} counted as lost, ${percent((user + system) / 1000 / SHORT_MS)} of a core`);
  }
}

module.exports = {
  async 'Streaming an ADXL345 at 3,200 Hz, with the event loop stalled 200 ms a second'() {
    const sensor = { chip: 'adxl345', stream: true, rateHz: 3200, samples: 320, reduce: 'none' };
    await restart([
      device(ADXL345.path, 5e6, true),
      { id: 'node', type: 'spi-sensor', device: 'dev', ...sensor },
    ]);
    const xs = [];
    const { lost } = await whileStalling(() =>
      listen(RUN_MS, ({ payload }) => xs.push(...payload.x)),
    );
    // The chip's x counts from 0 to 255, at 256 to a g.
    const isNext = (x, at) => at === 0 || (Math.round(256 * (x - xs[at - 1])) & 255) === 1;
    const breaks = xs.length - xs.filter(isNext).length;
    print(label(true), `${xs.length} samples, ${lost} lost, ${breaks} breaks in the chip's count`);
  },

  'Streaming on a ready line at 7,500 edges a second': () => readyLine(7500),
  'Streaming on a ready line at 30,000 edges a second': () => readyLine(30_000),
  'Streaming an ADS1256 at 15,000 a second': () => ads1256(15_000),
  'Streaming an ADS1256 at 30,000 a second': () => ads1256(30_000),

  async 'Streaming at 10 kHz beside three busy processes'() {
    for (const realTime of [false, true]) {
      const adc = { stream: true, rateHz: 10_000, samples: 1000, reduce: 'rms' };
      await restart([
        device('0.0', 1.35e6, realTime),
        { id: 'adc', type: 'mcp3008', device: 'dev', ...adc },
      ]);
      const { messages, late, lost } = await whileBusy(() => listen(SHORT_MS));
      print(label(realTime), `${percent(late / (messages * adc.samples))} late, ${lost} lost`);
    }
  },

  async 'Streaming on a line that chatters at 1 MHz, with realTime'() {
    await withConverter(1e6, true, [READER], async () => {
      let longest = 0;
      let last = performance.now();
      const timer = setInterval(() => {
        longest = Math.max(longest, performance.now() - last);
        last = performance.now();
      }, 1);
      const policies = [];
      const watch = setInterval(() => policies.push(busThreads()[0].policy), 20);
      const { messages } = await listen(SHORT_MS);
      [timer, watch].forEach(clearInterval);
      print('spi-read', `${figure((messages * 1000) / SHORT_MS)} messages a second`);
      print('a 1 ms timer', `waited at most ${figure(longest)} ms`);
      print(
        'the bus thread',
        `real-time for ${percent(policies.filter(Boolean).length / policies.length)} of the time`,
      );
    });
  },

  async "A stream's memory over ten times the run, on a chattering line"() {
    await withConverter(1e6, false, [READER], async () => {
      const prints = [];
      while (prints.length < 10) prints.push(await listen(RUN_MS / 10).then(footprint));
      for (const [text, key] of Object.entries({ heap: 'heapMb', resident: 'rssMb' })) {
        print(text, `${prints.map((each) => each[key].toFixed(1)).join(', ')} MB`);
      }
    });
  },
};
