// spi-home-assistant in a real Node-RED, against mosquitto on 127.0.0.1.
const assert = require('node:assert/strict');
const { entitiesIn } = require('../support/home-assistant');
const { makeBroker } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/util');

const WILL = { willTopic: 'pi/status', willPayload: 'offline', willQos: '1', willRetain: 'true' };
const AT = { z: 'tab', x: 100, y: 100 };
const HUB = { ...AT, id: 'hub', type: 'spi-home-assistant', broker: 'broker' };

/** A converter, a relay and a strip, on one device in Home Assistant. */
function garden(port, broker) {
  const onChip = (id, type, chip, settings) => [
    { id: `${id}-device`, type: 'spi-device', path: `sim:${chip}`, speedHz: '1 MHz' },
    { ...AT, id, type, chip, device: `${id}-device`, wires: [['hub']], ...settings },
  ];
  const inputRows = [{ name: 'battery', channel: 0, kind: 'volts', unit: 'V' }];
  return [
    { id: 'tab', type: 'tab' },
    { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port, ...WILL, ...broker },
    // After the first reading, the deadband holds back every other.
    ...onChip('adc', 'mcp3008', 'mcp3008', {
      output: 'named',
      inputRows,
      intervalMs: 100,
      deadband: 9,
    }),
    ...onChip('pins', 'spi-pins', 'mcp23s17', {
      pins: [{ pin: 0, name: 'pump', direction: 'out' }],
    }),
    ...onChip('strip', 'ws2812', 'ws2812b'),
    { ...HUB, deviceName: 'Garden', restoreLights: true, wires: [['pins', 'strip']] },
  ];
}

/** A broker, a listener on it, and any number of Node-REDs, which all end with the suite. */
function useHome(login) {
  const running = [];
  const home = {
    entities: (device = '') =>
      entitiesIn(
        new Map(
          [...home.listener.topics].filter(
            ([topic, text]) => !topic.endsWith('/config') || text.includes(device),
          ),
        ),
      ),
    shown: (test, device) =>
      until(
        () => test(home.entities(device)),
        () => `${test} among ${JSON.stringify([...home.listener.topics])}\n${running.at(-1).log}`,
      ),
    /** Waits until there are just these entities, and all are available, or none is. */
    has: (names, areAvailable = true, device) =>
      home.shown(
        (all) =>
          Object.keys(all).sort().join() === [...names].sort().join() &&
          Object.values(all).every(({ state }) => (state !== 'unavailable') === areAvailable),
        device,
      ),
    command: (name, text, options) =>
      home.listener.publish(home.entities()[name].config.command_topic, text, options),
    async listenAfresh() {
      await home.listener?.end();
      home.listener = await home.broker.listen();
    },
    /** A Node-RED with the same `instanceId` is the same one, started again. */
    async start(flows, instanceId = 'first') {
      running.push(await startNodeRed({ flows, settings: { mqttReconnectTime: 200, instanceId } }));
      return running.at(-1);
    },
  };
  before(async () => (home.broker = await makeBroker(login)));
  after(async () => {
    await home.listener?.end();
    for (const nodeRed of running) await nodeRed.stop();
    await home.broker?.stop();
  });
  return home;
}

describe('spi-home-assistant, with mosquitto', function () {
  this.timeout(180_000);
  const home = useHome();
  const { shown, has, command } = home;
  let nodeRed, flows;
  let names = ['battery', 'pump', 'Garden'];

  const node = (id) => flows.find((one) => one.id === id);
  const light = (all) => Object.values(all).find(({ component }) => component === 'light');
  async function dim(brightness) {
    const topic = light(home.entities()).config.command_topic;
    await home.listener.publish(topic, JSON.stringify({ state: 'ON', brightness }));
    await shown((all) => light(all)?.state.brightness === brightness);
  }
  /** Waits for the node's new start, as the broker still has what the old one said. */
  async function redeploy(type) {
    const { log } = home.listener;
    const from = log.length;
    await nodeRed.deploy(flows, type);
    await until(() => /\/ping [^]*\/status online/.test(log.slice(from).join('\n')));
  }

  it('announces when the broker starts after the flows', async () => {
    flows = garden(home.broker.port);
    nodeRed = await home.start(flows);
    await nodeRed.logged(/(Connection failed[^]*?){3}/);
    await home.broker.start();
    await home.listenAfresh();
    await has(names);
    const { device, device_class: kind } = home.entities().battery.config;
    assert.deepEqual([device.model, kind], ['MCP23S17, MCP3008, WS2812B', 'voltage']);
  });

  it('takes commands, and reports the states that they led to', async () => {
    await dim(77);
    await command('pump', 'ON');
    await shown(({ pump }) => pump.state === 'ON');
  });

  it('comes back after the broker has restarted with nothing', async () => {
    await home.listener.end();
    await home.broker.stop();
    await home.broker.start();
    await home.listenAfresh();
    await has(names);
    assert.equal(home.entities().Garden.state.brightness, 77);
    await dim(78);
  });

  it("sends all again on Home Assistant's birth message", async () => {
    home.listener.topics.clear();
    await home.listener.publish('homeassistant/status', 'online');
    await has(names);
  });

  it('is there for a Home Assistant that subscribes later, and sends no birth message', async () => {
    await home.listenAfresh();
    await has(names);
  });

  it('puts right a last will that comes while it lives', async () => {
    await home.listener.publish('pi/status', 'offline', { retain: true });
    await until(() => /pi\/status offline.*pi\/status online/.test(home.listener.log.join()));
    await has(names);
  });

  for (const [at, type] of ['full', 'flows', 'nodes'].entries()) {
    it(`removes a renamed row's entity on a deploy of type ${type}`, async () => {
      names[0] = node('adc').inputRows[0].name = `电池 #${at}/+`;
      await nodeRed.deploy(flows, type);
      await has(names);
      await dim(100 + at);
    });
  }

  it('keeps the ids of a renamed device, whose sources have not restarted', async () => {
    const ids = () =>
      Object.values(home.entities())
        .map(({ config }) => config.unique_id)
        .sort();
    const before = ids();
    names[2] = node('hub').deviceName = 'Yard';
    await redeploy('nodes');
    await has(names);
    assert.deepEqual(ids(), before);
    await dim(33);
  });

  it('is unavailable once Node-RED has stopped', async () => {
    assert.doesNotMatch(nodeRed.log, /\[error\]|\[warn\] \[spi-(?!device)/);
    // The relay goes off at the stop, and a command that the broker keeps must not undo that.
    await command('pump', 'ON', { retain: true });
    await nodeRed.stop();
    await has(names, false);
  });

  it("returns with the strip's last state, and obeys no retained command", async () => {
    nodeRed = await home.start(flows);
    await has(names);
    await shown(({ Yard }) => Yard.state.brightness === 33 && Yard.state.state === 'ON');
    await dim(34);
    assert.equal(home.entities().pump.state, 'OFF');
    await command('pump', 'ON');
    await shown(({ pump }) => pump.state === 'ON');
  });

  it('is unavailable once Node-RED has died', async () => {
    nodeRed.child.kill('SIGKILL');
    await has(names, false);
  });

  it('never shows the last run after edits that were made while it was stopped', async () => {
    node('pins-device').path = 'sim:loopback';
    flows = flows.filter(({ id }) => id !== 'adc');
    await home.listenAfresh();
    await has(names, false);
    const { topics, log } = home.listener;
    const [replay, from] = [new Map(topics), log.length];
    nodeRed = await home.start(flows);
    await shown((all) => !(names[0] in all) && all.Yard.state.brightness === 34);
    for (const line of log.slice(from)) {
      replay.set(...line.split(/ (.*)/s, 2));
      assert.equal(entitiesIn(replay).pump.state, 'unavailable', line);
    }
  });

  it('leaves nothing of a deleted node with the broker', async () => {
    await command('pump', '', { retain: true });
    await nodeRed.deploy(
      flows.filter(({ id }) => id !== 'hub'),
      'nodes',
    );
    const left = () =>
      [...home.listener.topics].filter(([topic, text]) => text && !/^pi\/|ping$/.test(topic));
    await until(
      () => left().length === 0,
      () => left().join('\n'),
    );
  });
});

describe('spi-home-assistant, with a mosquitto that wants a password', function () {
  this.timeout(180_000);
  const login = { user: 'pi', password: 'made up for this test' };
  const home = useHome(login);
  const NAMES = ['battery', 'pump', 'Garden'];
  const flowsWith = (broker) => garden(home.broker.port, { protocolVersion: '5', ...broker });
  let first;

  it('says that the login is refused, and announces once it is right', async () => {
    await home.broker.start();
    await home.listenAfresh();
    first = await home.start(flowsWith());
    await first.logged(/The broker refuses the login/);
    await first.deploy(flowsWith({ credentials: login }));
    await home.has(NAMES);
  });

  it('does not revive another Node-RED that ran a copy of its flow', async () => {
    const second = await home.start([], 'second');
    const copy = flowsWith({ credentials: login });
    copy.at(-1).deviceName = 'Shed';
    await second.deploy(copy);
    await home.has(['battery', 'pump', 'Shed'], true, 'Shed');
    await first.logged(/Another Node-RED has the same last will/);
    const { log } = home.listener;
    const from = log.length;
    second.child.kill('SIGKILL');
    await until(() => /pi\/status offline.*pi\/status online/.test(log.slice(from).join()));
    await home.has(NAMES, true, 'Garden');
    await home.has(['battery', 'pump', 'Shed'], false, 'Shed');
  });

  it('makes a device of each instance of a subflow, and removes that of a deleted one', async () => {
    const [tab, broker] = flowsWith({ credentials: login });
    const inner = garden().filter(({ id }) => /^(pins|hub)/.test(id));
    Object.assign(inner.at(-1), { deviceName: '${BED}', broker: '${BROKER}', wires: [['pins']] });
    const instance = (value) => ({
      ...{ ...AT, id: value, type: 'subflow:bed' },
      env: [
        { name: 'BED', type: 'str', value },
        { name: 'BROKER', type: 'conf-type', value: 'broker' },
      ],
    });
    const flows = [
      ...[tab, broker, { id: 'bed', type: 'subflow', name: 'bed', in: [], out: [] }],
      ...inner.map((node) => ({ ...node, z: 'bed' })),
      ...['North', 'South'].map(instance),
    ];
    await first.deploy(flows);
    await home.has([], true, 'Garden');
    await home.has(['pump'], true, 'North');
    await home.has(['pump'], true, 'South');
    await home.listener.publish(home.entities('South').pump.config.command_topic, 'ON');
    await home.shown(({ pump }) => pump.state === 'ON', 'South');
    assert.equal(home.entities('North').pump.state, 'OFF');

    // Node-RED restarts the broker node, but not those that have it from a subflow's property.
    broker.willTopic = 'other/status';
    await first.deploy(flows, 'nodes');
    await home.shown(({ pump }) => pump.config.availability[0].topic === 'other/status', 'North');
    await home.shown(({ pump }) => pump.config.availability[0].topic === 'other/status', 'South');
    await home.has(['pump'], true, 'South');

    // Credentials in a deploy would restart the broker node again.
    delete broker.credentials;
    await first.deploy(flows.slice(0, -1), 'nodes');
    await home.has([], true, 'South');
    await home.has(['pump'], true, 'North');
    broker.d = true;
    await first.deploy(flows.slice(0, -1), 'nodes');
    await home.has(['pump'], false, 'North');
  });
});
