const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ROUNDS, ask, figure, median, print, start } = require('./measure');

const UPDATES = 10_000;
const wave = (n) => Math.round(500 + 400 * Math.sin(n / 7)) / 10;

const PANELS = {
  text: wave,
  rows: (n) => ({ temperature: wave(n), humidity: 48, pressure: 1013.2 }),
  ...Object.fromEntries(
    ['number', 'bar', 'gauge', 'trend'].map((style) => [
      style,
      (n) => ({ value: wave(n), title: 'Tank', unit: '%', style }),
    ]),
  ),
};

/** The simulated chip's work is counted too, as the shim has no display. */
const startScreen = () =>
  start([
    { id: 'dev', type: 'spi-device', path: 'sim:st7789', speedHz: 60e6 },
    { id: 'screen', type: 'spi-display', device: 'dev', chip: 'st7789' },
  ]);

/** The CPU of all threads, in ms, for each of `count` messages. */
async function update(payload, count) {
  const before = process.cpuUsage();
  for (let n = 0; n < count; n++) await ask('screen', payload(n));
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / count;
}

/** A scene with a sensor's noise, which makes the file as large as a phone's. */
function photograph(file) {
  const scene = '-size 1000x750 -seed 1 plasma:fractal -resize 400% -attenuate 0.4 +noise Gaussian';
  execFileSync('convert', [...`${scene} -quality 90 -sampling-factor 2x2`.split(' '), file]);
}

/** In a process of its own, as the peak of memory is a whole process's. */
function ours(file) {
  const script = path.join(__dirname, 'photograph.js');
  return JSON.parse(execFileSync(process.execPath, [script, file], { encoding: 'utf8' }));
}

function imageMagick(...options) {
  const measure = `
import os, subprocess, sys, time
start = time.monotonic()
usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)[2]
print([(time.monotonic() - start) * 1000, usage.ru_maxrss / 1000])`;
  const command = ['convert', ...options, '-resize', '320x240', 'rgb:/dev/null'];
  const [ms, mb] = JSON.parse(spawnSync('python3', ['-c', measure, ...command]).stdout);
  return { ms, mb };
}

module.exports = {
  'A 12-megapixel JPEG for a 320×240 display'() {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'photograph-'));
    const file = path.join(folder, 'photograph.jpg');
    photograph(file);
    print('the file', `${figure(fs.statSync(file).size / 1e6)} MB`);
    const runs = Array.from({ length: ROUNDS }, () => {
      const { first, later } = ours(file);
      return {
        'ours, the first': first,
        'ours, later ones': later,
        'ImageMagick, whole': imageMagick(file),
        'ImageMagick, reduced': imageMagick('-define', 'jpeg:size=320x240', file),
      };
    });
    for (const name of Object.keys(runs[0])) {
      const [ms, mb] = ['ms', 'mb'].map((key) => median(runs.map((run) => run[name][key])));
      print(name, `${figure(ms)} ms, ${figure(mb)} MB more at the peak`);
    }
    fs.rmSync(folder, { recursive: true });
  },

  async 'A changed value on a 240×320 display'() {
    await startScreen();
    for (const [name, payload] of Object.entries(PANELS)) {
      await update(payload, 120);
      const rounds = [];
      while (rounds.length < ROUNDS) rounds.push(await update(payload, 40));
      print(name, `${figure(median(rounds))} ms of CPU`);
    }
  },

  async [`Memory over ${figure(UPDATES)} updates of a display`]() {
    await startScreen();
    const panels = Object.values(PANELS);
    const sizes = [];
    for (let part = 0; part <= 5; part++) {
      await update((n) => panels[Math.floor(n / 100) % panels.length](n), UPDATES / 5);
      global.gc();
      sizes.push(figure(process.memoryUsage.rss() / 1e6));
    }
    print(`after each ${figure(UPDATES / 5)}`, `${sizes.join(', ')} MB`);
  },
};
