const assert = require('node:assert/strict');
const { UIDS, events, eventsOf, startReader } = require('../../support/cards');
const { startFlow } = require('../../support/flow');
const { until } = require('../../support/util');
const { readWire } = require('../../support/wire');

const FAULTS = {
  'has hung': (chip) => chip.setControl('hung', 1),
  'has gone deaf': (chip) => chip.setControl('deaf', 1),
  'lost power for a moment': (chip) => [1, 0].forEach((on) => chip.setControl('absent', on)),
};

describe("spi-rfid's reader", () => {
  for (const [fault, cause] of Object.entries(FAULTS)) {
    it(`that ${fault} finds the next card`, async () => {
      const flow = await startReader({ intervalMs: 50 });
      await flow.ask();
      cause(flow.chip());
      flow.chip().setControl('card2', 1);
      assert.deepEqual(await events(flow, 1), [UIDS.card2]);
      assert.deepEqual(flow.errors, []);
    });

    it(`that ${fault} keeps a resting card`, async () => {
      const flow = await startReader({}, 'sim:mfrc522-card');
      await events(flow, 1);
      cause(flow.chip());
      assert.deepEqual([await flow.ask(), await flow.ask()], [UIDS.card1, UIDS.card1]);
      assert.deepEqual(eventsOf(flow), [UIDS.card1]);
    });
  }

  it('that is absent is an error, and on its return tells what has changed', async () => {
    const flow = await startReader({}, 'sim:mfrc522-card');
    await events(flow, 1);
    flow.chip().setControl('absent', 1);
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP', message: /reads as FF/ });
    await until(() => flow.errors.length === 2 && flow.status() === 'no chip');
    assert.deepEqual(eventsOf(flow), [UIDS.card1]);
    flow.chip().setControl('card1', 0);
    flow.chip().setControl('absent', 0);
    assert.deepEqual(await events(flow, 2), [UIDS.card1, null]);
    await until(() => flow.status().startsWith('no card'));
  });

  for (const path of ['sim:loopback', 'sim:mcp3008', 'sim:bme280']) {
    it(`is not taken for granted on ${path}`, async () => {
      const flow = await startReader({ intervalMs: 0 }, path);
      await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
    });
  }

  it('is sent nothing but reads of its version until it has answered', async () => {
    const flow = await startReader({ intervalMs: 0 }, 'sim:mcp23s17');
    await assert.rejects(flow.ask(), { code: 'SPI_NO_CHIP' });
    assert.deepEqual([...new Set(readWire().sent)], ['ee00']);
  });

  it('that no reset cures is a fault, and never an empty field', async () => {
    const flow = await startReader({ intervalMs: 0 });
    flow.chip().transmit = () => {};
    await assert.rejects(flow.ask(), { code: 'SPI_CHIP_FAULT', message: /hung/ });
  });

  it('that ignores the bus is restarted by its Reset line', async () => {
    const flow = await startReader({ intervalMs: 0, resetLine: 'GPIO25' }, 'sim:mfrc522-card');
    assert.equal(await flow.ask(), UIDS.card1);
    flow.chip().isHeldInReset = true;
    assert.equal(await flow.ask(), UIDS.card1);
  });

  it('is given the Gain, and a clock and mode that it takes', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:mfrc522-card', speedHz: 32e6, mode: 3 },
      { id: 'node', type: 'spi-rfid', intervalMs: 0, gainDb: 48 },
    ]);
    assert.equal(await flow.ask(), UIDS.card1);
    assert.ok(readWire().sent.includes('4c78'));
  });

  it('is given the Gain of whichever of two nodes is asked', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:mfrc522-card' },
      { id: 'node', type: 'spi-rfid', intervalMs: 0, gainDb: 48 },
      { id: 'other', type: 'spi-rfid', intervalMs: 0, gainDb: 18 },
    ]);
    for (const id of ['node', 'other', 'node']) {
      assert.equal(await flow.ask(undefined, id), UIDS.card1);
    }
    const gains = readWire().sent.filter((bytes) => bytes.startsWith('4c'));
    assert.deepEqual(gains, ['4c78', '4c28', '4c78']);
  });

  it('can be shared by two nodes, which each report a card once', async () => {
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: 'sim:mfrc522-card' },
      ...['node', 'other'].map((id) => ({ id, type: 'spi-rfid', intervalMs: 10 })),
    ]);
    await events(flow, 2);
    await flow.ask();
    await flow.ask(undefined, 'other');
    assert.deepEqual(eventsOf(flow), [UIDS.card1, UIDS.card1]);
  });
});
