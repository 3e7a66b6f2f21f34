// What the Home Assistant subflow does, for any copy of it.
const assert = require('node:assert/strict');
const vm = require('node:vm');
const { startSaved } = require('../support/example');
const { entitiesOf } = require('../support/home-assistant');
const { until } = require('../support/util');

const copyIn = (nodes) => nodes.filter(({ id, z }) => [id, z].includes('spidev-ha'));

/** The subflow alone. `hear` plays a message from the broker. */
async function startAlone(copy, name = 'Shed') {
  const env = [{ name: 'DEVICE_NAME', type: 'str', value: name }];
  const flow = await startSaved([
    ...copy,
    { id: 'ha', type: 'subflow:spidev-ha', env, x: 0, y: 0, wires: [['commands']] },
    { id: 'commands', type: 'debug', x: 0, y: 0 },
  ]);
  const tell = (msg) => flow.node('ha').receive(msg);
  let marks = 0;
  /** Resolves with the entities, once all that was sent before has been dealt with. */
  const settled = async () => {
    tell({ payload: { mark: ++marks } });
    await until(() => entitiesOf(flow).mark?.state === marks);
    const entities = entitiesOf(flow);
    delete entities.mark;
    return entities;
  };
  return {
    ...flow,
    send: (msg) => (tell(msg), settled()),
    hear: (topic, payload, retain) => (
      tell({ bridgeEvent: 'broker', topic, payload, retain }),
      settled()
    ),
  };
}

const each = (entities, pick) =>
  Object.fromEntries(Object.entries(entities).map(([name, entity]) => [name, pick(entity)]));
const states = (entities) => each(entities, ({ state }) => state);
const caught = (code, type) => ({
  error: { code, message: 'failed', source: { id: 'node', type } },
});

/** Adds the tests of the copy that a flow holds. */
function checkSubflowIn(nodes) {
  const copy = copyIn(nodes);
  const { initialize } = copy.find(({ type }) => type === 'function');
  const start = (name) => startAlone(copy, name);

  it('makes sensors of one device, with units and classes', async () => {
    const units = { soil: '%', 'air humidity': '%', level: '%', battery: 'V', x: 'g', p: 'hPa' };
    const payload = {
      soil: 57,
      'air humidity': 40.5,
      level: 0,
      battery: 12.41,
      x: -1,
      p: 1013,
      n: 3,
    };
    const entities = await (await start()).send({ payload, units });
    assert.deepEqual(states(entities), payload);
    assert.deepEqual(
      each(entities, ({ config }) => config.unit_of_measurement),
      { ...units, n: undefined },
    );
    assert.deepEqual(
      Object.values(entities).map(({ config }) => config.device_class),
      ['moisture', 'humidity', undefined, 'voltage', undefined, 'pressure', undefined],
    );
    for (const { config } of Object.values(entities)) {
      assert.deepEqual(config.device, { identifiers: ['spidev_shed'], name: 'Shed' });
      assert.equal(config.state_class, 'measurement');
    }
    assert.equal(entities.battery.config.suggested_display_precision, 2);
  });

  it('shows a value at fault as unavailable, and no other', async () => {
    const flow = await start();
    for (const tank of [null, 1.2, null, 1.2]) {
      const entities = await flow.send({ payload: { soil: 57, tank } });
      assert.deepEqual(states(entities), { soil: 57, tank: tank ?? 'unavailable' });
    }
  });

  it('keeps apart names that a topic cannot hold', async () => {
    const names = [
      '__proto__',
      'constructor',
      'a/b',
      'a+b',
      'a_b',
      'A_b',
      '#',
      '温度',
      '湿度',
      '{{ x }}',
    ];
    const payload = Object.fromEntries(names.map((name, at) => [name, at]));
    const entities = await (await start('Küche #1/温室')).send({ payload, units: {} });
    assert.deepEqual(states(entities), payload);
    assert.equal(entities['#'].config.device.name, 'Küche #1/温室');
    assert.equal(entities.constructor.config.unit_of_measurement, undefined);
  });

  it('makes four sensors of statistics, which are at fault together', async () => {
    const flow = await start();
    const entities = await flow.send({ payload: { x: { min: 1, max: 4, mean: 2, rms: 0.5 } } });
    assert.deepEqual(states(entities), { x: 2, 'x min': 1, 'x max': 4, 'x rms': 0.5 });
    const after = Object.values(states(await flow.send({ payload: { x: null } })));
    assert.deepEqual(after, Array(4).fill('unavailable'));
  });

  it('makes binary sensors of booleans, and switches of outputs', async () => {
    const flow = await start();
    await flow.send({ payload: { door: null } });
    const entities = await flow.send({ payload: { door: true, pump: false }, outputs: ['pump'] });
    assert.deepEqual(
      each(entities, ({ component, state }) => `${component} ${state}`),
      {
        door: 'binary_sensor ON',
        pump: 'switch OFF',
      },
    );
    const configs = flow.received('mqtt out').filter(({ topic }) => /\/sensor\/.*door/.test(topic));
    assert.equal(configs.at(-1).payload, '');
  });

  it("passes on a switch's commands, but no retained, unknown or garbled one", async () => {
    const flow = await start();
    const { pump } = await flow.send({ payload: { door: true, pump: false }, outputs: ['pump'] });
    const topic = pump.config.command_topic;
    await flow.hear(topic, 'ON', true);
    await flow.hear(topic, 'perhaps');
    await flow.hear(topic.replace('pump', 'door'), 'ON');
    await flow.hear(topic.replace('shed', 'barn'), 'ON');
    assert.equal((await flow.hear(topic, 'ON')).pump.state, 'OFF');
    await flow.hear(topic, 'OFF');
    await until(() => flow.received('debug').length >= 2);
    const commands = flow.received('debug').map(({ payload }) => JSON.stringify(payload));
    assert.deepEqual(commands, ['{"pump":true}', '{"pump":false}']);
  });

  it('is unavailable from a caught error to the next reading, unless one message was bad', async () => {
    const flow = await start();
    await flow.send({ payload: { soil: 57 } });
    assert.equal((await flow.send(caught('SPI_BAD_INPUT'))).soil.state, 57);
    assert.equal((await flow.send(caught('SPI_NO_CHIP'))).soil.state, 'unavailable');
    assert.equal((await flow.send({ payload: { soil: 57 } })).soil.state, 57);
  });

  it("keeps a switch available through another node's error", async () => {
    const flow = await start();
    const [soil, pins] = [
      { payload: { soil: 57 } },
      { payload: { pump: true, full: false }, outputs: ['pump'] },
    ];
    await flow.send(soil);
    await flow.send(pins);
    assert.deepEqual(states(await flow.send(caught('SPI_NO_CHIP', 'mcp3008'))), {
      soil: 'unavailable',
      pump: 'ON',
      full: 'OFF',
    });
    await flow.send(soil);
    assert.deepEqual(states(await flow.send(caught('SPI_NO_CHIP', 'spi-pins'))), {
      soil: 57,
      pump: 'unavailable',
      full: 'unavailable',
    });
  });

  it('takes offline what an earlier run left online, when the chip is missing from the start', async () => {
    const flow = await start();
    await flow.hear('spidev/shed/pump/availability', 'online', true);
    await flow.hear('spidev/barn/pump/availability', 'online', true);
    await flow.send(caught('ENOENT'));
    const sent = flow.received('mqtt out').filter(({ topic }) => topic.includes('pump'));
    assert.deepEqual(
      sent.map(({ topic, payload }) => [topic, payload]),
      [['spidev/shed/pump/availability', 'offline']],
    );
  });

  it('repeats its states well before they expire, and retires a value that comes no more', () => {
    const sent = [];
    const timer = {};
    const sandbox = {
      env: { get: () => 'Shed' },
      node: { send: ([{ topic, payload }]) => sent.push(`${topic} ${payload}`) },
      setInterval: (tick, ms) => Object.assign(timer, { tick, ms }),
    };
    vm.runInNewContext(initialize, sandbox);
    for (const name of ['soil', 'renamed']) {
      const topic = `spidev/shed/${name}/availability`;
      sandbox.take({ bridgeEvent: 'broker', topic, payload: 'online', retain: true });
    }
    sandbox.take({ payload: { soil: 57 } });
    const [, expiry] = /"expire_after":(\d+)/.exec(sent.splice(0).join());
    assert.ok(expiry * 1000 > 3 * timer.ms);
    timer.tick();
    assert.deepEqual(sent, [
      'spidev/shed/soil/state 57',
      'spidev/shed/soil/availability online',
      'spidev/shed/renamed/availability offline',
    ]);
  });

  it('warns once of what is no named reading, or no single value', async () => {
    const flow = await start();
    for (const payload of [512, [1, 2], null, { wave: [1, 2] }, { wave: [3] }]) {
      assert.deepEqual(await flow.send({ payload }), {});
    }
    assert.deepEqual(
      flow.problems().map((text) => text.split(/[.,]/)[0]),
      ['The payload is not a named reading', '"wave" is left out'],
    );
  });
}

module.exports = { checkSubflowIn, copyIn };
