// A SABRE Lite in QEMU, with Node-RED running on it. Its flash chip is kept in a file. The board
// only prints: QEMU 7.2's serial port stops receiving once this kernel has had a few characters.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const readline = require('node:readline');
const { newFolder, root, run } = require('../support/packages');
const { until } = require('../support/util');
const { makeInitrd } = require('./initrd');

/** Only a guard against hanging, at many times what the whole run takes. */
const LIMIT_MS = 20 * 60_000;

const KERNEL_OPTIONS =
  'console=ttymxc1 quiet nosmp cpuidle.off=1 mitigations=off cryptomgr.notests';

function startQemu(flows, flashFile) {
  const system = run(root, [path.join(__dirname, 'fetch')]);
  const kernel = fs.readdirSync(`${system}/boot`).find((file) => file.startsWith('vmlinuz-'));
  const trees = `${system}/usr/lib/${kernel.replace('vmlinuz', 'linux-image')}`;
  const options = [
    ...['-M', 'sabrelite', '-smp', '1', '-m', '512'],
    // The board's clock counts instructions, 4 ns each, so a busy host changes nothing on the board.
    ...['-icount', 'shift=2,sleep=off'],
    ...['-display', 'none', '-monitor', 'none', '-nic', 'none'],
    ...['-kernel', `${system}/boot/${kernel}`, '-dtb', `${trees}/imx6q-sabrelite.dtb`],
    ...['-initrd', makeInitrd(system, flows)],
    ...['-append', KERNEL_OPTIONS],
    ...['-drive', `if=mtd,format=raw,file=${flashFile}`],
    ...['-serial', 'null', '-serial', 'stdio'],
  ];
  const stdio = ['ignore', 'pipe', 'pipe'];
  return spawn('qemu-system-arm', options, { stdio, timeout: LIMIT_MS, killSignal: 'SIGKILL' });
}

/** `flows` must have a `trials` node. The chip starts with the bytes of `contents`. */
function startBoard(flows, contents) {
  const flashFile = path.join(newFolder(), 'flash');
  fs.writeFileSync(flashFile, contents);
  const qemu = startQemu(flows, flashFile);
  let hasEnded = false;
  const ended = once(qemu, 'close').finally(() => (hasEnded = true));
  process.on('exit', () => qemu.kill('SIGKILL'));

  let log = '';
  const results = new Map();
  qemu.stderr.on('data', (text) => (log += text));
  readline.createInterface({ input: qemu.stdout }).on('line', (line) => {
    log += `${line.slice(0, 500)}\n`;
    // As when `init` ends. The board cannot reset itself or turn itself off.
    if (line.includes('Kernel panic')) hasEnded = true;
    if (!line.startsWith('board: ')) return;
    const { name, result } = JSON.parse(line.slice('board: '.length));
    results.set(name, result);
  });

  return {
    /** Waits for the result of a trial in nodes/trials.js, or for Node-RED's status as `exit N`. */
    async result(name) {
      await until(() => results.has(name) || hasEnded, name, Infinity);
      if (!results.has(name)) throw new Error(`The board ended with no "${name}":\n${log}`);
      return results.get(name);
    },
    flash: () => fs.readFileSync(flashFile),
    stop() {
      qemu.kill('SIGKILL');
      return ended;
    },
  };
}

module.exports = { startBoard };
