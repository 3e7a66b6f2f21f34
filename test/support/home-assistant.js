// What Home Assistant's documentation asks of MQTT discovery, and what it would show for a set of
// retained topics. From the pages for MQTT, for its sensor, switch and light, and for Sensor.
const assert = require('node:assert/strict');

const COMMON =
  'name unique_id device origin availability availability_mode qos icon entity_category';
const KEYS = {
  sensor: `state_topic unit_of_measurement device_class state_class suggested_display_precision
    expire_after`,
  binary_sensor: 'state_topic device_class expire_after',
  switch: 'state_topic command_topic optimistic device_class',
  light: `state_topic command_topic schema brightness supported_color_modes effect effect_list
    flash`,
  number: 'state_topic command_topic min max step mode unit_of_measurement device_class',
  text: 'state_topic command_topic',
  button: 'command_topic enabled_by_default',
};
const UNITS = {
  temperature: '°C °F K',
  voltage: 'V mV µV kV MV',
  current: 'A mA',
  power: 'mW W kW MW GW TW',
  pressure: 'Pa kPa hPa bar cbar mbar mmHg inHg psi',
  distance: 'km m cm mm mi nmi yd in',
  weight: 'kg g mg µg oz lb st',
  illuminance: 'lx',
  frequency: 'Hz kHz MHz GHz',
  moisture: '%',
  humidity: '%',
  battery: '%',
  energy: 'mWh Wh kWh MWh',
  water: 'L m³ gal ft³',
  volume_flow_rate: 'L/s L/min L/h m³/h gal/min',
};
const DISCOVERY = /^homeassistant\/(\w+)\/(?:[\w-]+\/)?[\w-]+\/config$/;

function checkConfig(component, config) {
  const keys = component === 'tag' ? 'topic device origin' : `${COMMON} ${KEYS[component]}`;
  const allowed = keys.split(/\s+/);
  assert.deepEqual(
    Object.keys(config).filter((key) => !allowed.includes(key)),
    [],
  );
  assert.ok(config.device.identifiers.length > 0 && config.device.name);
  const topics = allowed.filter((key) => key.endsWith('topic')).map((key) => config[key]);
  topics.push(...(config.availability ?? []).map(({ topic }) => topic));
  for (const topic of topics) assert.match(topic, /^[^+#\0]+$/);
  if (component === 'tag') return;
  // A device counts only on an entity that has a unique ID.
  assert.ok(config.unique_id);
  if (config.device_class && ['sensor', 'number'].includes(component)) {
    assert.ok(UNITS[config.device_class].split(' ').includes(config.unit_of_measurement));
  }
  if (component.endsWith('sensor')) assert.notEqual(config.entity_category, 'config');
  if (component === 'number') assert.ok(config.min < config.max && config.step >= 0.001);
}

function stateOf(component, config, topics) {
  if (component === 'tag') return 'unknown';
  const isOnline = (one) => topics.get(one.topic) === (one.payload_available ?? 'online');
  assert.equal(config.availability_mode, 'all');
  if (!config.availability.every(isOnline)) return 'unavailable';
  const text = topics.get(config.state_topic);
  if (component === 'text') return text ?? '';
  if (text === undefined || (component === 'number' && text === 'None')) return 'unknown';
  if (['sensor', 'number', 'light'].includes(component)) return JSON.parse(text);
  assert.match(text, /^(ON|OFF)$/);
  return text;
}

/** From a Map of topics to payloads: `{ component, config, state }` by each entity's name, or `tag`. */
function entitiesIn(topics) {
  const entities = [];
  for (const [topic, text] of topics) {
    if (!topic.endsWith('/config') || text === '') continue;
    assert.match(topic, DISCOVERY);
    const [, component] = DISCOVERY.exec(topic);
    const config = JSON.parse(text);
    checkConfig(component, config);
    entities.push({ component, config, state: stateOf(component, config, topics) });
  }
  const ids = entities.map(({ config }) => config.unique_id ?? config.topic);
  assert.equal(new Set(ids).size, entities.length);
  const nameOf = ({ component, config }) =>
    component === 'tag' ? 'tag' : (config.name ?? config.device.name);
  return Object.fromEntries(entities.map((one) => [nameOf(one), one]));
}

/** The same, for what a flow from test/support/example.js has published. */
const entitiesOf = (example) => {
  const bySubflow = example.received('mqtt out').map(({ topic, payload }) => [topic, payload]);
  return entitiesIn(new Map([...bySubflow, ...example.broker.retained]));
};

module.exports = { entitiesIn, entitiesOf };
