const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const template = require('../../../scripts/home-assistant/subflow.json');
const { checkSubflowIn, copyIn } = require('../../compat/subflow-checks');
const { readExample, startExample } = require('../../support/example');
const { entitiesOf } = require('../../support/home-assistant');
const { until } = require('../../support/util');

const root = path.join(__dirname, '..', '..', '..');
const initialize = fs.readFileSync(path.join(root, 'scripts/home-assistant/bridge.js'), 'utf8');

describe('the Home Assistant subflow', () => {
  it('is the same in every example, and as its source has it', () => {
    const source = template.map((node) =>
      node.type === 'function' ? { ...node, initialize } : node,
    );
    const users = fs
      .readdirSync(path.join(root, 'examples'))
      .map((file) => path.parse(file).name)
      .filter((name) => readExample(name).some(({ type }) => type === 'subflow:spidev-ha'));
    assert.ok(users.length >= 2);
    for (const name of users) {
      assert.deepEqual(
        copyIn(readExample(name)),
        source,
        `${name}: run scripts/home-assistant/copy.ts`,
      );
    }
  });

  checkSubflowIn(readExample('Soil sensor to MQTT'));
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
