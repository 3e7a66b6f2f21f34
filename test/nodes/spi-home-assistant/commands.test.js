const assert = require('node:assert/strict');
const { PayloadReader } = require('../../../build/spi-display/messages/payload');
const { NODES, startHub, stopHub } = require('../../support/hub');

const { kiln, meter, pins, dac, strip, digits } = NODES;
const codes = (home) => home.errors.map(({ error }) => `${error.source.id} ${error.code}`);
const heater = {
  pin: 0,
  name: 'heater',
  direction: 'out',
  follows: 'temperature',
  onAt: 20,
  offAt: 22,
};

describe('a command from Home Assistant', () => {
  afterEach(stopHub);

  it('acts only on its own node, and no other complains', async () => {
    const twin = { ...pins, id: 'twin', name: 'Twin' };
    const home = await startHub([kiln, { ...pins, name: 'Main' }, twin, dac, strip, digits]);
    const wanted = home.states();
    const light = { state: 'ON', brightness: 77, color: { r: 255, g: 136, b: 0 } };
    for (const [name, text, state] of [
      ['Twin pump', 'ON', 'ON'],
      ['Fan', '1.25', 1.25],
      ['Sign', '12.34', '12.34'],
      ['SPI device', JSON.stringify(light), { ...light, color_mode: 'rgb', effect: 'none' }],
    ]) {
      await home.command(name, text);
      assert.deepEqual(home.states(), Object.assign(wanted, { [name]: state }));
    }
    assert.deepEqual([codes(home), home.warnings()], [[], []]);
  });

  it('is for any node once its own has passed it on', async () => {
    const next = { ...dac, id: 'next', name: 'Next' };
    const home = await startHub([{ ...dac, wires: [['hub', 'next']] }, next]);
    await home.command('Fan', '2');
    assert.deepEqual(home.states(), { Fan: 2, Next: 2 });
  });

  it("for a flow's own switch is left alone by every SPI node", async () => {
    const home = await startHub([{ ...pins, name: 'Main' }, dac, strip]);
    await home.send({ payload: { pump: false }, outputs: ['pump'] });
    await home.command('pump', 'ON');
    assert.deepEqual([home.states()['Main pump'], codes(home)], ['OFF', []]);
    // The flow answers in the same message.
    await home.send({ ...home.commands[0], outputs: ['pump'] });
    assert.equal(home.states().pump, 'ON');
  });

  it('is not taken for a reading when a wire brings it back', async () => {
    const fork = { id: 'fork', type: 'change', rules: [], wires: [['hub', 'pins', 'dac']] };
    const home = await startHub([pins, dac, fork], { wires: [['fork']] });
    await home.command('pump', 'ON');
    await home.command('Fan', '2');
    assert.deepEqual(home.states(), { pump: 'ON', door: 'OFF', Fan: 2 });
    assert.equal(home.status(), 'connected');
  });

  it('finds its output and its tare under any name', async () => {
    const names = ['__proto__', '#', 'a/b+', '{{ x }}', '泵'];
    const [row] = meter.inputRows;
    const home = await startHub([
      { ...pins, name: 'P', pins: names.map((name, pin) => ({ pin, name, direction: 'out' })) },
      { ...meter, name: 'M', inputRows: names.map((name) => ({ ...row, name, total: '' })) },
    ]);
    await home.set('meter', 'input0', 512);
    for (const name of names) {
      assert.ok(home.states()[`M ${name}`] > 1000);
      await home.command(`P ${name}`, 'ON');
      await home.command(`M ${name} tare`, 'PRESS');
      assert.deepEqual([home.states()[`P ${name}`], home.states()[`M ${name}`]], ['ON', 0]);
    }
    assert.deepEqual(codes(home), []);
  });

  it("is text for a screen, even if it looks like an order to the screen's chip", async () => {
    const home = await startHub([digits]);
    const payload = '{"command":"AE"}';
    await home.command('Sign', payload);
    // A screen draws on a thread, which the simulated clock does not wait for.
    const screen = new PayloadReader({}, { style: 'number' }, () => {});
    assert.equal(screen.read({ payload }).kind, 'command');
    assert.equal(screen.read(home.commands[0]).kind, 'text');
  });

  it('tares, clears a tare, and resets a total', async () => {
    const home = await startHub([meter]);
    await home.set('meter', 'input0', 512);
    await home.pass(10_000);
    const { power, energy } = home.states();
    assert.ok(Math.abs(power - 1650) < 5 && energy > 0.004, `${power} W, ${energy} kWh`);
    await home.command('power tare', 'PRESS');
    await home.command('energy reset', 'PRESS');
    assert.deepEqual([home.states().power, home.states().energy], [0, 0]);
    await home.command('power clear tare', 'PRESS');
    assert.equal(home.states().power, power);
  });

  it('moves a threshold, but not past the other', async () => {
    const home = await startHub([
      { ...kiln, wires: [['hub', 'pins']] },
      { ...pins, pins: [heater] },
    ]);
    await home.set('kiln', 'temperature', 25);
    assert.equal(home.entities()['heater on at'].config.unit_of_measurement, '°C');
    await home.command('heater off at', '30');
    await home.command('heater on at', '26.5');
    await home.command('heater on at', '31');
    const states = home.states();
    assert.deepEqual(
      [states.heater, states['heater on at'], states['heater off at']],
      ['ON', 26.5, 30],
    );
    assert.deepEqual(codes(home), ['pins SPI_BAD_INPUT']);
  });

  it('that is bad is an error, and changes nothing', async () => {
    const home = await startHub([meter, pins, dac, strip, digits]);
    const bad = [
      ...['on ', 'toggle', ''].map((text) => ['pump', text]),
      ...['3.4', '', 'NaN', '1 V'].map((text) => ['Fan', text]),
      ...['ON', '[1]', '{'].map((text) => ['SPI device', text]),
      ['Sign', '8'.repeat(256)],
      ['power tare', 'ON'],
    ];
    for (const [name, text] of bad) await home.command(name, text);
    home.broker.publish(home.entities().door.config.state_topic.replace(/state$/, 'set'), 'ON');
    await home.pass();
    assert.deepEqual(codes(home), Array(bad.length + 1).fill('hub SPI_BAD_INPUT'));
    assert.deepEqual(home.commands, []);
  });

  it('is never taken for a circle, however often it is repeated', async () => {
    const home = await startHub([pins]);
    const topic = home.entities().pump.config.command_topic;
    // A burst, and then one after each pause, is just how a circle through a broker looks.
    for (const waitMs of [...Array(21).fill(20), ...Array(5).fill(900)]) {
      home.broker.publish(topic, 'ON');
      await home.pass(waitMs);
    }
    await home.command('pump', 'OFF');
    await home.command('pump', 'ON');
    assert.deepEqual([home.states().pump, home.warnings()], ['ON', []]);
  });

  it('is all that feeds a watchdog, and is taken again after that has run out', async () => {
    const home = await startHub([pins, dac].map((node) => ({ ...node, watchdogMs: 70_000 })));
    await home.command('pump', 'ON');
    await home.command('Fan', '2');
    await home.pass(30_000);
    home.broker.publish('homeassistant/status', 'online');
    await home.pass(41_000);
    assert.deepEqual([home.states().pump, home.states().Fan, home.commands.length], ['OFF', 0, 2]);
    await home.command('Fan', '1');
    assert.equal(home.states().Fan, 1);
  });

  for (const restoreLights of [true, false]) {
    it(`${restoreLights ? 'is' : 'is not'} taken up again by a strip that restarts`, async () => {
      const home = await startHub([strip], { restoreLights });
      const light = () => home.states()['SPI device'];
      const first = light();
      await home.command(
        'SPI device',
        '{"state":"ON","brightness":9,"color":{"r":0,"g":255,"b":9}}',
      );
      for (const [at, text] of ['{"state":"OFF"}', '{"state":"ON","effect":"breathe"}'].entries()) {
        await home.command('SPI device', text);
        const before = light();
        await home.deploy([{ ...strip, count: 20 + at }], undefined, at ? 'nodes' : 'full');
        assert.deepEqual(light(), restoreLights ? before : first);
      }
      assert.deepEqual([codes(home), home.warnings()], [[], []]);
    });
  }
});
