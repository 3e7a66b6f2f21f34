const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { deploy, footprint, nodeById } = require('../support/embedded');
const { pattern, sleep } = require('../support/util');
const { ROUNDS, ask, figure, median, print, repeated, start } = require('./measure');

/** V8 gives back the room that it took for a burst once things have been quiet for some seconds. */
const SETTLING_SECONDS = 15;

const startOne = (type, path, speedHz) =>
  start([
    { id: 'dev', type: 'spi-device', path, speedHz },
    { id: 'node', type, device: 'dev' },
  ]);

/** The longest gap between two turns of the event loop while `work` runs. */
async function longestStall(work) {
  let longest = 0;
  let last = performance.now();
  let turn;
  const tick = () => {
    const now = performance.now();
    longest = Math.max(longest, now - last);
    last = now;
    turn = setImmediate(tick);
  };
  tick();
  await work();
  clearImmediate(turn);
  return Math.max(longest, performance.now() - last);
}

/** How often the main thread and the bus threads go to sleep in five seconds. */
async function wakeUps() {
  const count = () => {
    const counts = { main: 0, bus: 0 };
    for (const task of fs.readdirSync('/proc/self/task')) {
      const status = fs.readFileSync(`/proc/self/task/${task}/status`, 'utf8');
      const switches = Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(status)[1]);
      if (Number(task) === process.pid) counts.main += switches;
      else if (/^Name:\s*spi-bus/m.test(status)) counts.bus += switches;
    }
    return counts;
  };
  // V8 tidies its heap some seconds after a burst of work.
  await sleep(15_000);
  const before = count();
  await sleep(5000);
  const after = count();
  return `main thread ${after.main - before.main}, bus threads ${after.bus - before.bus}`;
}

function startUp(linked, nodes) {
  const script = `
    const { RED, deploy, footprint, startEmbedded } = require(${JSON.stringify(require.resolve('../support/embedded'))});
    startEmbedded({ linked: ${linked} }).then(async () => {
      await deploy(${JSON.stringify(nodes)});
      console.log(JSON.stringify({ ms: performance.now(), ...footprint() }));
      return RED.stop();
    });`;
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', '-e', script]));
}

function runTypicalFlow(which, seconds = 0) {
  const script = require.resolve('./typical-flow');
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', script, which, seconds]));
}

/** Runs Node-RED without and with the flow. Returns what gives the median difference in a figure. */
function compareTypicalFlow(rounds, seconds) {
  const runs = Array.from({ length: rounds }, () =>
    ['bare', 'ours'].map((which) => runTypicalFlow(which, seconds)),
  );
  return (key) => figure(median(runs.map(([bare, ours]) => ours[key] - bare[key])));
}

/** Prints the time that `work` takes, and the most memory that it adds. */
async function printCost(label, work) {
  const { rssMb } = footprint();
  fs.writeFileSync('/proc/self/clear_refs', '5'); // Resets the high-water mark.
  const ms = await repeated(async () => {
    globalThis.gc();
    const from = performance.now();
    await work();
    return performance.now() - from;
  });
  const peakKb = Number(/^VmHWM:\s*(\d+)/m.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]);
  print(label, `${figure(ms)} ms, ${figure(peakKb / 976.5625 - rssMb)} MB more at the peak`);
}

function burst(count) {
  return new Promise((resolve) => {
    let left = count;
    nodeById('out').onMessage = () => --left === 0 && resolve();
    for (let n = 0; n < count; n++) nodeById('node').receive({ payload: Buffer.of(1, 2, 3) });
  });
}

module.exports = {
  async 'Longest event-loop stall during a 4 MiB write'() {
    await startOne('spi-write', '0.3', 62.5e6);
    const bytes = pattern(4 * 2 ** 20);
    const stall = (work) => repeated(() => longestStall(work));
    const cold = [];
    while (cold.length < 3) cold.push(await longestStall(() => ask('node', bytes)));
    print('the first three writes', `${cold.map(figure).join(', ')} ms`);
    print('spi-write', `${figure(await stall(() => ask('node', bytes)))} ms`);
    print('doing nothing as long', `${figure(await stall(() => sleep(550)))} ms`);
  },

  async 'Wake-ups in five idle seconds'() {
    await deploy([]);
    print('no nodes', await wakeUps());
    await start([
      { id: 'adc', type: 'spi-device', path: '0.0' },
      { id: 'strip', type: 'spi-device', path: '1.0' },
      { id: 'read', type: 'mcp3008', device: 'adc' },
      { id: 'draw', type: 'ws2812', device: 'strip' },
    ]);
    await ask('read');
    await ask('draw', 'red');
    print('two buses open', await wakeUps());
  },

  "Added to Node-RED's start"() {
    const adc = [
      { id: 'dev', type: 'spi-device', path: '0.0' },
      { id: 'adc', type: 'mcp3008', device: 'dev' },
    ];
    const runs = Array.from({ length: 2 * ROUNDS }, () => [
      startUp(false, []),
      startUp(true, []),
      startUp(true, adc),
    ]);
    ['with no flow', 'with an mcp3008'].forEach((label, at) => {
      const added = (key) =>
        figure(median(runs.map(([bare, ...ours]) => ours[at][key] - bare[key])));
      print(
        label,
        `${added('ms')} ms, ${added('rssMb')} MB resident, ${added('heapMb')} MB of heap`,
      );
    });
  },

  'Added by a typical flow: a sensor, a relay and an OLED'() {
    const ms = compareTypicalFlow(ROUNDS);
    print('until the flow starts', `${ms('startedMs')} ms`);
    print('until its first picture', `${ms('drawnMs')} ms`);
    const mb = compareTypicalFlow(3, SETTLING_SECONDS);
    print('after 1,000 pictures', `${mb('rssMb')} MB resident, ${mb('peakMb')} MB at the peak`);
  },

  async 'Growth with the size of the job, at 1 GHz'() {
    await startOne('spi-xfer', '0.2', 1e9);
    for (const mib of [1.6, 16]) {
      const bytes = pattern(Math.floor(mib * 2 ** 20));
      await printCost(`echoing ${mib} MiB`, () => ask('node', bytes));
    }
    for (const count of [10_000, 100_000]) {
      await printCost(`${figure(count)} waiting`, () => burst(count));
    }
  },
};
