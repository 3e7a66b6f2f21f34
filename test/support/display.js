// Images for the display tests, and ways to start, drive and look at a simulated screen.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { startNode } = require('./flow');
const { pattern } = require('./util');
const { clearWire } = require('./wire');

const IMAGES = path.join(__dirname, '..', 'fixtures', 'images');
/** The one that test/fixtures/images/make uses. */
const BACKGROUND = '#204060';
/** The most that RGB565 loses of an 8-bit value. */
const RGB565_ERROR = 7;

const image = (name) => fs.readFileSync(path.join(IMAGES, name));

const svg = (body, attributes = '') =>
  `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${body}</svg>`;

/** An SVG that would take hours: each of its 10,000 circles is filled with noise, then blurred. */
const ENDLESS_SVG = svg(
  '<filter id="f"><feTurbulence baseFrequency=".1" numOctaves="900"/><feGaussianBlur stdDeviation="9"/></filter>' +
    '<circle r="200" filter="url(#f)"/>'.repeat(10_000),
);

/** Starts a simulated display that has been set up and has drawn once, so the wire is quiet. */
async function startDisplay(settings = {}, device = {}) {
  const { chip = 'st7789' } = settings;
  const flow = await startNode(
    'spi-display',
    { chip, ...settings },
    { path: `sim:${chip}`, speedHz: 6e7, ...device },
  );
  await flow.ask({ fill: 'black' });
  flow.outputs.length = 0;
  return flow;
}

/** The RGB of the simulated glass, or of a part of it. */
function screen(flow, { x = 0, y = 0, width, height } = {}) {
  const picture = flow.chip().view().picture;
  const rows = Array.from({ length: height ?? picture.height }, (_, row) => {
    const from = ((y + row) * picture.width + x) * 3;
    return picture.rgb.subarray(from, from + (width ?? picture.width) * 3);
  });
  return Buffer.concat(rows);
}

const pixel = (flow, x, y) => [...screen(flow, { x, y, width: 1, height: 1 })];

/** The edges of all that is not black, or undefined. `right` and `bottom` are just outside. */
function ink(flow) {
  const { width, rgb } = flow.chip().view().picture;
  let box;
  for (let at = 0; at < rgb.length; at++) {
    if (!rgb[at]) continue;
    const [x, y] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width)];
    box ??= { left: x, top: y, right: 0, bottom: 0 };
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x + 1);
    box.bottom = y + 1;
  }
  return box;
}

function assertShows(actual, expected, decoderError = 0) {
  assert.equal(actual.length, expected.length);
  const at = actual.findIndex(
    (value, i) => Math.abs(value - expected[i]) > RGB565_ERROR + decoderError,
  );
  assert.equal(at, -1, `Pixel ${Math.floor(at / 3)} has ${actual[at]} for ${expected[at]}`);
}

/** Starts a display on `sim:NAME`, with the wire log running from before its set-up, and clears it. */
async function startModule(name, settings = {}) {
  clearWire();
  const flow = await startNode(
    'spi-display',
    { chip: name.split('-')[0], ...settings },
    { path: `sim:${name}`, speedHz: 6e7 },
    { opened: false },
  );
  await flow.ask({ fill: 'black' });
  return flow;
}

/** Rows of `#` for a lit pixel and `.` for a dark one. */
function rowsOf({ width, height, rgb }) {
  const row = (y) =>
    Array.from({ length: width }, (_, x) => (rgb[(y * width + x) * 3] ? '#' : '.'));
  return Array.from({ length: height }, (_, y) => row(y).join(''));
}

const shownBy = (chip) => rowsOf(chip.view().picture);

/** A black and white picture with no symmetry. */
function speckles(width, height, seed = 1) {
  const rgb = [...pattern(width * height, seed)].flatMap((byte) =>
    Array(3).fill(byte & 128 && 255),
  );
  return { width, height, rgb: Buffer.from(rgb) };
}

/** The hex of each seven-segment digit, from the left. */
const segmentsOf = (chip) =>
  Buffer.from(chip.lit().flat().reverse()).toString('hex').match(/../g).join(' ');

/** Selects the chip and sends it these bytes, with D/C at `level`. */
function play(chip, level, bytes, atUs = 0) {
  chip.setLine?.('dc', level, atUs);
  chip.select?.(atUs);
  chip.exchange(Buffer.from(bytes), Buffer.alloc(bytes.length), { speedHz: 1e6, mode: 0, atUs });
  chip.deselect?.(atUs);
}

module.exports = {
  IMAGES,
  BACKGROUND,
  ENDLESS_SVG,
  image,
  svg,
  startDisplay,
  screen,
  pixel,
  ink,
  assertShows,
  startModule,
  rowsOf,
  shownBy,
  speckles,
  segmentsOf,
  play,
};
