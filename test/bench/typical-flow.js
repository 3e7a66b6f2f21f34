// usage: node --expose-gc typical-flow.js ours|bare [SECONDS]
// Runs a sensor, a relay and an OLED, or Node-RED without this package, and prints what that took.
const fs = require('node:fs');
const { RED, deploy, footprint, nodeById, startEmbedded } = require('../support/embedded');
const { sleep } = require('../support/util');

const PICTURES = 1000;
const RELAY = { pin: 0, name: 'alarm', direction: 'out', follows: 'x', onAt: 0.6, offAt: 0.4 };

/** The shim's accelerometer counts its samples, so the panel keeps changing and the relay switches. */
const FLOW = [
  { id: 'a', type: 'spi-device', path: '1.2', speedHz: 1e6 },
  { id: 'b', type: 'spi-device', path: '0.3', speedHz: 1e6 },
  { id: 'c', type: 'spi-device', path: '0.2', speedHz: 8e6 },
  {
    id: 'sensor',
    type: 'spi-sensor',
    device: 'a',
    chip: 'adxl345',
    intervalMs: 1000,
    wires: [['relay', 'oled']],
  },
  { id: 'relay', type: 'spi-pins', device: 'b', chip: '74hc595', pins: [RELAY], wires: [] },
  { id: 'oled', type: 'spi-display', device: 'c', chip: 'ssd1306', dcLine: 'GPIO25' },
];

/** Passes over the timed readings, or ours would pile up and the display would skip most. */
function drawReading() {
  return new Promise((resolve) => {
    nodeById('out').onMessage = ({ isAsked }) => isAsked && resolve();
    nodeById('sensor').receive({ isAsked: true });
  });
}

function fail(error) {
  console.error(error);
  process.exit(1);
}

async function main(isOurs, seconds) {
  await startEmbedded({ linked: isOurs });
  RED.log.addHandler({ emit: (_, { level, msg }) => level <= RED.log.WARN && fail(msg) });
  await deploy(isOurs ? FLOW : []);
  const startedMs = performance.now();
  if (isOurs) await drawReading();
  const drawnMs = performance.now();
  // First as many pictures as a quarter of an hour brings, and then the flow's own pace.
  for (let n = 0; isOurs && seconds > 0 && n < PICTURES; n++) await drawReading();
  await sleep(seconds * 1000);
  const peakKb = Number(/^VmHWM:\s*(\d+)/m.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]);
  console.log(JSON.stringify({ startedMs, drawnMs, peakMb: peakKb / 976.5625, ...footprint() }));
  await RED.stop();
}

main(process.argv[2] === 'ours', Number(process.argv[3] ?? 0)).catch(fail);
