// The shim's chips that sample by their own clock. test/rig/shim-sensors.h describes them.
const fs = require('node:fs');
const { hex } = require('./util');

const each = (length, read) => (block) =>
  Array.from({ length: block.bytes.length / length }, (_, at) => read(block.bytes, at * length));

const CONVERTER = {
  path: '1.3',
  ready: { line: 'GPIO22', edge: 'falling', kind: 'data' },
  read: { steps: [{ read: 3 }] },
  setRate: (rateHz) => ({ steps: [{ write: hex(`52${rateHz.toString(16).padStart(8, '0')}`) }] }),
  numbersOf: each(3, (bytes, at) => bytes.readUIntBE(at, 3)),
};

const ADS1256 = {
  path: '1.4',
  /** At a gain of 1, the last code is twice the reference of 2.5 V. */
  numbersOf: (volts) => volts.map((one) => Math.round((one * 0x7fffff) / 5)),
};

const ADXL345 = {
  path: '1.2',
  /** 3,200 Hz into an emptied FIFO. */
  setUp: {
    steps: ['2c0f', '3800', '3880', '2d08'].flatMap((text) => [
      { write: hex(text) },
      { deselect: true },
    ]),
  },
  request: {
    read: { steps: [{ write: hex('f2') }, { read: 6 }] },
    rateHz: 3200,
    fifo: {
      level: { steps: [{ transfer: hex('b900') }] },
      entries: (byte) => byte & 63,
      depth: 32,
    },
  },
  numbersOf: each(6, (bytes, at) => bytes[at] + 256 * bytes[at + 2]),
};

/** What the kernel says of this process's bus threads. proc(5) numbers the fields. */
function busThreads() {
  const read = (task, file) => fs.readFileSync(`/proc/self/task/${task}/${file}`, 'utf8');
  return fs
    .readdirSync('/proc/self/task')
    .filter((task) => read(task, 'comm') === 'spi-bus\n')
    .map((task) => {
      const stat = read(task, 'stat').split(' ');
      const sleeps = Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(read(task, 'status'))[1]);
      return { task, state: stat[2], policy: Number(stat[40]), sleeps };
    });
}

module.exports = { ADS1256, ADXL345, CONVERTER, busThreads };
