// A form's live codes from a real device that is not deployed. Runs on the shim and on the kernel.
const assert = require('node:assert/strict');
const { startNodeRed } = require('../support/node-red');
const { clearWire, readWire } = require('../support/wire');

describe('live codes of a device that is not deployed', () => {
  let nodeRed;
  before(async () => {
    const at = { z: 'tab', x: 1, y: 1 };
    const flows = [
      { id: 'tab', type: 'tab' },
      { id: 'board', type: 'spi-device', path: '0.2' },
      { id: 'relays', type: 'spi-write', device: 'board', ...at },
      { id: 'air', type: 'spi-device', path: '0.3' },
      { id: 'weather', type: 'spi-sensor', chip: 'bme280', device: 'air', ...at },
      { id: 'adc', type: 'spi-device', path: '1.1' },
      { id: 'levels', type: 'mcp3008', chip: 'mcp3208', device: 'adc', ...at },
    ];
    nodeRed = await startNodeRed({ flows, env: { ADC: '/dev/spidev0.0' } });
  });
  after(() => nodeRed.stop());

  async function ask(device, node, type = 'mcp3008') {
    const body = { node: { id: 'new', device: 'new', ...node }, device, taps: [{ channel: 3 }] };
    return (await nodeRed.post(`/spidev/${type}/codes`, body)).json();
  }

  it('come from its chip, also when two forms ask at once', async () => {
    const answers = await Promise.all([ask({ path: '0.0' }), ask({ path: '${ADC}' })]);
    for (const { codes } of answers) assert.deepEqual(codes, [Array(9).fill(341)]);
  });

  it('come through a deployed device that reaches the same chip', async () => {
    const { codes } = await ask({ path: '/dev/spidev1.1' }, { chip: 'mcp3208' });
    assert.deepEqual(codes, [Array(9).fill(1365)]);
    assert.doesNotMatch(nodeRed.log, /\[(error|warn)\] \[(spi-device|mcp3008)/);
  });

  it('send nothing to a chip that a deployed node knows as another kind', async () => {
    clearWire();
    for (const [answer, reason] of [
      [await ask({ path: '/dev/spidev0.2' }), /spi-write/],
      [await ask({ path: '/dev/spidev0.3' }, { chip: 'ads1220' }, 'spi-sensor'), /bme280/],
      [await ask({ path: '1.1', csHigh: true }), /other chip-select polarity/],
    ]) {
      assert.match(answer.error.message, reason);
    }
    assert.deepEqual(readWire().transfers, []);
  });

  it('say why a device cannot be opened', async () => {
    assert.equal((await ask({ path: '/dev/spidev9.9' })).error.code, 'ENOENT');
  });
});
