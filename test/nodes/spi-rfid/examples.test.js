const assert = require('node:assert/strict');
const { redeploy } = require('../../support/dac');
const { startExample } = require('../../support/example');
const { until } = require('../../support/util');

describe('the example "Door by card"', () => {
  it('opens for the known card, locks again in spite of a deploy, and stays locked for another', async () => {
    const example = await startExample('Door by card');
    const lock = () => example.chip('relay board').view().lamps[0].level;
    assert.equal((await example.shown('let in')).card.uid, 'a1b2c3d4');
    await until(() => lock() === 1, 'the lock to open');
    await redeploy({ 'door-known': { name: 'edited' } });
    await until(() => lock() === 0, 'the lock to close');

    // Its leaving must not open the lock again.
    example.chip('card reader').setControl('card1', 0);
    example.chip('card reader').setControl('card2', 1);
    assert.equal((await example.shown('refused')).card.uid, 'a1b25e07');
    assert.deepEqual([lock(), example.received('let in').length], [0, 1]);
    assert.deepEqual(example.problems(), []);
  });
});
