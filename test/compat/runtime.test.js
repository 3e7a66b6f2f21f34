const assert = require('node:assert/strict');
const { isDeepStrictEqual } = require('node:util');
const { startSaved } = require('../support/example');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/util');
const {
  RELEASES,
  asJson,
  asReleased,
  call,
  lightOf,
  play,
  setControls,
  shapeOf,
} = require('./releases');

for (const { name, read, examples } of RELEASES) {
  describe(`what was saved in ${name}`, () => {
    const flow = read('every-property.json');

    it('gives the same messages, error codes and lights, with every property set', async () => {
      const running = await startSaved(flow);
      for (const { result, ...step } of read('messages.json')) {
        const now = await play(running, step, flow.find(({ id }) => id === step.to).device);
        assert.deepEqual(asReleased(now, result), result, JSON.stringify({ step, now }, null, 1));
      }
    });

    for (const file of examples) {
      it(`gives the same results in ${file}`, async () => {
        const running = await startSaved(read(file).map(onlyByHand));
        for (const step of read('examples.json')[file]) {
          const { controls, send, shows, topic, payload, device, light } = step;
          setControls(running, device, controls);
          if (send) running.press(send);
          const isIt = (msg) =>
            (topic === undefined || msg.topic === topic) &&
            isDeepStrictEqual(asReleased(asJson(msg).payload, payload), payload);
          if (shows) await running.shown(shows, (msg) => payload === undefined || isIt(msg));
          if (light)
            await until(() => lightOf(running.chip(device)) === light, `${light} after ${send}`);
        }
        assert.deepEqual(running.problems(), []);
      });
    }

    it('is answered by the same routes, with the same fields', async () => {
      const nodeRed = await startNodeRed({
        flows: read('examples/Thermocouple.json').map(onTab).concat(flow),
      });
      try {
        const { calls, entry } = read('routes.json');
        for (const { answer, waitsFor, ...request } of calls) {
          if (waitsFor) await until(async () => (await call(nodeRed, request)).shape[waitsFor][0]);
          assert.deepEqual(asReleased(await call(nodeRed, request), answer), answer, request.route);
        }
        const monitor = async (cursor = '') =>
          (await fetch(`${nodeRed.admin}/spidev/monitor?cursor=${cursor}`)).json();
        const { cursor } = await monitor();
        await nodeRed.post('/inject/thermocouple-ask', {});
        const now = await until(async () =>
          (await monitor(cursor)).entries.find(({ node }) => node === 'thermocouple-node'),
        );
        assert.deepEqual(asReleased(shapeOf(now), entry), entry);
      } finally {
        await nodeRed.stop();
      }
    });
  });
}

function onTab(node) {
  return 'x' in node ? { ...node, z: 'tab' } : node;
}

/** An Inject node that fires by itself could come between the presses. */
function onlyByHand(node) {
  return node.type === 'inject' ? { ...node, once: false, repeat: '' } : node;
}
