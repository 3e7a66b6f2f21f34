// Bus 1 of the shim, under the name of a Raspberry Pi 5's driver and the release of its kernel.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const { startCapture } = require('../../build/sidebar/capture');
const { startFlow, startNode, stopFlow } = require('../support/flow');
const { hex, pattern, until } = require('../support/util');
const { clearWire, readWire } = require('../support/wire');

const DRIVER = '/sys/class/spi_master/spi1/device/driver';

function bindTo(driver) {
  fs.unlinkSync(DRIVER);
  fs.symlinkSync(`/sys/bus/platform/drivers/${driver}`, DRIVER);
}

const device = (id, path, mode = 0) => ({ id, type: 'spi-device', path, mode });
const ADC = [device('dev', '1.1'), { id: 'adc', type: 'mcp3008', chip: 'mcp3208', channel: 3 }];
const ADXL345 = [
  device('of sensor', '1.2'),
  { id: 'sensor', type: 'spi-sensor', chip: 'adxl345', device: 'of sensor' },
];
const modesOnWire = () => [...new Set(readWire().transfers.map(({ mode }) => mode))];

describe('on a Raspberry Pi 5', () => {
  const { release } = os;
  beforeEach(() => bindTo('dw_spi_mmio'));
  afterEach(async () => {
    await stopFlow();
    bindTo('spi-bcm2835');
    os.release = release;
  });

  for (const [driver, modes] of Object.entries({ dw_spi_mmio: [3], 'spi-bcm2835': [0, 3] })) {
    it(`an MCP3208 beside an ADXL345 leaves ${driver} with the modes ${modes}`, async () => {
      bindTo(driver);
      const flow = await startFlow([...ADC, ...ADXL345]);
      await flow.send({}, 'sensor');
      clearWire();
      assert.equal(await flow.ask(null, 'adc'), 1365);
      await flow.send({}, 'sensor');
      assert.deepEqual(modesOnWire(), modes);
      assert.equal(flow.warnings('adc') + flow.warnings('sensor'), '');
    });
  }

  for (const [driver, mode] of Object.entries({ dw_spi_mmio: 3, 'spi-bcm2835': 0 })) {
    it(`the sidebar is given mode ${mode} for that MCP3208 on ${driver}, as on the wire`, async () => {
      bindTo(driver);
      const stream = { ...ADC[1], id: 'stream', stream: true, rateHz: 100, samples: 1 };
      const flow = await startFlow([...ADC, stream, ...ADXL345]);
      const { device: observed } = flow.node('dev');
      const captured = {};
      observed.observer = (transaction, { nodeId }) => {
        const finish = startCapture(transaction, observed);
        return ({ bytes }) => (captured[nodeId] = finish(bytes).mode);
      };
      await flow.send({}, 'sensor');
      await flow.ask(null, 'adc');
      assert.equal(captured.adc, mode);
      delete captured.stream;
      await until(() => captured.stream === mode);
      const ofAdc = readWire().transfers.filter((transfer) => transfer.device === 'spi1.1');
      assert.equal(ofAdc.at(-1).mode, mode);
    });
  }

  it('a running stream takes the polarity of a later chip, until its device closes', async () => {
    const stream = { ...ADC[1], stream: true, rateHz: 100, samples: 1 };
    const writer = { id: 'node', type: 'spi-write', device: 'echo' };
    const flow = await startFlow([ADC[0], stream, device('echo', '1.0', 3), writer]);
    const reaches = (mode) => until(() => readWire().transfers.at(-1)?.mode === mode);
    await reaches(0);
    await flow.ask(1);
    const written = readWire().transfers.length;
    await until(() => readWire().transfers.length > written);
    assert.equal(readWire().transfers.at(-1).mode, 3);
    await flow.node('echo').device.close();
    await reaches(0);
  });

  it('chips that cannot agree warn for as long as both run', async () => {
    const flow = await startFlow([
      ...ADC,
      ...ADXL345,
      device('echo', '1.0'),
      { id: 'node', type: 'spi-write', device: 'echo' },
    ]);
    for (const id of ['sensor', 'node', 'adc', 'sensor']) await flow.ask(1, id);
    await until(() => ['node', 'sensor'].every((id) => /mixed modes/.test(flow.status(id))));
    assert.match(flow.warnings('sensor'), /^This node uses mode 3, .*1\.0\) uses mode 0.* line\.$/);
    assert.equal(flow.warnings('adc'), '');
    await flow.node('node').close();
    await until(() => !/mixed modes/.test(flow.status('sensor')));
  });

  for (const [kernel, hasBuffer] of [
    ['6.6.51+rpt-rpi-2712', true],
    ['6.12.25+rpt-rpi-2712', false],
  ]) {
    it(`a write on ${kernel} has ${hasBuffer ? 'a' : 'no'} buffer for its reply`, async () => {
      os.release = () => kernel;
      for (const halfDuplex of [false, true]) {
        const flow = await startNode('spi-xfer', {}, { path: '1.0', speedHz: '20M', halfDuplex });
        const long = pattern(10_000);
        const steps = [{ read: 3000 }, { write: long }, { write: hex('12') }, { read: 2 }];
        assert.deepEqual(await flow.ask(steps), [Buffer.alloc(3000), Buffer.alloc(2)]);
        const { transfers, sent } = readWire();
        assert.equal(sent.length, 1);
        assert.ok(sent[0].includes(`${long.toString('hex')}12`));
        assert.equal(
          transfers.every(({ rx }) => rx !== undefined),
          hasBuffer,
        );
      }
    });
  }

  it("a strip's frame still fits one transfer there", async () => {
    os.release = () => '6.6.74+rpt-rpi-2712';
    const flow = await startNode('ws2812', { count: 300 }, { path: '1.0' });
    await flow.ask('red');
    const { transfers, ioctls } = readWire();
    assert.equal(transfers.length, ioctls);
    for (const { length, rx } of transfers) assert.ok(length > 300 * 12 && rx !== undefined);
  });
});
