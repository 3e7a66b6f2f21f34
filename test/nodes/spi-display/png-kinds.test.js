// Every kind of PNG that the specification allows, written here from known samples.
const assert = require('node:assert/strict');
const { deflateSync, gzipSync } = require('node:zlib');
const { loadMagick } = require('../../../build/spi-display/render/photo/magick');
const { drawPhoto } = require('../../../build/spi-display/render/photo/photo');
const { loadResvg } = require('../../../build/spi-display/render/resvg');

/** By colour type: the samples in a pixel, and the depths. */
const TYPES = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  3: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};
/** Each pass's first column and row, and its steps across and down. */
const ADAM7 = ['0088', '4088', '0448', '2044', '0224', '1022', '0112'];

const words = (size, values) =>
  Buffer.from(values.map((value) => value.toString(16).padStart(size * 2, '0')).join(''), 'hex');

function chunk(type, data) {
  const body = Buffer.concat([Buffer.from(type), data]);
  // gzip ends in the same CRC.
  return Buffer.concat([words(4, [data.length]), body, gzipSync(body).subarray(-8, -4).reverse()]);
}

function png({ type, depth, size, isInterlaced, isKeyed, extra }) {
  const max = 2 ** depth - 1;
  // At 16 bits, the second pixel differs from the first, which is the colour key, in the low bit only.
  const samplesAt = (x, y) =>
    Array.from({ length: TYPES[type][0] }, (_, n) =>
      depth === 16 && x < 2 && y === 0
        ? 0x8080 + x
        : (x * 7919 + y * 24_133 + n * 15_661 + 1) % (max + 1),
    );
  const entry = (index) => [
    (index * 37) % 256,
    255 - index,
    (index * 101) % 256,
    isKeyed ? (index * 85) % 256 : 255,
  ];
  const key = samplesAt(0, 0);
  const rgbaAt = (x, y) => {
    const samples = samplesAt(x, y);
    if (type === 3) return entry(samples[0]);
    const [first, ...rest] = samples.map((sample) => (sample * 255) / max);
    const alpha = type & 4 ? rest.pop() : isKeyed && `${samples}` === `${key}` ? 0 : 255;
    return [first, rest[0] ?? first, rest[1] ?? first, alpha];
  };

  const rows = [];
  for (const pass of isInterlaced ? ADAM7 : ['0011']) {
    const [left, top, across, down] = [...pass].map(Number);
    for (let y = top; y < size && left < size; y += down) {
      let bits = '';
      for (let x = left; x < size; x += across) {
        for (const sample of samplesAt(x, y)) bits += sample.toString(2).padStart(depth, '0');
      }
      rows.push(0, ...bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
    }
  }
  const palette = type === 3 ? Array.from({ length: max + 1 }, (_, index) => entry(index)) : [];
  const transparency = type === 3 ? Buffer.from(palette.map((colour) => colour[3])) : words(2, key);
  const file = Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk(
      'IHDR',
      Buffer.concat([words(4, [size, size]), Buffer.of(depth, type, 0, 0, Number(isInterlaced))]),
    ),
    ...(extra ? [chunk(...extra)] : []),
    ...(type === 3
      ? [chunk('PLTE', Buffer.from(palette.flatMap((colour) => colour.slice(0, 3))))]
      : []),
    ...(isKeyed ? [chunk('tRNS', transparency)] : []),
    chunk('IDAT', deflateSync(Buffer.from(rows))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
  return { file, rgbaAt };
}

function check(kind) {
  const { file, rgbaAt } = png(kind);
  const { size } = kind;
  const { rgba } = drawPhoto('png', file, { width: size, height: size });
  for (let at = 0; at < size * size; at++) {
    const expected = rgbaAt(at % size, Math.floor(at / size));
    const actual = [...rgba.subarray(at * 4, at * 4 + 4)];
    const isNear = (value, n) => Math.abs(value - expected[n]) <= 1 || (n < 3 && !expected[3]);
    assert.ok(
      actual.every(isNear),
      `${JSON.stringify(kind)}: pixel ${at} is ${actual}, not ${expected}`,
    );
  }
}

describe('a PNG', () => {
  const kinds = Object.entries(TYPES).flatMap(([type, [, depths]]) =>
    depths.map((depth) => ({ type: Number(type), depth, size: 9, isInterlaced: false })),
  );
  before(() => Promise.all([loadMagick(), loadResvg()]));

  it('has its samples at each colour type, depth and size, interlaced or not', () => {
    for (const kind of kinds) {
      for (const size of [1, 3, 9]) {
        for (const isInterlaced of [false, true]) check({ ...kind, size, isInterlaced });
      }
    }
  });

  it('is transparent just where its colour key or palette says', () => {
    for (const kind of kinds.filter(({ type }) => type < 4)) check({ ...kind, isKeyed: true });
  });

  it('is not changed by a gamma, a white point, a pixel shape or an offset', () => {
    for (const kind of kinds) {
      for (const extra of [
        ['gAMA', words(4, [35_000])],
        ['gAMA', words(4, [100_000])],
        ['gAMA', words(4, [250_000])],
        ['cHRM', words(4, [31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6000])],
        [
          'sBIT',
          Buffer.alloc(kind.type === 3 ? 3 : TYPES[kind.type][0], Math.ceil(kind.depth * 0.6)),
        ],
        ['pHYs', Buffer.concat([words(4, [4, 1]), Buffer.of(0)])],
        ['oFFs', Buffer.concat([words(4, [3, 2]), Buffer.of(0)])],
      ]) {
        check({ ...kind, extra });
      }
    }
  });
});
