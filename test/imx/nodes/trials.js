// Runs on the board. It puts the other nodes through each trial in turn, and prints what came of it
// for imx.test.js to judge. They are all wired to it, and so is a Catch node.
const { execFile } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { promisify } = require('node:util');
const { pattern, sleep } = require('../../support/util');

let RED;
/** Messages that answer no question: the stream's. */
const unasked = [];

const say = (name, result) => console.log(`board: ${JSON.stringify({ name, result })}`);
const send = (id, msg) => RED.nodes.getNode(id).receive(msg);
const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

const ask = (id, msg) =>
  new Promise((resolve, reject) => {
    const answer = ({ error, payload }) => (error ? reject(error) : resolve(payload));
    send(id, { ...msg, answer });
  });

/** One of the kernel's own counts for the chip. */
const count = (name) => Number(fs.readFileSync(`/sys/bus/spi/devices/spi0.0/statistics/${name}`));

/** The limit is on the monotonic clock, since trials set the other one. */
async function until(condition) {
  for (const from = performance.now(); !condition(); await sleep(10)) {
    if (performance.now() - from > 60_000) throw new Error(`Gave up waiting for ${condition}`);
  }
}

const setClock = (ms) => promisify(execFile)('date', ['-s', `@${Math.round(ms / 1000)}`]);

/** Steps the clock again and again during 2 s of delays, for at most 10 s. */
async function delayWhileClockSteps(stepMs) {
  const [wallClock, from] = [Date.now(), performance.now()];
  const second = { delayUs: 1_000_000 };
  const payload = [{ write: '03 00 00 00' }, second, second, { read: 16 }];
  let [tookMs, steps] = [undefined, 0];
  const reply = ask('xfer', { payload }).finally(() => (tookMs = performance.now() - from));
  for (; !tookMs && performance.now() - from < 10_000; steps++) {
    await Promise.all([setClock(Date.now() + stepMs), sleep(200)]);
  }
  await setClock(wallClock + 60_000);
  const [bytes] = await reply;
  return { read: bytes.toString('hex'), tookMs, steps };
}

/**
 * Sets one byte to FF, for which its sector must be erased and programmed again, byte by byte.
 * Calls `stop` once some are back, and gives their number.
 */
async function stopDuringWrite(address, stop) {
  // A read's command counts too, but the node sends only some dozens of those.
  const programs = () => count('transfer_bytes_histo_4-7');
  const before = programs();
  send('memory', { operation: 'write', address, payload: [0xff] });
  await until(() => programs() - before > 200);
  setImmediate(stop);
  return programs() - before;
}

const FIRST_RUN = {
  identity: async () => ({
    id: (await ask('xfer', { payload: '9f 00 00 00' })).toString('hex', 1),
    addon: /\S+spidev\S+\.node$/m.exec(fs.readFileSync('/proc/self/maps', 'utf8'))[0],
    driver: fs.realpathSync('/sys/class/spi_master/spi0/device/driver'),
  }),

  async stream() {
    // 06 sets bit 1 of the status register, and 04 clears it.
    for (const payload of ['04', '06', '04']) {
      await ask('xfer', { payload });
      const wanted = unasked.length + 3;
      await until(() => unasked.length >= wanted);
    }
    send('stream', { payload: false });
    return unasked.map(({ payload, sampling, error }) => ({ payload, sampling, error }));
  },

  async longRead() {
    await ask('xfer', { payload: '04' });
    const before = count('messages');
    return { read: digest(await ask('read')), ioctls: count('messages') - before };
  },

  // On either side of the driver's words, the controller's FIFO, and bufsiz.
  exchanges: () =>
    Promise.all(
      [5, 6, 7, 8, 63, 64, 65, 255, 256, 257, 4095, 4096, 4097, 10_001].map(async (length) => {
        const reply = await ask('xfer', { payload: Buffer.alloc(length).fill(0x03, 0, 1) });
        return { length, read: digest(reply.subarray(4)) };
      }),
    ),

  async memory() {
    const chip = await ask('memory', { operation: 'identify' });
    await ask('memory', { operation: 'erase', address: 0x21000, length: 8192 });
    await ask('memory', { operation: 'write', address: 0x21f00, payload: pattern(600, 2) });
    // This one needs an erase.
    await ask('memory', { operation: 'write', address: 0x22001, payload: pattern(10, 3) });
    const read = await ask('memory', { operation: 'read', address: 0x20001, length: 20_000 });
    return { chip, read: digest(read) };
  },

  'clock back': () => delayWhileClockSteps(-3_600_000),
  'clock forward': () => delayWhileClockSteps(3_600_000),
  SIGTERM: () => stopDuringWrite(0x41234, () => process.kill(process.pid, 'SIGTERM')),
};

const SECOND_RUN = {
  'process.exit': () => {
    send('stream', { payload: false });
    return stopDuringWrite(0x61234, () => process.exit());
  },
};

async function runTrials() {
  for (const [name, trial] of Object.entries(process.env.RUN === '1' ? FIRST_RUN : SECOND_RUN)) {
    say(name, await trial());
  }
}

module.exports = (runtime) => {
  RED = runtime;
  RED.nodes.registerType('trials', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => (msg.answer ? msg.answer(msg) : unasked.push(msg)));
  });
  // A trial that fails is an uncaught error, on which Node-RED prints it and exits.
  RED.events.once('flows:started', runTrials);
};
