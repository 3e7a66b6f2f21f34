// For tests of the sidebar: captures without a device, and flows that a real Node-RED runs.
const { startCapture } = require('../../build/sidebar/capture');
const { until } = require('./util');

const SETTINGS = { speedHz: 1e6, mode: 0, bitsPerWord: 8, lsbFirst: false };

/** What the monitor keeps of a transaction on an open device with these settings. */
function captureOf(transaction, received, settings = {}) {
  const { maxMessageBytes = Infinity } = settings;
  const state = { kind: 'ready', wiring: { bufsiz: 4096, alignment: 128, maxMessageBytes } };
  return startCapture(transaction, { settings: { ...SETTINGS, ...settings }, state })(received);
}

const TAB = { id: 'tab', type: 'tab', label: 'Flow' };

const device = (id, path, settings) => ({ id, type: 'spi-device', path, ...settings });

const node = (id, type, settings) => ({
  id,
  type,
  z: 'tab',
  x: 400,
  y: 100,
  wires: [],
  ...settings,
});

/** Lets `send` reach any node of the flow. */
const SENDER = [
  node('in', 'inject', { x: 100, props: [], wires: [['sender']] }),
  node('sender', 'function', {
    x: 240,
    outputs: 1,
    func: 'for (let i = 0; i < msg.order.times; i++) node.send({ ...msg.order });',
  }),
];

/** A tab with these nodes, of which those named in `targets` can be sent to. */
function flowOf(nodes, targets) {
  const gates = targets.map((id) =>
    node(`to ${id}`, 'switch', {
      y: 400,
      property: 'to',
      rules: [{ t: 'eq', v: id, vt: 'str' }],
      outputs: 1,
      wires: [[id]],
    }),
  );
  const [inject, sender] = SENDER;
  const wires = [gates.map(({ id }) => id)];
  return [
    TAB,
    inject,
    { ...sender, wires },
    ...gates,
    node('catch', 'catch', { y: 460 }),
    ...nodes,
  ];
}

/** Sends a payload to a node, `times` over. */
async function send(nodeRed, to, payload, times = 1) {
  const order = { p: 'order', vt: 'json', v: JSON.stringify({ to, payload, times }) };
  const response = await nodeRed.post('/inject/in', { __user_inject_props__: [order] });
  if (!response.ok) throw new Error(await response.text());
}

/** Opens the tab in an editor, and waits until the runtime is listening for it. */
async function showSidebar(page) {
  const answered = page.waitForResponse(/spidev\/monitor/);
  await page.evaluate("RED.actions.invoke('spidev:show-spi-tab')");
  await answered;
  await page.waitForSelector('.spi-card');
}

/**
 * Waits for something in a simulated chip's panel. That is polled only while it is on screen, and the
 * cards above it may grow, so this keeps scrolling to it.
 */
const seeInChip = (page, deviceId, selector) =>
  until(async () => {
    const chip = page.locator(`[data-device="${deviceId}"] .spi-chip`);
    await chip.evaluate((panel) => panel.scrollIntoView({ block: 'center' }));
    return chip.locator(selector).count();
  }, selector);

module.exports = { captureOf, device, node, flowOf, seeInChip, send, showSidebar };
