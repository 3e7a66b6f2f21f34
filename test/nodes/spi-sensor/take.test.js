// The samples behind the form's Take, in a real Node-RED.
const assert = require('node:assert/strict');
const { startNodeRed } = require('../../support/node-red');
const { until } = require('../../support/util');

const SCALE = { chip: 'ads1220', gain: 128, vref: 3.3, reference: 'supply', rateHz: 90 };
const TAP = { channel: 0, against: 1 };
const FLOWS = [
  { id: 'tab', type: 'tab' },
  { id: 'idle', type: 'spi-device', path: 'sim:ads1220-load-cell' },
  { id: 'busy', type: 'spi-device', path: 'sim:ads1220-load-cell' },
  {
    ...{ id: 'scale', type: 'spi-sensor', z: 'tab', x: 0, y: 0, device: 'busy', ...SCALE },
    ...{ inputRows: [{ ...TAP, name: 'bridge' }], readyLine: 'GPIO17', samples: 2 },
  },
];

describe("a Take on spi-sensor's converters", () => {
  let nodeRed;
  before(async () => (nodeRed = await startNodeRed({ flows: FLOWS })));
  after(() => nodeRed.stop());

  async function codesOf(device, take) {
    const body = { node: { device, ...SCALE }, taps: [TAP], take };
    return (await (await nodeRed.post('/spidev/spi-sensor/codes', body)).json()).codes?.[0];
  }
  // 3.3 mV at a gain of 128 is 0.128 of the 3.3 V reference, and of 2 ** 23.
  const isHalfLoad = (code) => Math.abs(code - 1073742) < 2000;

  it('has over a second of samples, where a live view has three', async () => {
    const [live, taken] = [await codesOf('idle', false), await codesOf('idle', true)];
    assert.equal(live.length, 3);
    assert.ok(taken.length > 90 && taken.every(isHalfLoad));
  });

  it("gathers a running stream's blocks, and leaves it running", async () => {
    await until(async () => (await codesOf('busy', false))?.length === 2);
    const taken = await codesOf('busy', true);
    assert.ok(taken.length > 2 && taken.every(isHalfLoad));
    assert.doesNotMatch(nodeRed.log, /\[error\]/);
  });
});
