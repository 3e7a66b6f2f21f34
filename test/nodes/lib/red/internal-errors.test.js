// A mistake of our own is reported as that, with what is needed to find it.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const helper = require('node-red-node-test-helper');
const { logErrorsAsText } = require('../../../../build/lib/red/node/plain-errors');
const { noChip, toSpiError } = require('../../../../build/lib/values/errors');
const { Renderer } = require('../../../../build/spi-display/render/renderer');
const { image } = require('../../../support/display');
const { loadFlow, startNode } = require('../../../support/flow');
const { until } = require('../../../support/util');

/** Makes the next transfer on a device meet a TypeError. */
function plantMistake({ device }) {
  device.state.port.run = function mistaken() {
    return null.length;
  };
}

describe('an error that was not expected', () => {
  it('reaches a Catch node as SPI_INTERNAL, with its stack and its cause', async () => {
    const flow = await startNode('spi-xfer', {}, { path: 'sim:loopback' });
    plantMistake(flow.node('dev'));
    await assert.rejects(flow.ask([1]), { code: 'SPI_INTERNAL', message: /not in your flow/ });
    const [{ error }] = flow.errors;
    assert.match(error.stack, /^TypeError: .*\n.*mistaken/);
    assert.equal(error.cause.name, 'TypeError');
  });

  it('is logged with its stack where there is no Catch node', async () => {
    await loadFlow([
      { id: 'tab', type: 'tab' },
      { id: 'dev', type: 'spi-device', path: 'sim:loopback' },
      { id: 'node', type: 'spi-xfer', device: 'dev', z: 'tab', x: 1, y: 1 },
    ]);
    await until(() => helper.getNode('dev').device.state.kind === 'ready');
    plantMistake(helper.getNode('dev'));
    helper.getNode('node').receive({ payload: [1] });
    const isError = ({ id, level }) => id === 'node' && level === helper.log().ERROR;
    const { msg } = await until(() => helper.log().args.flat().find(isError));
    assert.match(msg, /\(SPI_INTERNAL\)\nTypeError: .*\n.*mistaken/);
  });

  it('is not blamed on a message that has an unreadable part elsewhere', async () => {
    const flow = await startNode('spi-xfer', {}, { path: 'sim:loopback' });
    flow.node('dev').device.backlog.addJob = () => null.length;
    const aside = Object.defineProperty({}, 'a', { enumerable: true, get: assert.fail });
    const handle = flow.node('node')._inputCallback;
    const error = await new Promise((done) => handle({ payload: [1], aside }, () => {}, done));
    assert.equal(error.code, 'SPI_INTERNAL');
  });

  it("is not blamed on the picture when it is in a display's thread", async () => {
    const stop = new AbortController();
    const canvasWithNoView = {};
    const renderer = new Renderer(canvasWithNoView, stop.signal, assert.fail);
    const artwork = { kind: 'png', bytes: new Uint8Array(image('rgb.png')) };
    await assert.rejects(renderer.draw(artwork), { code: 'SPI_INTERNAL', stack: /^TypeError/ });
    stop.abort();
  });

  it("keeps the kernel's errno, but not a code of Node's own", () => {
    const withCode = (code) => toSpiError(Object.assign(new Error('No'), { code })).code;
    assert.deepEqual(['EIO', 'ERR_OUT_OF_RANGE'].map(withCode), ['EIO', 'SPI_INTERNAL']);
    assert.equal(toSpiError(undefined).code, 'SPI_INTERNAL');
  });

  it('names a line of the source with --enable-source-maps', () => {
    const runtime = JSON.stringify(require.resolve('../../../../dist/runtime'));
    const code = `try { require(${runtime})['lib/chip/steps']().passes(); } catch ({ stack }) { console.log(stack); }`;
    const stack = execFileSync(process.execPath, ['--enable-source-maps', '-e', code]).toString();
    assert.match(stack, /nodes.lib.chip.steps\.ts:\d+/);
  });
});

describe('errors as plain text', () => {
  const [error, msg] = [noChip('No chip answers.'), { _msgid: '1' }];

  /** What Node-RED's own `node.error` is given. */
  function reportedWith(_flow) {
    const calls = [];
    const node = { _flow, error: (...given) => calls.push(given) };
    logErrorsAsText(node);
    node.error(error, msg);
    return calls;
  }

  it('logs as text only what no Catch node took', () => {
    assert.deepEqual(reportedWith({ handleError: () => true }), []);
    assert.deepEqual(reportedWith({ handleError: () => false }), [
      ['No chip answers. (SPI_NO_CHIP)'],
    ]);
  });

  it('reports in the usual way on a Node-RED that lacks the private method', () => {
    for (const flow of [undefined, {}, { handleError: true }]) {
      assert.deepEqual(reportedWith(flow), [[error, msg]]);
    }
  });
});
