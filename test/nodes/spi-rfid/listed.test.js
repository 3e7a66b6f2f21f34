const assert = require('node:assert/strict');
const { readUid } = require('../../../build/chips/readers/uid');
const { UIDS, events, startReader } = require('../../support/cards');
const { until } = require('../../support/util');

describe('a typed UID', () => {
  // The two numbers are what MFRC522-python's users report for this card.
  for (const typed of [
    ...['e0020755', 'E0:02:07:55', ' e0 02 07 55', 'e0-02-07-55', '0xE0, 0x2, 0x7, 0x55'],
    ...[962106709424, '962106709424', 1426522848, '1426522848'],
  ]) {
    it(`may be ${JSON.stringify(typed)}`, () => assert.equal(readUid(typed), 'e0020755'));
  }

  it('may be all digits where they can mean only one card', () => {
    assert.equal(readUid('12:34:56:78'), '12345678');
    assert.equal(readUid('04112233445566'), '04112233445566');
    assert.equal(readUid('0012345678'), '4e61bc00');
  });

  it('is refused, with each card named, where they can mean two', () => {
    assert.throws(() => readUid(12345678), /12:34:56:78, 4e:61:bc:00/);
    // As 00 55 07 02 50, it ends in a good check byte.
    assert.throws(() => readUid(0x55070250), /50:02:07:55, 00:55:07:02/);
  });

  it("is refused if it is SimpleMFRC522's number for a longer UID", () => {
    assert.throws(() => readUid(0x8804689571), /only the start/);
  });

  for (const typed of [
    ...['', 'e00207', 'e002075', 'e002075g', 962106709425, 1234567, -1426522848, true],
    ...['224,2,7,85', '12,34,56,78', '1,426,522,848', '1 426 522 848'],
  ]) {
    it(`cannot be ${JSON.stringify(typed)}`, () => assert.throws(() => readUid(typed), /Use 4, 7/));
  }
});

describe("spi-rfid's list of cards", () => {
  it('names a listed card, and accepts it only while it is there', async () => {
    const flow = await startReader({ cards: [{ name: 'Ada', uid: 'A1 B2 C3 D4' }] });
    let count = 0;
    for (const id of ['card1', 'card2']) {
      for (const isThere of [1, 0]) {
        flow.chip().setControl(id, isThere);
        await events(flow, ++count);
      }
    }
    assert.deepEqual(
      flow.outputs.map(({ payload, card }) => [payload, card.name, card.accepted]),
      [
        [UIDS.card1, 'Ada', true],
        [null, 'Ada', false],
        [UIDS.card2, null, false],
        [null, null, false],
      ],
    );
  });

  it('refuses one card in two spellings, and a card with no name', async () => {
    const ada = { name: 'Ada', uid: 'e0020755' };
    for (const [other, message] of [
      [{ name: 'Bob', uid: 1426522848 }, /Row 1 has the same/],
      [{ uid: UIDS.card1 }, /Give the card a name/],
    ]) {
      const flow = await startReader({ cards: [ada, other] });
      await assert.rejects(flow.ask(), { code: 'SPI_BAD_CONFIG', message });
    }
  });
});

describe("spi-rfid's Reset line, which readers may share", () => {
  async function startCounting() {
    const flow = await startReader({ intervalMs: 0, resetLine: 'GPIO25' }, 'sim:mfrc522-card');
    await flow.ask();
    const chip = flow.chip();
    const setLine = chip.setLine.bind(chip);
    const pulses = [];
    chip.setLine = (role, level) => {
      if (role === 'reset' && level === 0) pulses.push(performance.now());
      setLine(role, level);
    };
    return { flow, chip, pulses, pulse: () => [0, 1].forEach((level) => setLine('reset', level)) };
  }

  it("is not pulsed in answer to another reader's pulse", async () => {
    const { flow, pulses, pulse } = await startCounting();
    pulse();
    assert.equal(await flow.ask(), UIDS.card1);
    assert.deepEqual(pulses, []);
  });

  it('is pulsed ever less often for a dead reader, whose return is seen at once', async () => {
    const { flow, chip, pulses } = await startCounting();
    chip.setControl('absent', 1);
    await until(() => flow.ask().catch(() => pulses.length === 3));
    assert.ok(pulses[1] - pulses[0] > 500 && pulses[2] - pulses[0] > 2000, String(pulses));
    chip.setControl('absent', 0);
    assert.equal(await flow.ask(), UIDS.card1);
  });
});
