const assert = require('node:assert/strict');
const { ADMIN_AUTH, logIn } = require('../../support/auth');
const { startNodeRed } = require('../../support/node-red');

const flows = [
  { id: 'tab', type: 'tab' },
  { id: 'dev', type: 'spi-device', path: 'sim:mfrc522-card' },
  { id: 'node', type: 'spi-rfid', z: 'tab', x: 1, y: 1, device: 'dev', intervalMs: 0, wires: [] },
];

describe('the route that takes the card on the reader', () => {
  it('needs spi-device.write, and a running node', async () => {
    const nodeRed = await startNodeRed({ flows, settings: { adminAuth: ADMIN_AUTH } });
    const take = async (scope, body) => {
      const authorization = `Bearer ${await logIn(nodeRed, scope)}`;
      return nodeRed.post('/spidev/spi-rfid/card', body, { authorization });
    };
    try {
      assert.equal((await take('read', { node: 'node' })).status, 401);
      assert.deepEqual(await (await take('*', { node: 'node' })).json(), { uid: 'a1b2c3d4' });
      assert.equal((await (await take('*', { node: 'dev' })).json()).error.code, 'SPI_BAD_CONFIG');
      assert.equal((await take('*', {})).status, 400);
    } finally {
      await nodeRed.stop();
    }
  });
});
