// Counts a meter's pulses on simulated chips. BENCH_SECONDS shortens the 20 s of each run.
const { deploy, nodeById } = require('../support/embedded');
const { playPulses, stallUntil } = require('../support/pulses');
const { sleep } = require('../support/util');
const { ask, print, start } = require('./measure');

const RUN_MS = Number(process.env.BENCH_SECONDS ?? 20) * 1000;
/** A little off 10 a second, so that the pulses pass through every phase of the polls. */
const METER = { widthMs: 30, periodMs: 100.3, count: Math.round(RUN_MS / 100) };

const WAYS = {
  'polled at 50 ms': { chip: 'mcp23s17', intervalMs: 50 },
  'ready line': { chip: 'mcp23s17', readyLine: 'GPIO25' },
  'ready line, debounced': { chip: 'mcp23s17', readyLine: 'GPIO25', debounceMs: 10 },
  '74HC165 at 10 ms': { chip: '74hc165', loadLine: 'GPIO24', intervalMs: 10 },
};

async function count(label, { debounceMs, ...settings }, stallMs) {
  const pins = [{ pin: 0, name: 'meter', direction: 'count', debounceMs }];
  await deploy([]);
  await start([
    { id: 'dev', type: 'spi-device', path: `sim:${settings.chip}` },
    { id: 'pins', type: 'spi-pins', device: 'dev', pins, ...settings, wires: [['out']] },
  ]);
  await ask('pins', { reset: 'meter' });
  const { model } = nodeById('dev').device.ready().port;
  const endMs = playPulses(model, settings.chip === '74hc165' ? 'D0' : 'A0', METER);
  const timer = stallMs && setInterval(() => stallUntil(performance.now() + stallMs), 1000);
  await sleep(endMs - performance.now());
  clearInterval(timer);
  await sleep(200);
  const { payload, limited } = await ask('pins', null);
  const lost = `${METER.count - payload.meter} lost`;
  print(label, `${payload.meter} of ${METER.count}, ${lost}, ${limited ? 'warned' : 'no warning'}`);
}

const eachWay = (stallMs) => async () => {
  for (const [label, settings] of Object.entries(WAYS)) await count(label, settings, stallMs);
};

module.exports = {
  'Pulses of 30 ms, 10 a second': eachWay(0),
  'Pulses while the event loop stalls for 200 ms of each second': eachWay(200),
};
