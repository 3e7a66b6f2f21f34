// The examples that drive something and have a broker, in a real Node-RED, when mosquitto goes away.
const assert = require('node:assert/strict');
const { readExample } = require('../support/example');
const { entitiesIn } = require('../support/home-assistant');
const { makeBroker } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/util');

/** `enough` is the chip's control that should end a run, and its values for "stop" and "go on". */
const OUTPUTS = [
  {
    name: 'heater',
    device: 'heat-relay-device',
    enough: ['heat-probe-device/controls/temperature', 70, 25],
  },
  { name: 'pump', device: 'tank-device', enough: ['tank-device/controls/switch1', 1, 0] },
];

/** Both on one tab and one broker node, which is pointed at the test's. */
function examples(port) {
  const nodes = ['Thermostat', 'Tank and pump'].flatMap(readExample);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  Object.assign(byId.get('spidev-ha-broker'), { port, autoConnect: true });
  byId.get('tank-pins').pins[0].minOffMs = 100;
  const placed = [...byId.values()].map((node) => ('x' in node ? { z: 'tab', ...node } : node));
  return [{ id: 'tab', type: 'tab' }, ...placed];
}

describe('Thermostat and Tank and pump, with mosquitto', function () {
  this.timeout(180_000);
  let broker, nodeRed, listener;

  const forBoth = (job) => Promise.all(OUTPUTS.map(job));
  const entity = (name) => entitiesIn(listener.topics)[name];
  async function levelOf(device) {
    const { lamps } = await (await fetch(`${nodeRed.admin}/spidev/sim/${device}`)).json();
    return lamps?.[0].level;
  }
  const pinsAre = (level) =>
    forBoth(({ name, device }) => until(async () => (await levelOf(device)) === level, name));
  const setEnough = (isEnough) =>
    forBoth(async ({ enough: [control, stop, go] }) => {
      assert.ok((await nodeRed.post(`/spidev/sim/${control}`, { value: isEnough ? stop : go })).ok);
    });
  const shownAs = (state) =>
    forBoth(({ name }) => until(() => entity(name)?.state === state, name));
  // A command that comes before Node-RED has subscribed is lost, as it would be from a user.
  const switchTo = (state) =>
    forBoth(({ name }) =>
      until(async () => {
        await listener.publish(entity(name).config.command_topic, state);
        return entity(name).state === state;
      }, name),
    );
  async function startBroker() {
    await broker.start();
    listener = await broker.listen();
  }
  async function stopBroker() {
    await listener?.end();
    await broker?.stop();
  }

  before(async () => {
    broker = await makeBroker();
    await startBroker();
    const settings = { mqttReconnectTime: 200 };
    nodeRed = await startNodeRed({ flows: examples(broker.port), settings });
  });

  after(async () => {
    await nodeRed?.stop();
    await stopBroker();
  });

  it('end a run that Home Assistant began, with no broker, and obey it again later', async () => {
    await shownAs('ON');
    for (const state of ['OFF', 'ON']) {
      await switchTo(state);
      await pinsAre(Number(state === 'ON'));
    }

    await stopBroker();
    await nodeRed.logged(/Disconnected from broker/);
    await setEnough(true);
    await pinsAre(0);
    await setEnough(false);
    await pinsAre(1);

    await startBroker();
    await shownAs('ON');
    await switchTo('OFF');
    await pinsAre(0);
    assert.doesNotMatch(nodeRed.log, /come back to it/);
  });
});
