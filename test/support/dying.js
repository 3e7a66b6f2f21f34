// A real Node-RED whose outputs are switched on, and which then dies.
const fs = require('node:fs');
const { name } = require('../../package.json');
const { startNodeRed } = require('./node-red');

const device = (id, path, settings) => ({ id, type: 'spi-device', path, ...settings });

/** `nodes` go on one tab, and `devices` beside it. */
async function startMortal(devices, nodes) {
  const func = `
    const { to, payload, times = 1, slips } = msg.payload;
    if (slips) setTimeout(() => Promise.reject(new Error('a slip')), 20);
    const sent = Array.from({ length: times }, () => ({ payload }));
    return [msg, ...${JSON.stringify(nodes.map(({ id }) => id))}.map((id) => (id === to ? sent : null))];`;
  const wires = [['reply'], ...nodes.map(({ id }) => [id])];
  const onTab = [
    { id: 'in', type: 'http in', url: '/do', method: 'post', wires: [['do']] },
    { id: 'do', type: 'function', func, outputs: wires.length, wires },
    { id: 'reply', type: 'http response' },
    ...nodes,
  ].map((node) => ({ z: 'tab', x: 0, y: 0, wires: [], ...node }));
  const flows = [{ id: 'tab', type: 'tab' }, ...devices, ...onTab];
  // Loading the other core nodes takes minutes on a busy kernel rig.
  const settings = { nodesIncludes: ['10-function.js', '21-httpin.js', name] };
  const nodeRed = await startNodeRed({ flows, settings });
  return Object.assign(nodeRed, {
    send: (to, payload, times) => nodeRed.post('/do', { to, payload, times }),
    /** Rejects a promise in a Function node, and resolves with the exit code. */
    async slip() {
      // The exit may come before the answer has been read.
      await nodeRed.post('/do', { slips: true }).catch(() => {});
      return (await nodeRed.exited)[0];
    },
    async bury() {
      nodeRed.child.kill('SIGKILL');
      await nodeRed.exited;
      fs.rmSync(nodeRed.userDir, { recursive: true, force: true });
    },
  });
}

module.exports = { device, startMortal };
