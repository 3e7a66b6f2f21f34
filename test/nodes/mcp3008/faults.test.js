const assert = require('node:assert/strict');
const { startNode } = require('../../support/flow');
const { assertNear, setControls } = require('../../support/sensor');
const { until } = require('../../support/util');

const start = (settings, path = `sim:${settings.chip ?? 'mcp3008'}`, device = {}) =>
  startNode('mcp3008', settings, { path, ...device });
const named = (inputRows, settings) => ({ output: 'named', inputRows, ...settings });

/** The warnings that have been logged by the end of one more reading. */
async function doubts(flow) {
  await flow.send();
  return flow.warnings();
}

describe("mcp3008's wiring", () => {
  for (const chip of ['mcp3002', 'mcp3008', 'mcp3202', 'mcp3208', 'mcp3304']) {
    it(`warns while the reply of an ${chip} is the request, and not for a sound 0 V`, async () => {
      for (const settings of [
        { output: 'volts', channel: '0,1', samples: 3 },
        named([{ name: 'v', channel: 1 }], { differential: true }),
      ]) {
        const flow = await start({ chip, ...settings });
        setControls(flow.chip(), { input0: 0, input1: 0 });
        assert.equal(await doubts(flow), '');
        flow.chip().exchange = (mosi, miso) => miso.set(mosi);
        assert.match(await doubts(flow), /reply is the request/);
      }
    });
  }

  it('shows a jumper in the status of a stream, until it is taken off', async () => {
    const flow = await start({ stream: true, rateHz: 1000, samples: 10 }, 'sim:loopback');
    await until(() => flow.status()?.includes('reply is the request'));
    flow.chip().exchange = (_mosi, miso) => miso.set([0xff, 0xf8, 7]);
    await until(() => flow.statuses.at(-1).fill !== 'yellow');
  });

  it('warns of a MISO that is stuck low, from the start or later', async () => {
    const stuck = (_mosi, miso) => miso.fill(0);
    const several = await start({ channel: '0,1' });
    several.chip().exchange = stuck;
    assert.match(await doubts(several), /MISO is stuck low/);

    const one = await start({});
    one.chip().exchange = stuck;
    assert.equal(await doubts(one), '');
    for (let reading = 0; reading < 10; reading++) await one.send();
    assert.match(await doubts(one), /MISO is stuck low/);

    const later = await start({});
    assert.equal(await doubts(later), '');
    later.chip().exchange = stuck;
    assert.match(await doubts(later), /MISO is stuck low/);
  });

  it('lets a potentiometer go to its end on a line that idles low', async () => {
    const flow = await start({});
    for (const code of [200, ...Array(12).fill(0)]) {
      flow.chip().exchange = (_mosi, miso) => miso.set([0, 0, code]);
      assert.equal(await doubts(flow), '');
    }
  });
});

describe("mcp3008's RMS", () => {
  const MAINS = { name: 'power', kind: 'mains', ampsPerVolt: 30, unit: 'W' };

  it('gives the watts of a simulated clamp, and lists a clipped one as limited', async () => {
    const flow = await start(named([MAINS], { samples: 400, rateHz: 2000 }), 'sim:mcp3008-mains');
    // 145 codes at the peak are 9.91 A, or 2,280 W at 230 V.
    const sound = await flow.send();
    assert.deepEqual([sound.limited, sound.faults], [undefined, undefined]);
    assertNear(sound.payload, { power: 2280 }, 10);
    setControls(flow.chip(), { input0: 0 });
    assert.deepEqual((await flow.send()).limited, ['power']);
  });

  it('warns of a Rate that the bus cannot keep', async () => {
    const settings = named([MAINS], { samples: 1000, rateHz: 10_000 });
    const flow = await start(settings, 'sim:mcp3008-mains', { speedHz: 100e3 });
    assert.match(await doubts(flow), /missed their time/);
  });

  it('says that its samples are not paced', async () => {
    const flow = await start(named([MAINS], { samples: 16 }), 'sim:mcp3008-mains');
    assert.match((await flow.send()).faults.power, /Set a Rate/);
    const plain = await start({ samples: 16, reduce: 'rms' }, 'sim:mcp3008-mains');
    assert.match(await doubts(plain), /^CH0: .*Set a Rate/);
  });
});

describe("a simulated MCP3xxx's faults", () => {
  it('break each probe of the garden, which then reads a code short of the rail', async () => {
    const rows = [
      { name: 'soil', kind: 'points', points: '[[780, 0], [310, 100]]', railIsFault: true },
      { name: 'air', channel: 1, kind: 'thermistor' },
      { name: 'battery', channel: 2, gain: 5, validMin: 9 },
    ];
    for (const fault of ['open', 'short']) {
      const flow = await start(named(rows, { samples: 9 }), 'sim:mcp3008-garden');
      for (const [input, { name }] of rows.entries()) {
        flow.chip().setControl(`${fault}${input}`, 1);
        assert.deepEqual(Object.keys((await flow.send()).faults), [name]);
        flow.chip().setControl(`${fault}${input}`, 0);
      }
    }
    const flow = await start({ channel: 1 }, 'sim:mcp3008-garden');
    setControls(flow.chip(), { noise: 0, open1: 1 });
    assert.equal(await flow.ask(), 1022);
  });

  it('break a loop either way', async () => {
    const row = { name: 'tank', kind: 'loop', shuntOhms: 150, min: 0, max: 2 };
    const flow = await start(named([row], { chip: 'mcp3208' }), 'sim:mcp3208-loops');
    setControls(flow.chip(), { open0: 1 });
    assert.match((await flow.send()).faults.tank, /a wire is broken/);
    setControls(flow.chip(), { open0: 0, short0: 1 });
    assert.match((await flow.send()).faults.tank, /shorted/);
  });

  it('take the chip away', async () => {
    const flow = await start({});
    setControls(flow.chip(), { absent: 1 });
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
  });

  // 1.5 µs of sampling are 0.74 time constants of 101 kΩ and 20 pF, which charge it to 52.4%.
  it('leave a weak source no time at full speed, and enough at a low one', async () => {
    for (const [speedHz, code] of [
      [1e6, 524],
      [50e3, 1000],
    ]) {
      const flow = await start({}, 'sim:mcp3008', { speedHz });
      setControls(flow.chip(), { input0: 1000, source: 100 });
      assert.equal(await flow.ask(), code);
    }
  });
});
