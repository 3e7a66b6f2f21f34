// A real Node-RED whose outputs are switched on, and which then dies.
const fs = require('node:fs');
const { startNodeRed } = require('./node-red');

const device = (id, path, settings) => ({ id, type: 'spi-device', path, ...settings });

/** `nodes` go on one tab, and `devices` beside it. */
async function startMortal(devices, nodes, options) {
  const func = `
    const { to, payload, times = 1, code } = msg.payload;
    if (code) setTimeout(() => eval(code), 20);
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
  const nodeRed = await startNodeRed({ flows, ...options });
  return Object.assign(nodeRed, {
    send: (to, payload, times) => nodeRed.post('/do', { to, payload, times }),
    /** Runs this in a Function node. */
    run: (code) => nodeRed.post('/do', { code }),
    /** Resolves with the exit code. */
    async slip() {
      await nodeRed.run('Promise.reject(new Error("a slip"))');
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
