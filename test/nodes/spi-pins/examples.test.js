// The examples that drive something, with their own times, on a simulated clock. Each link is cut
// while the output is on, and the chip's pin must be off within the time that the comment states.
const assert = require('node:assert/strict');
const { simulateClock } = require('../../support/clock');
const { redeploy } = require('../../support/dac');
const { readExample, startSaved } = require('../../support/example');
const { stopFlow } = require('../../support/flow');
const { entitiesOf } = require('../../support/home-assistant');
const { reset } = require('../../support/pins');

const SECOND = 1000;

/** Each of these breaks something in a running example, and returns what mends it. */
const control =
  (device, id, broken = 1, mended = 0) =>
  (example) => {
    example.chip(device).setControl(id, broken);
    return () => example.chip(device).setControl(id, mended);
  };

const wiresFrom = (id) => (example) => {
  const { wires } = example.node(id);
  example.node(id).updateWires([]);
  return () => example.node(id).updateWires(wires);
};

/** The chip still hears and obeys, but the line that it answers on stays at one level. */
const miso = (device, byte) => (example) => {
  const chip = example.chip(device);
  const { exchange } = chip;
  chip.exchange = (sent, received, clocking) => {
    exchange.call(chip, sent, received, clocking);
    received.fill(byte);
  };
  return () => (chip.exchange = exchange);
};

const chipCuts = (what, device, seconds) => [
  [`${what} is absent`, seconds, control(device, 'absent')],
  [`${what}'s MISO stays high`, seconds, miso(device, 0xff)],
  [`${what}'s MISO stays low`, seconds, miso(device, 0x00)],
];

const expanderCuts = (device, seconds) => [
  ...chipCuts('the expander', device, seconds),
  ['the expander is held in reset', seconds, control(device, 'reset')],
];

const probeCuts = [
  ['the probe is open', 2, control('probe chip', 'open')],
  ...chipCuts("the probe's chip", 'probe chip', 2),
];

/** `cuts` are what breaks, the seconds that the comment allows, and how it is broken. */
const PROJECTS = {
  Thermostat: {
    output: ['relay chip', 'A0'],
    cuts: [
      ...probeCuts,
      ['the wire from the probe is deleted', 11, wiresFrom('probe')],
      ...expanderCuts('relay chip', 2),
    ],
  },
  'Kiln with a MAX31856': {
    output: ['relay chip', 'A0'],
    cuts: [
      ...probeCuts,
      ['the wire from the probe is deleted', 16, wiresFrom('probe')],
      ...expanderCuts('relay chip', 2),
    ],
  },
  'Tank and pump': {
    output: ['tank-device', 'relay0'],
    cuts: [
      ...['each second', 'floats', 'high wet?', 'low wet?', 'level 0'].map((name) => [
        `the wire from "${name}" is deleted`,
        11,
        wiresFrom(name),
      ]),
      ...expanderCuts('tank-device', 2),
    ],
  },
  'Door by card': {
    output: ['relay board', 'A0'],
    cuts: [
      ...chipCuts('the reader', 'card reader', 4),
      ['the wire to the lock is deleted', 4, wiresFrom('open')],
      ...expanderCuts('relay board', 4),
    ],
    async askAgain(example, clock) {
      const present = control('card reader', 'card1', 0, 1)(example);
      await clock.pass(2 * SECOND);
      present();
    },
  },
  'the demo': {
    // Its screen is drawn by another thread, in real time.
    nodes: require('../../../scripts/demo-flow.json').filter(({ id }) => !/^screen/.test(id)),
    output: ['relay-device', 0],
    prepare: (example) => example.chip('soil-device').setControl('input0', 780),
    cuts: [['the wire from the sensor is deleted', 16, wiresFrom('soil')]],
  },
};

const nodesOf = (name) => PROJECTS[name].nodes ?? readExample(name);

describe('the examples that drive something', () => {
  let clock, example, chip, isOn;

  /** Resolves once the output is on. `row` changes its row. */
  async function start(name, row) {
    const { output, prepare } = PROJECTS[name];
    const nodes = nodesOf(name).map((node) =>
      node.pins?.length === 1 ? { ...node, pins: [{ ...node.pins[0], ...row }] } : node,
    );
    example = await clock.during(startSaved(nodes));
    const [device, pin] = output;
    const devices = nodes.filter(({ type }) => type === 'spi-device');
    await clock.within(SECOND, () => devices.every(({ id }) => example.chip(id)));
    chip = example.chip(device);
    isOn = () => chip.view().lamps.find(({ name }, at) => [name, at].includes(pin)).level === 1;
    prepare?.(example);
    await goesOn(7 * SECOND);
    await clock.pass(100);
  }
  const goesOn = (ms) => clock.within(ms, isOn, 'on');
  const goesOff = (ms) => clock.within(ms, () => !isOn(), 'off');
  const staysOn = async (ms) => assert.ok(!(await clock.pass(ms, () => !isOn())), 'It went off.');
  async function staysOff(ms) {
    // This sees even a pulse between two bytes.
    let wasOn = isOn();
    chip.onOutputs = () => (wasOn ||= isOn());
    assert.ok(!(await clock.pass(ms, () => wasOn || isOn())), 'It went on.');
  }
  const heatTo = (degrees) => example.chip('probe chip').setControl('temperature', degrees);
  const shown = (name) => entitiesOf(example)[name].state;
  function command(name, payload) {
    const topic = entitiesOf(example)[name].config.command_topic;
    example.broker.publish(topic, payload);
  }

  beforeEach(() => (clock = simulateClock()));
  afterEach(() => clock.during(stopFlow()).finally(clock.restore));

  for (const [name, { cuts, askAgain }] of Object.entries(PROJECTS)) {
    for (const [what, seconds, cut] of cuts) {
      it(`${name} is safe within ${seconds} s when ${what}, and recovers`, async () => {
        assert.match(nodesOf(name).find(({ info }) => info).info, RegExp(`within ${seconds} s`));
        await start(name);
        const mend = cut(example);
        await goesOff(seconds * SECOND);
        await staysOff(12 * SECOND);
        mend();
        await askAgain?.(example, clock);
        await goesOn(10 * SECOND);
      });
    }
  }

  for (const [name, onAt, offAt] of [
    ['Thermostat', 59, 61],
    ['Kiln with a MAX31856', 1215, 1220],
  ]) {
    it(`${name} heats from ${onAt} to ${offAt} °C`, async () => {
      await start(name);
      const between = (onAt + offAt) / 2;
      heatTo(between);
      await staysOn(20 * SECOND);
      heatTo(offAt + 0.5);
      await goesOff(2 * SECOND);
      heatTo(between);
      await staysOff(6 * SECOND);
      heatTo(onAt - 0.5);
      await goesOn(2 * SECOND);
      assert.deepEqual([example.problems(), example.received('error')], [[], []]);
    });
  }

  // The floats and the probes read the same all along, as broken or fallen ones do.
  for (const [name, maxOnMs, stated] of [
    ['Thermostat', '120 min', 'after 2 hours'],
    ['Kiln with a MAX31856', '720 min', 'after 12 hours'],
    ['Tank and pump', '30 min', 'after 30 minutes'],
  ]) {
    it(`${name} gives up ${stated}, here shortened, until a command`, async () => {
      const { id, pins } = nodesOf(name).find((node) => node.pins?.length === 1);
      assert.deepEqual([pins[0].maxOnMs, nodesOf(name)[0].info.includes(stated)], [maxOnMs, true]);
      await start(name, { maxOnMs: '20 s' });
      await staysOn(19 * SECOND);
      await goesOff(SECOND);
      await staysOff(20 * SECOND);
      example.node(id).receive({ payload: { [pins[0].name]: true } });
      await goesOn(SECOND);
    });
  }

  for (const name of ['Thermostat', 'Kiln with a MAX31856', 'Tank and pump']) {
    it(`${name} carries on after a brief reset of the expander, and after a deploy`, async () => {
      await start(name);
      reset(chip);
      await goesOn(7 * SECOND);
      const { id } = nodesOf(name).find((node) => node.pins?.length === 1);
      await clock.during(redeploy({ [id]: { name: 'edited' } }));
      await clock.pass(7 * SECOND);
      await staysOn(20 * SECOND);
    });
  }

  for (const [name, output, cutWire] of [
    ['Thermostat', 'heater', wiresFrom('probe')],
    ['Tank and pump', 'pump', wiresFrom('level 0')],
  ]) {
    it(`${name} obeys Home Assistant's switch, however often, and finds no circle`, async () => {
      await start(name);
      assert.equal(entitiesOf(example)[output].component, 'switch');
      for (let click = 0; click < 30; click++) {
        command(output, click % 2 ? 'ON' : 'OFF');
        await clock.pass(300);
      }
      for (const payload of ['OFF', 'ON']) {
        command(output, payload);
        await clock.pass(7 * SECOND);
        assert.deepEqual([isOn(), shown(output)], [payload === 'ON', payload]);
      }
      assert.deepEqual([example.problems(), example.received('error')], [[], []]);
    });

    it(`${name} shows Home Assistant that its watchdog has cut the ${output}`, async () => {
      await start(name);
      cutWire(example);
      await clock.pass(13 * SECOND);
      assert.equal(example.received('error')[0].error.code, 'SPI_WATCHDOG');
      assert.deepEqual([isOn(), shown(output)], [false, 'OFF']);
    });
  }

  for (const [id, value] of Object.entries({ open: 1, absent: 1, temperature: 70 })) {
    it(`Thermostat refuses Home Assistant's ON while "${id}" is ${value}`, async () => {
      await start('Thermostat');
      example.chip('probe chip').setControl(id, value);
      await clock.pass(2 * SECOND);
      assert.equal(shown('heater'), 'OFF');
      assert.equal(shown('temperature') === 'unavailable', id !== 'temperature');
      command('heater', 'ON');
      await staysOff(3 * SECOND);
    });
  }

  it('Thermostat takes a threshold from Home Assistant while it is too hot, and allows ON below it', async () => {
    await start('Thermostat');
    heatTo(65);
    await goesOff(2 * SECOND);
    command('heater off at', '70');
    await staysOff(2 * SECOND);
    assert.equal(shown('heater off at'), 70);
    command('heater', 'ON');
    await goesOn(SECOND);
    command('heater off at', '62');
    await goesOff(2 * SECOND);
    await clock.pass(SECOND);
    command('heater', 'ON');
    await staysOff(3 * SECOND);
  });

  it('Tank and pump fills from the low float to the high one, and no further', async () => {
    await start('Tank and pump');
    assert.deepEqual(Object.keys(entitiesOf(example)).sort(), ['high', 'low', 'pump']);
    assert.equal(entitiesOf(example).high.component, 'binary_sensor');
    chip.setControl('switch0', 1);
    const ebb = control('tank-device', 'switch1')(example);
    await staysOn(300);
    ebb();
    await staysOn(15 * SECOND);
    chip.setControl('switch1', 1);
    await goesOff(SECOND);
    await clock.pass(SECOND);
    assert.deepEqual([shown('high'), shown('pump')], ['ON', 'OFF']);
    command('pump', 'ON');
    await staysOff(10 * SECOND);
    chip.setControl('switch1', 0);
    await staysOff(10 * SECOND);
    chip.setControl('switch0', 0);
    await goesOn(SECOND);
    assert.deepEqual([example.problems(), example.received('error')], [[], []]);
  });

  it('Door by card opens for 3 s for each listed card, and not for another', async () => {
    await start('Door by card');
    const reader = example.chip('card reader');
    await staysOn(2.5 * SECOND);
    await goesOff(SECOND);
    reader.setControl('card1', 0);
    reader.setControl('card2', 1);
    await staysOff(2 * SECOND);
    reader.setControl('card2', 0);
    reader.setControl('card3', 1);
    await goesOn(2 * SECOND);
    const cardsOf = (debug) => example.received(debug).map(({ card }) => [card.uid, card.name]);
    assert.deepEqual(cardsOf('refused'), [['a1b25e07', null]]);
    assert.deepEqual(cardsOf('let in'), [
      ['a1b2c3d4', 'Ada'],
      ['04689571fa5c64', 'Grace'],
    ]);
    assert.deepEqual(example.problems(), []);
  });

  for (const [what, disturb] of [
    ['a deploy', () => clock.during(redeploy({ 'door-lock': { name: 'edited' } }))],
    ['a brief reset of the expander', () => reset(chip)],
  ]) {
    it(`Door by card locks in time in spite of ${what}`, async () => {
      await start('Door by card');
      await disturb();
      await clock.pass(3 * SECOND);
      await staysOff(5 * SECOND);
    });
  }
});
