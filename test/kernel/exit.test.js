const assert = require('node:assert/strict');
const { voltsOf } = require('../support/dac');
const { device, startMortal } = require('../support/dying');
const { useModelBus } = require('../support/model-bus');
const { out } = require('../support/pins');
const { until } = require('../support/util');
const { clearWire, readWire, rig } = require('../support/wire');

describe('outputs on the kernel rig, when a rejected promise ends Node-RED', () => {
  const bus = useModelBus();
  let nodeRed;
  let isUnplugged = false;
  afterEach(async () => {
    await nodeRed?.bury();
    if (isUnplugged) rig('plug');
  });

  it('go safe on a shared expander and behind a select line, though a device has gone', async () => {
    const expander = bus().add('mcp23s17', 0);
    const dac = bus().add('mcp4822', 23);
    const pins = (id, pin, settings) => ({
      id,
      type: 'spi-pins',
      device: 'expander',
      chip: 'mcp23s17',
      pins: [pin],
      ...settings,
    });
    nodeRed = await startMortal(
      [
        device('usb', '2.0'),
        device('expander', '4.0'),
        device('selected', '4.1', { csLine: 'GPIO23' }),
        device('slow', '0.2', { speedHz: 10_000 }),
        device('beside', '0.1'),
      ],
      [
        { id: 'gone', type: 'spi-dac', device: 'usb' },
        pins('pump', out(0, 'pump')),
        pins('valve', out(1, 'valve', { invert: true })),
        pins('lamp', out(2, 'lamp'), { safeOnStop: false }),
        { id: 'dac', type: 'spi-dac', device: 'selected', chip: 'mcp4822', safe: 1000 },
        { id: 'hog', type: 'spi-xfer', device: 'slow' },
        { id: 'late', type: 'spi-dac', device: 'beside', safe: 5 },
      ],
    );
    const levels = () =>
      expander
        .view()
        .lamps.slice(0, 3)
        .map(({ level }) => level);
    for (const id of ['pump', 'valve', 'lamp']) await nodeRed.send(id, { [id]: true });
    await nodeRed.send('dac', 4000);
    await until(() => levels().join() === '1,0,1' && voltsOf(dac)[0] === 2);
    rig('unplug');
    isUnplugged = true;
    clearWire();
    // Each ioctl takes over 3 s.
    await nodeRed.send('hog', Array(4000).fill(0xaa), 100);
    await until(() => readWire().assertions.some(({ line }) => line === 6));

    assert.equal(await nodeRed.slip(), 1);
    await until(() => levels().join() === '0,1,1' && voltsOf(dac)[0] === 0.5);
    const { assertions, stillSelected } = readWire();
    const onBus0 = assertions.filter(({ line }) => line === 7 || line === 6);
    assert.deepEqual(onBus0.at(-1), { line: 7, tx: '3005', released: true });
    assert.ok(onBus0.length < 100);
    assert.deepEqual(stillSelected, []);
  });
});
