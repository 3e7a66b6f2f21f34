const assert = require('node:assert/strict');
const { version } = require('../../../package.json');
const { NODES, startHub, stopHub } = require('../../support/hub');

const { kiln, meter, pins, dac, strip, digits, reader } = NODES;
const ONE_WAY = { wires: [[]] };

function assertHas(config, wanted) {
  assert.deepEqual(
    Object.fromEntries(Object.keys(wanted).map((key) => [key, config[key]])),
    wanted,
  );
}

describe("spi-home-assistant's entities", () => {
  afterEach(stopHub);

  it('are of one device, which shows the chips and the version', async () => {
    const home = await startHub([kiln, pins], { deviceName: 'Töpferei #1' });
    await home.set('kiln', 'temperature', 22);
    const { temperature, coldJunction, pump, door } = home.entities();
    assertHas(temperature.config.device, {
      name: 'Töpferei #1',
      model: 'MAX31855, MCP23S17',
      sw_version: version,
    });
    assert.deepEqual(pump.config.device, temperature.config.device);
    assertHas(temperature.config, {
      device_class: 'temperature',
      state_class: 'measurement',
      entity_category: undefined,
    });
    assert.equal(temperature.state, 22);
    // The chip resolves a quarter of a degree.
    assert.ok(temperature.config.suggested_display_precision > 0);
    assert.equal(coldJunction.config.entity_category, 'diagnostic');
    assert.deepEqual([pump.component, door.component], ['switch', 'binary_sensor']);
    assert.equal(home.status(), 'connected');
    assert.deepEqual(home.warnings(), []);
  });

  it("have their row's decimals, and totals and counts fit the Energy dashboard", async () => {
    const counter = { pin: 2, name: 'tap', direction: 'count', perPulse: 0.5, unit: 'L' };
    const home = await startHub([meter, { ...pins, pins: [counter] }]);
    const { power, energy, tap } = home.entities();
    assertHas(power.config, { device_class: 'power', suggested_display_precision: 1 });
    assertHas(energy.config, {
      device_class: 'energy',
      state_class: 'total_increasing',
      unit_of_measurement: 'kWh',
    });
    assertHas(tap.config, { device_class: 'water', state_class: 'total_increasing' });
  });

  it("are two for two nodes' values of one name, and only a failed node's are unavailable", async () => {
    const home = await startHub([kiln, { ...kiln, id: 'oven', name: 'Oven' }], ONE_WAY);
    await home.set('kiln', 'temperature', 900);
    await home.set('oven', 'temperature', 180);
    assertHas(home.states(), { 'Kiln temperature': 900, 'Oven temperature': 180 });
    await home.set('oven', 'absent', 1);
    assertHas(home.states(), { 'Kiln temperature': 900, 'Oven temperature': 'unavailable' });
  });

  it('include buttons only for a node that is wired back', async () => {
    const home = await startHub([meter], ONE_WAY);
    assert.deepEqual(Object.keys(home.entities()), ['power', 'energy']);
    await home.deploy([meter], {});
    assert.deepEqual(Object.keys(home.entities()).sort(), [
      'energy',
      'energy reset',
      'power',
      'power clear tare',
      'power tare',
    ]);
  });

  it('come from nodes that send no readings too, through links and other nodes', async () => {
    const home = await startHub([
      { ...dac, channel: 'msg', wires: [['change']] },
      { id: 'change', type: 'change', rules: [], wires: [['from']] },
      { id: 'from', type: 'link out', links: ['to'], wires: [] },
      { id: 'to', type: 'link in', links: ['from'] },
      ...[strip, digits, reader],
    ]);
    const all = home.entities();
    assert.deepEqual(
      Object.fromEntries(Object.entries(all).map(([name, { component }]) => [name, component])),
      { 'Fan A': 'number', 'Fan B': 'number', 'SPI device': 'light', Sign: 'text', tag: 'tag' },
    );
    assertHas(all['Fan A'].config, { min: 0, max: 3.3, step: 0.01, unit_of_measurement: 'V' });
    assertHas(all['SPI device'].config, {
      supported_color_modes: ['rgb'],
      effect_list: ['none', 'rainbow', 'breathe', 'wipe', 'chase'],
    });
  });

  it('scan a card once for each arrival, and leave no scan with the broker', async () => {
    const home = await startHub([reader]);
    const { topic } = home.entities().tag.config;
    for (const isThere of [1, 0, 1]) await home.set('reader', 'card1', isThere);
    await home.send({}, 'reader');
    const scans = home.broker.log.filter(([to]) => to === topic).map(([, uid]) => uid);
    assert.deepEqual(scans, ['a1b2c3d4', 'a1b2c3d4']);
    assert.ok(!home.broker.retained.has(topic));
    assert.equal(home.status(), 'connected');
  });

  it('scan a card once, by however many ways its message comes', async () => {
    const rules = [{ t: 'set', p: 'payload', pt: 'msg', to: '{"pump":true}', tot: 'json' }];
    const home = await startHub([
      { ...reader, wires: [['hub', 'change']] },
      { id: 'change', type: 'change', rules, wires: [['pins']] },
      pins,
    ]);
    const { topic } = home.entities().tag.config;
    await home.set('reader', 'card1', 1);
    assert.equal(home.states().pump, 'ON');
    assert.equal(home.broker.log.filter(([to]) => to === topic).length, 1);
  });

  it('have their tare buttons disabled at first, unless they weigh', async () => {
    const units = { hive: 'kg', weight: 'g', pull: 'N', tilt: 'g', room: '°C' };
    const inputRows = Object.entries(units).map(([name, unit], channel) => ({
      ...{ name, channel, unit, kind: 'volts', gain: 10 },
    }));
    const power = { ...meter.inputRows[0], channel: 7 };
    const home = await startHub([{ ...meter, inputRows: [...inputRows, power] }]);
    const all = Object.entries(home.entities());
    assert.deepEqual(
      all.filter(([, { config }]) => config.enabled_by_default === false).map(([name]) => name),
      ['tilt', 'room', 'power'].flatMap((name) => [`${name} tare`, `${name} clear tare`]),
    );
    assert.ok('hive tare' in home.entities() && 'energy reset' in home.entities());
  });

  it('show what a flow has made of a reading on the way', async () => {
    const rules = [{ t: 'set', p: 'payload.temperature', pt: 'msg', to: '7', tot: 'num' }];
    const home = await startHub([
      { ...kiln, wires: [['change']] },
      { id: 'change', type: 'change', rules },
    ]);
    assert.equal(home.states().temperature, 7);
  });

  it("come from a flow's own readings, in any script, with four sensors for statistics", async () => {
    const home = await startHub([]);
    const payload = JSON.parse(
      '{"温度": 1, "湿度": 2, "a/b": 3, "a+b": 4, "__proto__": 5, "x": 12.41}',
    );
    payload.hum = { min: 1, max: 3, mean: 2, rms: 0.5 };
    await home.send({ payload, units: { 湿度: '%', x: 'g' } });
    assert.deepEqual(home.states(), {
      ...payload,
      hum: 2,
      'hum min': 1,
      'hum max': 3,
      'hum rms': 0.5,
    });
    assert.equal(home.entities().湿度.config.device_class, 'humidity');
    assertHas(home.entities().x.config, {
      device_class: undefined,
      suggested_display_precision: 2,
    });
    await home.send({ payload: { hum: null } });
    assertHas(home.states(), { hum: 'unavailable', 'hum rms': 'unavailable', x: 12.41 });
    await home.send({ payload: { hum: 2 } });
    assert.ok(!('hum rms' in home.states()));
  });

  it('miss no press that is shorter than the gap between two numbers', async () => {
    const home = await startHub([]);
    for (const bell of [false, true, false]) await home.send({ payload: { bell } }, 'hub', 1);
    const topic = home.entities().bell.config.state_topic;
    assert.deepEqual(
      home.broker.log.filter(([to]) => to === topic).map(([, state]) => state),
      ['OFF', 'ON', 'OFF'],
    );
  });

  it('take names, classes, icons and categories from rows, which also hide them', async () => {
    const home = await startHub([kiln, pins]);
    const { unique_id: id } = home.entities().door.config;
    await home.deploy([kiln, pins], {
      entities: [
        {
          entity: 'door',
          name: 'Gate',
          deviceClass: 'garage_door',
          icon: 'mdi:gate',
          category: 'diagnostic',
        },
        { entity: 'Kiln temperature', hide: true },
        { entity: 'coldJunction', deviceClass: 'none', category: 'none' },
      ],
    });
    const all = home.entities();
    assert.deepEqual(Object.keys(all).sort(), ['Gate', 'coldJunction', 'pump']);
    assertHas(all.Gate.config, {
      unique_id: id,
      device_class: 'garage_door',
      icon: 'mdi:gate',
      entity_category: 'diagnostic',
    });
    assertHas(all.coldJunction.config, { device_class: undefined, entity_category: undefined });
  });

  for (const row of [{ deviceClass: 'power' }, { category: 'config' }]) {
    it(`do without ${JSON.stringify(row)}, for which Home Assistant would refuse them`, async () => {
      const home = await startHub([kiln], { entities: [{ entity: 'temperature', ...row }] });
      assert.equal(home.entities().temperature.config.device_class, 'temperature');
      assert.equal(home.status(), 'row does not fit');
    });
  }

  it('are limited in number, and made-up names crowd out none of a node', async () => {
    const home = await startHub([]);
    const names = Array.from({ length: 2000 }, (_, at) => [`value ${at}`, at]);
    await home.send({ payload: Object.fromEntries(names) });
    assert.equal(home.status(), 'too many entities');
    await home.deploy([pins]);
    assert.equal(Object.keys(home.states()).length, 500);
    assert.equal(home.states().pump, 'OFF');
  });
});

describe("spi-home-assistant's status", () => {
  afterEach(stopHub);

  for (const [status, payload] of [
    ['no named reading', 21.5],
    ['no named reading', Buffer.from('hi')],
    ['value left out', { wave: [1, 2, 3] }],
    ['bad name', { ['x'.repeat(101)]: 1 }],
  ]) {
    it(`is "${status}" after a payload of the wrong kind, which is logged once`, async () => {
      const home = await startHub([]);
      for (let time = 0; time < 2; time++) await home.send({ payload });
      assert.deepEqual([home.status(), home.warnings().length, home.states()], [status, 1, {}]);
    });
  }

  it('tells of a switch that no wire leads back to, and of a row that matches nothing', async () => {
    const home = await startHub([pins], ONE_WAY);
    assert.equal(home.status(), 'not wired back');
    await home.deploy([pins], { entities: [{ entity: 'pmup', hide: true }] });
    await home.pass(60_000);
    assert.equal(home.status(), 'unused row');
  });

  it('tells of two switches of one name, until a node is named', async () => {
    const home = await startHub([pins, { ...pins, id: 'twin' }]);
    assert.equal(home.status(), 'same name twice');
    await home.deploy([pins, { ...pins, id: 'twin', name: 'Shed' }]);
    assert.equal(home.status(), 'connected');
  });

  it('takes no notice of what a DAC or a Catch node passes on', async () => {
    const home = await startHub([dac]);
    await home.send({ payload: 1.5 }, 'dac');
    await home.send({ payload: { pump: true }, error: { source: { id: 'pins' } } });
    assert.deepEqual([home.status(), home.states()], ['connected', { Fan: 1.5 }]);
  });

  for (const [status, hub, broker] of [
    ['no broker', { broker: '' }],
    ['not supported', {}, { lacks: 'subscribe' }],
    ['bad settings', { prefix: 'home/#' }],
  ]) {
    it(`is "${status}" if the node cannot start`, async () => {
      const home = await startHub([kiln], hub, broker);
      assert.deepEqual([home.status(), home.broker.log, home.errors], [status, [], []]);
    });
  }
});
