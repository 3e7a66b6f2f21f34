// Four real WS2812B strips, as a BeagleBone drove them.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { makeModel } = require('../../build/chips/catalog');
const { startNode } = require('../support/flow');
const { sigrok } = require('../support/outside');
const { readWire } = require('../support/wire');

const SAMPLE_HZ = 5e6;
/** The capture's notes say 256, but each frame has 6120 pulses. */
const LEDS = 255;
/** 400 µs at the capture's rate. */
const RESET = '0'.repeat(2000);

// A line is a string with a 0 or a 1 for each sample.
const pulsesOf = (line) => [...line.matchAll(/(1+)(0+)/g)];
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

const bitsOf = (line, hertz) =>
  pulsesOf(line).map(([, high]) => Number((high.length * 1e9) / hertz >= 500));

/** By the capture's notes: green, red, blue. sigrok takes a 1 that was sampled as 600 ns for a 0. */
function coloursIn(line) {
  const bits = bitsOf(line, SAMPLE_HZ).join('');
  const bytes = bits.replace(/(.{8})(.{8})(.{8})/g, '$2$1$3').match(/.{8}/g);
  return Buffer.from(bytes.map((byte) => parseInt(byte, 2)));
}

/** The RGB bytes that sigrok's decoder reads from a line. */
function decode(line, hertz) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ws2812-'));
  try {
    const file = path.join(folder, 'line.bin');
    fs.writeFileSync(file, Uint8Array.from(`${RESET}${line}${RESET}1`, Number));
    const input = ['-i', file, '-I', `binary:numchannels=1:samplerate=${hertz}`];
    const decoder = ['-P', 'rgb_led_ws281x:din=0', '-A', 'rgb_led_ws281x=rgb'];
    const text = execFileSync('sigrok-cli', [...input, ...decoder], { encoding: 'utf8' });
    return Buffer.from(text.match(/(?<=#)\w{6}/g).join(''), 'hex');
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** The mean nanoseconds high for a 0 and for a 1. */
function highsOf(line, hertz) {
  const highs = pulsesOf(line).map(([, high]) => (high.length * 1e9) / hertz);
  return [mean(highs.filter((ns) => ns < 500)), mean(highs.filter((ns) => ns >= 500))];
}

async function sent(colours, settings) {
  const config = { count: LEDS, gamma: false, ...settings };
  const flow = await startNode('ws2812', config, { path: 'sim:ws2812b' });
  await flow.ask(colours);
  const [{ tx, hz }] = readWire().transfers;
  const bytes = [...Buffer.from(tx, 'hex')];
  return { line: bytes.map((byte) => byte.toString(2).padStart(8, '0')).join(''), hz };
}

describe('a capture of real WS2812B strips', () => {
  /** The first whole frames of each strip, as `{ line, colours }`. */
  let frames;
  before(() => {
    const samples = sigrok('led/ws281x/ws281x_4ch_5mhz.sr', '-O', 'binary').slice(0, 200_000);
    frames = [0, 1, 2, 3].flatMap((probe) => {
      const whole = Array.from(samples, (sample) => (sample.charCodeAt(0) >> probe) & 1).join('');
      return whole
        .split(/0{2000,}/)
        .slice(1, 3)
        .map((line) => ({ line: `${line}0`, colours: coloursIn(`${line}0`) }));
    });
    assert.deepEqual(
      frames.map(({ colours }) => colours.length),
      Array(8).fill(3 * LEDS),
    );
  });

  // Samples are 200 ns apart, which only the WS2812's windows are wide enough for.
  it('lights a simulated strip in its colours', () => {
    for (const { line, colours } of frames) {
      const mosi = Uint8Array.from((line + RESET).match(/.{8}/g), (byte) => parseInt(byte, 2));
      const chip = makeModel('sim:ws2812');
      chip.exchange(mosi, new Uint8Array(mosi.length), { speedHz: SAMPLE_HZ, mode: 0, atUs: 0 });
      assert.deepEqual(Buffer.from(chip.view().leds), colours);
    }
  });

  for (const symbolBits of [3, 4, 8]) {
    it(`has the bits that the node sends for those colours, in symbols of ${symbolBits}`, async () => {
      const count = symbolBits === 8 ? 128 : LEDS;
      for (const frame of frames) {
        const { line, hz } = await sent(frame.colours.subarray(0, 3 * count), {
          symbolBits,
          count,
        });
        assert.deepEqual(bitsOf(line, hz), bitsOf(frame.line, SAMPLE_HZ).slice(0, 24 * count));
      }
    });
  }

  it("has pulses within 75 ns of the node's in symbols of 8, which sigrok reads alike", async () => {
    const colours = frames[0].colours.subarray(0, 3 * 128);
    const { line, hz } = await sent(colours, { symbolBits: 8, count: 128 });
    const theirs = highsOf(frames[0].line, SAMPLE_HZ);
    highsOf(line, hz).forEach((ns, bit) => {
      assert.ok(Math.abs(ns - theirs[bit]) <= 75, `${ns} ns against ${theirs[bit]}`);
    });
    assert.deepEqual(decode(line, hz), colours);
  });
});
