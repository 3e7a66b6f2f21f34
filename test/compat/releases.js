// The frozen flows of each released format, and how they are played. See README.md.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const RELEASES = fs
  .readdirSync(__dirname)
  .filter((name) => name.startsWith('format-'))
  .map((name) => {
    const read = (file) => JSON.parse(fs.readFileSync(path.join(__dirname, name, file), 'utf8'));
    const examples = fs.readdirSync(path.join(__dirname, name, 'examples'));
    return { name, read, examples: examples.map((file) => `examples/${file}`) };
  });

const asJson = (value) => JSON.parse(JSON.stringify(value));

/** What a simulated strip or screen shows, and the level of each of a chip's outputs. */
function lightOf(chip) {
  const { leds, picture, lamps = [], meters = [] } = chip.view();
  if (leds) return Buffer.from(leds).toString('hex');
  return [
    ...(picture ? [createHash('sha1').update(picture.rgb).digest('hex')] : []),
    ...lamps.map(({ name, level = 'z' }) => `${name}=${level}`),
    ...meters.map(({ name, value }) => `${name}=${Number(value.toFixed(6))}`),
  ].join(' ');
}

/** Moves a simulated chip's sliders and switches. */
function setControls(running, deviceId, controls = {}) {
  for (const control of Object.entries(controls)) running.chip(deviceId).setControl(...control);
}

function answerTo(running, to, msg) {
  const id = `${to} ${running.received('out').length}`;
  running.node(to).receive({ ...structuredClone(msg), _msgid: id });
  return running.shown('out', ({ _msgid }) => _msgid === id);
}

/**
 * Sends one message, and resolves with the message that comes out, or with the error's code.
 * With `shows` it sends none, and takes the first that this Debug node has had.
 */
async function play(running, { to, msg, shows, controls, looksAt, varies = [] }, deviceId) {
  setControls(running, deviceId, controls);
  const { error, ...out } = asJson(
    await (shows ? running.shown(shows) : answerTo(running, to, msg)),
  );
  if (error) return { code: error.code };
  for (const key of ['_msgid', ...varies]) delete out[key];
  // The measured rate differs from run to run, and a fault may be reworded.
  for (const key of ['sampling', 'faults']) if (out[key]) out[key] = shapeOf(out[key]);
  return { msg: out, ...(looksAt && { light: lightOf(running.chip(looksAt)) }) };
}

/** The type of every field. An array is known by its first entry. */
function shapeOf(value) {
  if (Array.isArray(value)) return value.slice(0, 1).map(shapeOf);
  if (typeof value !== 'object' || value === null) return typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shapeOf(each)]));
}

/** `now` without the fields that have been added since `then`. */
function asReleased(now, then) {
  const isObject = (value) => typeof value === 'object' && value !== null;
  if (!isObject(now) || !isObject(then)) return now;
  if (Array.isArray(now)) return now.map((each, at) => asReleased(each, then[at]));
  return Object.fromEntries(Object.keys(then).map((key) => [key, asReleased(now[key], then[key])]));
}

/** Resolves with a route's status and the shape of its answer. */
async function call(nodeRed, { route, body }) {
  const response = await (body ? nodeRed.post(route, body) : fetch(nodeRed.admin + route));
  return { status: response.status, shape: shapeOf(await response.json()) };
}

module.exports = { RELEASES, asJson, asReleased, call, lightOf, play, setControls, shapeOf };
