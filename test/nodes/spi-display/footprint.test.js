const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');

// In a process of its own, as resident memory is a whole process's.
const SCRIPT = `
  const { Renderer } = require('../../../build/spi-display/render/renderer');
  const { BLACK, WHITE, easel } = require('../../support/pictures');
  const canvas = { view: { width: 128, height: 64 }, foreground: WHITE, background: BLACK, isMono: true };
  const { read } = easel(128, 64, canvas);
  const renderer = new Renderer(canvas, new AbortController().signal, () => {});
  const before = process.memoryUsage.rss();
  (async () => {
    for (let n = 0; n < 200; n++) await renderer.draw(read({ temperature: n / 10, humidity: 48 }));
    console.log(String((process.memoryUsage.rss() - before) / 1e6));
  })();`;

describe('a panel on a monochrome screen', () => {
  it('does not take the memory that optimising resvg would', function () {
    this.timeout(120_000);
    const mb = parseFloat(execFileSync(process.execPath, ['-e', SCRIPT], { cwd: __dirname }));
    // About 30 MB, and over 100 with V8's optimiser.
    assert.ok(mb < 65, `${mb} MB`);
  });
});
