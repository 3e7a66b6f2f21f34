const assert = require('node:assert/strict');
const { startExample } = require('../../support/example');
const { entitiesOf } = require('../../support/home-assistant');
const { until } = require('../../support/util');

describe('the example "LED strip"', () => {
  it('starts as a gauge, and has a button for each kind of picture', async () => {
    const example = await startExample('LED strip');
    const shows = (pattern) =>
      until(() => pattern.test(Buffer.from(example.chip().view().leds).toString('hex')));
    // CSS's orange, navy, hotpink and teal, by node-red-node-pi-neopixel's gamma table.
    await shows(/^(ff6000){12}(000000){18}$/);
    for (const [button, pattern] of [
      ['fill', /^(000037){30}$/],
      ['first three LEDs', /^ff000000ff000000ff(000037){27}$/],
      ['LEDs 10 to 14', /^.{60}(ff2375){5}(000037){15}$/],
      ['fade to teal', /^(003737){30}$/],
      ['rainbow', /^(?!(.{6})\1{29})/],
      ['on or off', /^0{180}$/],
    ]) {
      example.press(button);
      await shows(pattern);
    }
    assert.deepEqual([...example.problems(), ...example.received('error')], []);
  });
});

describe('the example Home Assistant light', () => {
  it('announces a light, and reports the state that its first command leads to', async () => {
    const example = await startExample('Home Assistant light');
    await example.shown('state', ({ light }) => light.brightness === 200);
    await until(() => entitiesOf(example)['LED strip']?.state.brightness === 200);
    const { component, config, state } = entitiesOf(example)['LED strip'];
    assert.deepEqual(
      [component, config.schema, config.supported_color_modes],
      ['light', 'json', ['rgb']],
    );
    assert.deepEqual([state.state, state.color], ['ON', { r: 255, g: 136, b: 0 }]);
    assert.deepEqual(example.problems(), []);
  });

  it('offers every effect that the strip has', async () => {
    const { EFFECTS } = require('../../../build/ws2812/picture/effects');
    const example = await startExample('Home Assistant light');
    const { config } = await until(() => entitiesOf(example)['LED strip']);
    assert.deepEqual(new Set(config.effect_list), new Set(['none', ...Object.keys(EFFECTS)]));
  });
});
