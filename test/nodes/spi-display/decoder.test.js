const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { loadMagick } = require('../../../build/spi-display/render/photo/magick');
const { image } = require('../../support/display');

describe('the picture decoders', () => {
  it('read no format but those that the manual names', async () => {
    await loadMagick();
    const { MagickImage } = require('@imagemagick/magick-wasm');
    assert.equal(MagickImage.create(image('rgb.png')).width, 24);
    assert.throws(() => MagickImage.create(Buffer.from('P1 1 1 0 ')), /policy|NotAuthorized/);
  });

  // V8 turns SIMD off with SSE 4.1, as it does on a Pi Zero for want of NEON.
  if (process.arch === 'x64') {
    it('need no SIMD', () => {
      const files = ['@imagemagick/magick-wasm/magick.wasm', '@resvg/resvg-wasm/index_bg.wasm'];
      const script =
        'process.argv.slice(1).map((file) => WebAssembly.validate(fs.readFileSync(file))).join()';
      const options = [
        '--no-enable-sse4-1',
        '-p',
        script,
        ...files.map((file) => require.resolve(file)),
      ];
      assert.equal(execFileSync(process.execPath, options, { encoding: 'utf8' }), 'true,true\n');
    });
  }
});
