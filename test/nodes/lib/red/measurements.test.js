// Names, smoothing, tares, totals and value outputs, through each node that measures.
const assert = require('node:assert/strict');
const { newUserDir, startFlow, startNode } = require('../../../support/flow');
const { sleep, until } = require('../../../support/util');
const { clearWire, readWire } = require('../../../support/wire');

/** Its value is the code. */
const ROW = {
  channel: 0,
  name: 'weight',
  kind: 'points',
  points: [
    [0, 0],
    [1023, 1023],
  ],
  unit: 'g',
};
const POWER = { ...ROW, name: 'power', unit: 'kW', total: 'energy' };

async function start(rows, settings = {}, options = {}) {
  const all = { output: 'named', inputRows: rows, ...settings };
  const flow = await startNode('mcp3008', all, { path: 'sim:mcp3008' }, options);
  flow.put = (code, channel = 0) => flow.chip().setControl(`input${channel}`, code);
  return flow;
}

const warningsOf = (flow) =>
  flow
    .node('node')
    .warn.args.filter((_, at) => flow.node('node').warn.thisValues[at].id === 'node')
    .flat();

describe('a named reading', () => {
  it('tells which node sent it, and the decimals of each value', async () => {
    const flow = await start([{ ...ROW, decimals: 2 }], { name: 'Scale' });
    const { spi } = await flow.send();
    assert.deepEqual(spi, { node: 'node', name: 'Scale', decimals: { weight: 2 } });
  });

  for (const [type, chip, names, expected] of [
    ['spi-temperature', 'max31855', { temperature: 'kiln' }, ['kiln', 'coldJunction']],
    ['spi-sensor', 'bmp280', '{"pressure": "air"}', ['temperature', 'air']],
    ['spi-sensor', 'adxl345', { x: 'y', y: 'x' }, ['y', 'x', 'z']],
  ]) {
    it(`has the new names of a ${chip}'s values, with their units`, async () => {
      const flow = await startNode(type, { chip, names, output: 'named' }, { path: `sim:${chip}` });
      const { payload, units } = await flow.send();
      assert.deepEqual([Object.keys(payload), Object.keys(units)], [expected, expected]);
    });
  }

  for (const [names, message] of [
    [{ humidity: 'damp' }, /temperature, pressure/],
    [{ pressure: 'temperature' }, /name of its own/],
    ['kiln', /an object/],
  ]) {
    it(`refuses the names ${JSON.stringify(names)}`, async () => {
      const flow = await startNode('spi-sensor', { chip: 'bmp280', names }, { path: 'sim:bmp280' });
      await assert.rejects(flow.ask(), { code: 'SPI_BAD_CONFIG', message });
    });
  }
});

describe('an output for each value', () => {
  it('sends the bare value in order, and nothing for one at fault', async () => {
    const loop = { channel: 1, name: 'tank', kind: 'loop', shuntOhms: 150, min: 0, max: 100 };
    const ports = ['p1', 'p2', 'p3'];
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:mcp3008' },
      {
        ...{ id: 'node', type: 'mcp3008', output: 'named', valuePorts: true },
        inputRows: [POWER, loop],
        wires: [['out'], ...ports.map((id) => [id])],
      },
      ...ports.map((id) => ({ id, type: 'helper' })),
    ]);
    const got = ports.map(() => []);
    ports.forEach((id, at) =>
      flow.node(id).on('input', ({ topic, payload, unit }) => got[at].push([topic, payload, unit])),
    );
    flow.chip().setControl('input0', 7);
    flow.chip().setControl('input1', 0);
    assert.deepEqual(await flow.ask(), { power: 7, energy: 0, tank: null });
    assert.deepEqual(got, [[['power', 7, 'kW']], [['energy', 0, 'kWh']], []]);
  });
});

describe('a tare', () => {
  it('makes the present value zero, until it is reset', async () => {
    const flow = await start([ROW], { deadband: 1000 });
    flow.put(200);
    assert.deepEqual(await flow.ask(), { weight: 200 });
    assert.deepEqual(await flow.ask({ tare: 'weight' }), { weight: 0 });
    flow.put(700);
    assert.deepEqual(await flow.ask('{"reset": "weight"}'), { weight: 700 });
    assert.deepEqual(await flow.ask(Buffer.from('{"Tare": " weight"}')), { weight: 0 });
  });

  it('does not lag behind with the smoothing', async () => {
    const flow = await start([ROW], { smoothMs: '1 h' });
    flow.put(0);
    await flow.ask();
    flow.put(300);
    assert.ok((await flow.ask()).weight < 10);
    assert.deepEqual(await flow.ask({ tare: 'weight' }), { weight: 0 });
    assert.deepEqual(await flow.ask(), { weight: 0 });
  });

  it("works on a stream, but not on a paused one's old value", async () => {
    const flow = await start([ROW], { stream: true, rateHz: 200, samples: 4 });
    flow.put(200);
    await until(() => flow.outputs.at(-1)?.payload.weight === 200);
    flow.node('node').receive({ payload: { tare: 'weight' } });
    flow.put(250);
    await until(() => flow.outputs.at(-1).payload.weight === 50);
    flow.node('node').receive({ payload: false });
    await assert.rejects(flow.ask({ tare: 'weight' }), { message: /not being read/ });
  });

  it('works on a value that a chip fixes, by its new name', async () => {
    const settings = { chip: 'bmp280', names: { pressure: 'air' } };
    const flow = await startNode('spi-sensor', settings, { path: 'sim:bmp280' });
    assert.equal((await flow.ask({ tare: 'air' })).air, 0);
  });

  it('is refused for a value at fault, which leaves every tare as it was', async () => {
    const flow = await start([ROW, { channel: 1, name: 'probe', kind: 'thermistor' }]);
    flow.put(200);
    flow.put(1023, 1);
    await assert.rejects(flow.ask({ tare: ['weight', 'probe'] }), { message: /not tared.*open/ });
    assert.equal((await flow.ask()).weight, 200);
  });

  it('is refused for an unknown name before anything is sent', async () => {
    const flow = await start([POWER]);
    clearWire();
    for (const payload of [
      { tare: 'powr' },
      { tare: 'energy' },
      { tare: true },
      { tare: [] },
      { reset: null },
    ]) {
      await assert.rejects(flow.ask(payload), {
        code: 'SPI_BAD_INPUT',
        message: /"power"|"energy"/,
      });
    }
    assert.deepEqual(readWire().sent, []);
  });

  it("takes a button's plain words", async () => {
    const flow = await start([ROW]);
    flow.put(200);
    assert.deepEqual(await flow.ask('Tare'), { weight: 0 });
    assert.deepEqual(await flow.ask('reset weight'), { weight: 200 });
  });

  it("is not asked for by a word that could mean either row, or by another node's reading", async () => {
    const flow = await start([ROW, { ...ROW, name: 'again' }]);
    flow.put(200);
    assert.deepEqual(await flow.ask('tare'), { weight: 200, again: 200 });
    assert.match(warningsOf(flow).join(), /\{"tare":"weight"\}/);
    const { payload } = await flow.send({ payload: { reset: true }, units: {} });
    assert.deepEqual(payload, { weight: 200, again: 200 });
  });

  for (const [change, row, expected] of [
    ['a deploy', ROW, { weight: 50 }],
    ['a new name', { ...ROW, name: 'flour', decimals: 0 }, { flour: 50 }],
    ['a move to another channel', { ...ROW, channel: 3 }, { weight: 50 }],
    ['no new row in another place', { ...ROW, channel: 3, name: 'other' }, { other: 250 }],
  ]) {
    it(`follows ${change}`, async () => {
      const userDir = newUserDir();
      let flow = await start([ROW], {}, { userDir });
      flow.put(200);
      await flow.ask({ tare: 'weight' });
      flow = await start([row], {}, { userDir });
      flow.put(250, row.channel);
      assert.deepEqual(await flow.ask(), expected);
    });
  }

  it('does not pass to a later row in the place of a deleted one', async () => {
    const userDir = newUserDir();
    let flow = await start([ROW], {}, { userDir });
    flow.put(200);
    await flow.ask({ tare: 'weight' });
    await start([{ ...ROW, channel: 1, name: 'other' }], {}, { userDir });
    flow = await start([{ ...ROW, name: 'later' }], {}, { userDir });
    flow.put(200);
    assert.deepEqual(await flow.ask(), { later: 200 });
  });

  for (const change of [{ position: 'high' }, { reduce: 'rms' }]) {
    it(`is dropped by the change ${JSON.stringify(change)}`, async () => {
      const [userDir, row] = [newUserDir(), { channel: 0, name: 'probe', kind: 'thermistor' }];
      await (await start([row], {}, { userDir })).ask({ tare: 'probe' });
      const flow = await start([{ ...row, ...change }], {}, { userDir });
      await flow.ask();
      assert.match(warningsOf(flow).join(), /tare is no longer used/);
    });
  }

  it('is not used under another calibration, and the status says so until the next', async () => {
    const userDir = newUserDir();
    let flow = await start([ROW], {}, { userDir });
    flow.put(200);
    await flow.ask({ tare: 'weight' });
    flow = await start(
      [
        {
          ...ROW,
          points: [
            [0, 0],
            [1023, 2046],
          ],
        },
      ],
      {},
      { userDir },
    );
    flow.put(200);
    assert.deepEqual(await flow.ask(), { weight: 400 });
    await until(() => /needs a new tare/.test(flow.status()));
    await flow.ask({ tare: 'weight' });
    await until(() => flow.status() === 'weight 0 g (simulated)');
  });
});

describe('a total', () => {
  it("counts a stream's samples, and starts from 0 after a reset", async () => {
    const flow = await start([POWER], { stream: true, rateHz: 1000, samples: 100 });
    flow.put(360);
    const steady = () => flow.outputs.filter(({ payload }) => payload.power === 360);
    await until(() => steady().length >= 4);
    // 360 kW for a tenth of a second is 0.01 kWh.
    const [first, second] = steady().map(({ payload }) => payload.energy);
    assert.ok(Math.abs(second - first - 0.01) < 0.0005, `${first} and then ${second}`);
    const seen = flow.outputs.length;
    flow.node('node').receive({ payload: { reset: 'energy' } });
    await until(() => flow.outputs.slice(seen).some(({ payload }) => payload.energy < 0.011));
  });

  it('is named in the error for a reset of its row, which has no tare', async () => {
    await assert.rejects((await start([POWER])).ask({ reset: 'power' }), {
      message: /"reset":"energy"/,
    });
  });

  it('adds nothing for the time in which its chip failed', async () => {
    const flow = await start([POWER]);
    flow.put(1000);
    const { exchange } = flow.chip();
    const before = (await flow.ask()).energy;
    flow.chip().exchange = () => {};
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
    await sleep(50);
    flow.chip().exchange = exchange;
    assert.equal((await flow.ask()).energy, before);
    await sleep(50);
    assert.ok((await flow.ask()).energy > before);
  });

  for (const [row, message] of [
    [{ ...POWER, unit: 'g' }, /Only a rate/],
    [{ ...POWER, total: 'power' }, /Row 1 has the same/],
  ]) {
    it(`is refused for ${row.unit} under the name ${row.total}`, async () => {
      await assert.rejects((await start([row])).ask(), { code: 'SPI_BAD_CONFIG', message });
    });
  }
});

describe('smoothing', () => {
  it("takes a row's own time in place of the node's, and starts afresh after a fault", async () => {
    const probe = { channel: 1, name: 'probe', kind: 'thermistor', decimals: 0 };
    const flow = await start([{ ...ROW, smoothMs: 0 }, probe], { smoothMs: '1 h' });
    const read = (weight, code) => (flow.put(weight), flow.put(code, 1), flow.ask());
    assert.deepEqual(await read(0, 512), { weight: 0, probe: 25 });
    assert.deepEqual(await read(900, 270), { weight: 900, probe: 25 });
    assert.equal((await read(900, 1023)).probe, null);
    // A 10 kΩ thermistor of beta 3950 has 3.59 kΩ at 50 °C.
    assert.equal((await read(900, 270)).probe, 50);
  });

  it('works on plain numbers too', async () => {
    const settings = { chip: 'max31855', smoothMs: '1 h' };
    const flow = await startNode('spi-temperature', settings, { path: 'sim:max31855' });
    assert.equal(await flow.ask(), 25);
    flow.chip().setControl('temperature', 125);
    assert.ok((await flow.ask()) < 26);
  });

  it('warns of a time that was meant in seconds', async () => {
    const flow = await start([ROW], { smoothMs: '5', intervalMs: '1 s' });
    await until(() => /smoothing too short/.test(flow.status()));
  });

  it('says that it cannot smooth a list of samples', async () => {
    const flow = await start([ROW], { smoothMs: 100, samples: 2, reduce: 'none' });
    await flow.ask();
    await until(() => /weight is not smoothed/.test(flow.status()));
  });
});

describe('a valid range', () => {
  it("makes a described chip's value a fault beyond either end", async () => {
    const values = [{ name: 'level', type: 'uint8', byte: 0, validMin: 16, validMax: 32 }];
    const description = { read: [{ write: 'F2' }, { read: 2 }], values };
    const flow = await startNode(
      'spi-sensor',
      { chip: 'custom', description },
      { path: 'sim:custom' },
    );
    for (const [byte, level] of [
      ['0F', null],
      ['10', 16],
      ['20', 32],
      ['21', null],
    ]) {
      flow.chip().setText('reply', `F2: ${byte} 01`);
      assert.deepEqual(await flow.ask(), { level });
    }
  });

  it("is the chip's own on a BME680, as on a BME280", async () => {
    const flow = await startNode('spi-sensor', { chip: 'bme680' }, { path: 'sim:bme680' });
    flow.chip().setControl('temperature', 140);
    const { payload, faults } = await flow.send();
    assert.equal(payload.temperature, null);
    assert.match(faults.temperature, /far outside/);
  });
});
