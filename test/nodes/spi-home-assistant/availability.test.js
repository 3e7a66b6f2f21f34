const assert = require('node:assert/strict');
const { NODES, WILL, startHub, stopHub } = require('../../support/hub');

const { kiln, meter, pins, dac, strip, digits } = NODES;
const ONE_WAY = { wires: [[]] };
const GONE = 'unavailable';
const names = (home) => Object.keys(home.states()).sort();

describe('an entity in Home Assistant', () => {
  afterEach(stopHub);

  it('is unavailable from a fault to the next good value, but not for a bad message', async () => {
    const home = await startHub([{ ...kiln, deadband: 50 }, pins]);
    const before = home.states();
    await home.send({ payload: { pmup: true } }, 'pins');
    await home.set('kiln', 'open', 1);
    assert.deepEqual([home.states().temperature, home.states().pump], [GONE, 'OFF']);
    await home.set('kiln', 'open', 0);
    for (const id of ['kiln', 'pins']) {
      await home.set(id, 'absent', 1);
      await home.pass(2000);
      assert.deepEqual(
        [home.states().coldJunction === GONE, home.states().pump === GONE],
        [id === 'kiln', id === 'pins'],
      );
      await home.set(id, 'absent', 0);
      await home.pass(2000);
      assert.deepEqual(home.states(), before);
    }
  });

  it('is unavailable while its value is only a bound', async () => {
    const home = await startHub([]);
    await home.send({ payload: { weight: 500 }, limited: ['weight'] });
    assert.equal(home.states().weight, GONE);
  });

  it('stays through a deadband, and goes when its node is no longer asked', async () => {
    const home = await startHub([{ ...kiln, intervalMs: '', deadband: 50 }], ONE_WAY);
    for (let reading = 0; reading < 4; reading++) {
      await home.send({}, 'kiln');
      await home.pass(29_000);
    }
    await home.pass(55_000);
    assert.notEqual(home.states().temperature, GONE);
    await home.pass(10_000);
    assert.equal(home.states().temperature, GONE);
    await home.send({}, 'kiln');
    assert.notEqual(home.states().temperature, GONE);
  });

  it('goes when something on the way holds back its news', async () => {
    const nodes = [
      { ...kiln, wires: [['gate']] },
      { id: 'gate', type: 'gate' },
    ];
    const home = await startHub(nodes, { ...ONE_WAY, staleMs: '5 s' });
    await home.send({ isShut: true }, 'gate');
    await home.pass(10_000);
    assert.notEqual(home.states().temperature, GONE);
    await home.set('kiln', 'temperature', 300);
    await home.pass(7000);
    assert.equal(home.states().temperature, GONE);
  });

  it('goes at once for a fault that something on the way holds back', async () => {
    const home = await startHub([
      { ...kiln, wires: [['gate']] },
      { id: 'gate', type: 'gate' },
    ]);
    await home.send({ isShut: true }, 'gate');
    await home.set('kiln', 'open', 1);
    await home.pass();
    assert.deepEqual([home.states().temperature, home.states().coldJunction], [GONE, 25]);
  });

  for (const [staleMs, state] of [
    ['', GONE],
    [0, 1],
  ]) {
    it(`of a flow's own is ${state} after silence, with Too old after "${staleMs}"`, async () => {
      const home = await startHub([], { staleMs });
      for (let time = 0; time < 2; time++) await home.send({ payload: { level: 1 } });
      await home.pass(62_000);
      assert.equal(home.states().level, state);
    });
  }

  it('has its state repeated well before it expires, but not while it is unavailable', async () => {
    const home = await startHub([kiln], ONE_WAY);
    await home.set('kiln', 'open', 1);
    const { temperature, coldJunction } = home.entities();
    home.broker.log.length = 0;
    await home.pass((coldJunction.config.expire_after * 1000) / 3);
    const count = ({ config }) =>
      home.broker.log.filter(([to]) => to === config.state_topic).length;
    assert.deepEqual([count(temperature), count(coldJunction)], [0, 1]);
  });

  it('has its state repeated soon after a new announcement, which makes it expire', async () => {
    const home = await startHub([kiln]);
    await home.pass(5000);
    const { state_topic: stateTopic } = home.entities().temperature.config;
    await home.deploy([kiln, pins]);
    await home.pass(2000);
    const topics = home.broker.log.map(([topic]) => topic);
    const announcedAt = topics.findLastIndex((topic) => /temperature-\w+\/config$/.test(topic));
    assert.ok(topics.includes(stateTopic, announcedAt));
  });

  it('of a DAC is unavailable after a failed write, and can then be tried again', async () => {
    const home = await startHub([dac]);
    const { exchange } = home.chip('dac');
    home.chip('dac').exchange = () => {
      throw Object.assign(new Error('The bus failed'), { code: 'EIO' });
    };
    await home.command('Fan', '2');
    assert.equal(home.states().Fan, GONE);
    home.chip('dac').exchange = exchange;
    await home.pass(31_000);
    assert.equal(home.states().Fan, 'unknown');
    await home.command('Fan', '2');
    assert.equal(home.states().Fan, 2);
  });

  it('is unavailable after a deploy until it has been read', async () => {
    const home = await startHub([kiln], ONE_WAY);
    await home.deploy([{ ...kiln, intervalMs: '' }]);
    assert.deepEqual(home.states(), { temperature: GONE, coldJunction: GONE });
  });

  for (const type of ['full', 'flows', 'nodes']) {
    it(`is removed with its row, its wire or its node, on a deploy of type ${type}`, async () => {
      const home = await startHub([kiln, meter, dac], ONE_WAY);
      const renamed = { ...kiln, names: { temperature: 'glaze' } };
      await home.deploy([renamed, { ...meter, wires: [[]] }], ONE_WAY, type);
      assert.deepEqual(names(home), ['coldJunction', 'glaze']);
      await home.deploy([renamed], null, type);
      assert.deepEqual([...home.broker.retained.keys()], [WILL.topic]);
    });
  }

  it("of a flow's own goes with its sender, but not with an edit elsewhere", async () => {
    const sender = { id: 'sender', type: 'gate' };
    const home = await startHub([sender, pins], { staleMs: 0 });
    await home.send({ payload: { level: 1 } }, 'sender');
    await home.deploy([sender, pins, { id: 'other', type: 'gate', wires: [[]] }]);
    await home.deploy([sender, pins]);
    assert.equal(home.states().level, 1);
    await home.deploy([pins]);
    assert.deepEqual([home.states().level, home.states().pump], [GONE, 'OFF']);
  });

  it('that came by way of a display goes when the wire to that is cut', async () => {
    const steady = { ...kiln, deadband: 50, wires: [['digits']] };
    const home = await startHub([steady, digits]);
    await home.deploy([steady, { ...digits, name: 'Board' }]);
    assert.equal(home.states().temperature, 25);
    await home.deploy([{ ...steady, wires: [[]] }, digits]);
    assert.equal(home.states().temperature, GONE);
  });

  it('of a strip that may still be lit from before is unknown until it is set', async () => {
    const home = await startHub([{ ...strip, blankOnStop: false }]);
    const state = () => home.states()['SPI device'].state;
    await home.command('SPI device', '{"state":"ON"}');
    await home.deploy([{ ...strip, blankOnStop: false, count: 9 }]);
    assert.equal(state(), null);
    await home.command('SPI device', '{"state":"OFF"}');
    assert.equal(state(), 'OFF');
  });

  it('is only unavailable while its node, or the hub, is disabled or has bad settings', async () => {
    const home = await startHub([pins]);
    for (const [node, hub] of [[{ d: true }], [{ intervalMs: 'soon' }], [{}, { d: true }]]) {
      await home.deploy([{ ...pins, ...node }], hub);
      assert.deepEqual(home.states(), { pump: GONE, door: GONE });
    }
  });

  it('moves with the prefix and with the Device ID, and leaves nothing behind', async () => {
    const home = await startHub([pins]);
    await home.deploy([pins], { deviceId: 'shed' });
    await home.deploy([pins], { deviceId: 'shed', prefix: 'other' });
    const strays = [...home.broker.retained.keys()].filter(
      (topic) => !/^(spidev\/shed|other\/\w+\/spidev_shed|pi)\//.test(topic),
    );
    assert.deepEqual(strays, []);
    assert.equal(
      [...home.broker.retained.keys()].filter((topic) => topic.endsWith('/config')).length,
      2,
    );
  });

  it('is removed by another hub if its own was deleted while Node-RED was stopped', async () => {
    const home = await startHub([pins]);
    const left = new Map(home.broker.retained);
    await home.deploy([], null);
    home.broker.retained = left;
    await home.deploy([{ id: 'other', type: 'spi-home-assistant', broker: 'broker' }], null);
    assert.deepEqual(home.states(), {});
  });

  it("is left alone by a second hub, which may not have the first's Device ID", async () => {
    const other = { id: 'other', type: 'spi-home-assistant', broker: 'broker', wires: [[]] };
    const home = await startHub([pins], { deviceId: 'shed' });
    await home.deploy([pins, { ...kiln, wires: [['other']] }, other]);
    const { pump, temperature } = home.entities();
    assert.notDeepEqual(pump.config.device.identifiers, temperature.config.device.identifiers);
    assert.ok(!Object.values(home.states()).includes(GONE));
    await home.deploy([pins, { ...other, deviceId: 'shed' }]);
    assert.deepEqual([home.status('other'), home.states().pump], ['bad settings', 'OFF']);
  });

  it('is not touched by a damaged list at the broker, and a twin is noticed', async () => {
    const home = await startHub([pins], { deviceId: 'shed' });
    const topic = 'spidev/shed/entities';
    const own = JSON.parse(home.broker.retained.get(topic));
    const entities = [null, { key: '#', component: 'x', node: '', value: '' }];
    for (const junk of ['{', '[]', JSON.stringify({ ...own, node: 'gone', entities })]) {
      home.broker.publish('spidev/junk/entities', junk, true);
      await home.deploy([pins], undefined, 'full');
    }
    assert.ok(home.broker.log.every(([to]) => !to.includes('#')));
    assert.deepEqual([home.status(), home.states().pump], ['connected', 'OFF']);
    home.broker.publish(topic, JSON.stringify({ ...own, run: 'another' }), true);
    await home.pass();
    assert.equal(home.status(), 'device ID taken');
  });
});

describe("the broker node's last will", () => {
  afterEach(stopHub);

  it('is followed with its own topic and words', async () => {
    const will = { topic: 'tele/pi/LWT', payload: 'Dead', retain: true };
    const home = await startHub([pins], {}, { will, birth: { ...will, payload: 'Alive' } });
    assert.deepEqual(home.entities().pump.config.availability[0], {
      topic: will.topic,
      payload_available: 'Alive',
      payload_not_available: 'Dead',
    });
    assert.equal(home.states().pump, 'OFF');
  });

  for (const [what, will, status] of [
    ['missing', undefined, 'no last will'],
    ["on Home Assistant's own topic", { ...WILL, topic: 'homeassistant/status' }, 'no last will'],
    ['not retained', { ...WILL, retain: false }, 'last will not retained'],
  ]) {
    it(`is warned of if it is ${what}`, async () => {
      const home = await startHub([pins], {}, { will });
      assert.deepEqual([home.status(), home.states().pump], [status, 'OFF']);
    });
  }
});
