const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Card, toBytes } = require('../../../build/chips/readers/models/card');
const { UIDS, events, eventsOf, startReader } = require('../../support/cards');
const { SEED, hex, until } = require('../../support/util');

/** Passes each answer of a card through `change`, with the frame that it heard. */
function meddle(flow, id, change) {
  const card = flow.chip().field.cards.get(id);
  const hear = card.hear.bind(card);
  card.hear = (frame) => change(hear(frame), frame);
}

function manyLooksAt(flow, id) {
  let frames = 0;
  meddle(flow, id, (answer) => {
    frames++;
    return answer;
  });
  return until(() => frames > 25);
}

function place(flow, id, uid, sak = 0x08) {
  flow.chip().field.cards.set(id, new Card(Buffer.from(uid), sak));
  flow.chip().setControl(id, 1);
}

const flip = (bits, at) => bits.with(at, bits.at(at) ^ 1);

describe("spi-rfid's cards", () => {
  for (const [id, type] of [
    ['card1', 'MIFARE Classic 1K'],
    ['card3', 'MIFARE Ultralight or NTAG'],
    ['card4', 'ISO 14443-4'],
  ]) {
    const uid = UIDS[id];
    it(`arrive once and leave once, with a UID of ${uid.length / 2} bytes`, async () => {
      const flow = await startReader();
      flow.chip().setControl(id, 1);
      await events(flow, 1);
      await manyLooksAt(flow, id);
      flow.chip().setControl(id, 0);
      assert.deepEqual(await events(flow, 2), [uid, null]);
      assert.deepEqual(
        flow.outputs.map(({ card }) => card),
        [true, false].map((present) => ({ uid, type, present, name: null, accepted: false })),
      );
    });
  }

  it('are looked for only on a message with a Repeat of 0, on a clone too', async () => {
    const flow = await startReader({ intervalMs: 0 }, 'sim:mfrc522-clone');
    const { payload, card, topic } = await flow.send({ payload: 'x', topic: 'kept' });
    assert.deepEqual([payload, topic], [null, 'kept']);
    assert.deepEqual(card, { uid: null, type: null, present: false, name: null, accepted: false });
    flow.chip().setText('uid', 'DE:AD:BE:EF');
    flow.chip().setControl('card1', 1);
    const flood = await Promise.all(Array.from({ length: 1500 }, () => flow.ask()));
    assert.deepEqual([...new Set(flood)], ['deadbeef']);
    flow.chip().setControl('card1', 0);
    assert.equal(await flow.ask(), null);
    assert.deepEqual(eventsOf(flow), []);
  });

  // From traces in issues 567 and 517 of github.com/Proxmark/proxmark3, and for HLTA in 1862 of
  // github.com/flipperdevices/flipperzero-firmware.
  it('exchange the frames that a Proxmark has recorded', async () => {
    for (const [uid, sak, recorded] of [
      ['01020304', 0x08, '>0400 937001020304048e25>08b6dd 500057cd>'],
      ['11223344556677', 0x20, '9320>8811223388 93708811223388faf4> 9520>4455667700 >20fc70'],
    ]) {
      const flow = await startReader({ intervalMs: 0 });
      place(flow, 'card1', hex(uid), sak);
      const text = (bits = []) => Buffer.from(toBytes(bits)).toString('hex');
      let trace = '';
      meddle(flow, 'card1', (answer, frame) => {
        trace += `${text(frame)}>${text(answer)}\n`;
        return answer;
      });
      assert.equal(await flow.ask(), uid);
      for (const line of recorded.split(' ')) assert.ok(trace.includes(line), `${line}\n${trace}`);
    }
  });

  for (const [fault, length, change] of [
    ['a wrong check byte', 40, (bits) => flip(bits, -1)],
    ['a wrong UID whose check byte fits', 40, (bits) => flip(flip(bits, 8), 16)],
    ['a wrong CRC', 24, (bits) => flip(bits, -1)],
    ['a UID cut short', 40, (bits) => bits.slice(0, -1)],
  ]) {
    it(`are not reported with ${fault}`, async () => {
      const flow = await startReader({ intervalMs: 0 });
      meddle(flow, 'card3', (bits) => (bits?.length === length ? change(bits) : bits));
      flow.chip().setControl('card3', 1);
      assert.equal(await flow.ask(), null);
      await until(() => flow.status()?.startsWith('unreadable card'));
    });
  }

  it('may have a UID of 4 bytes that starts like a cascade tag', async () => {
    const flow = await startReader({ intervalMs: 0 });
    place(flow, 'card1', hex('88046895'));
    assert.equal(await flow.ask(), '88046895');
  });

  it('do not flicker when three tries in four get no answer', async () => {
    const flow = await startReader();
    flow.chip().setControl('card3', 1);
    await events(flow, 1);
    let calls = 0;
    meddle(flow, 'card3', (answer, frame) => {
      if (frame.length === 7) calls++;
      return calls % 4 === 0 ? answer : undefined;
    });
    await until(() => calls > 12);
    assert.deepEqual(eventsOf(flow), [UIDS.card3]);
  });

  it('keep their power while they rest, and so a random UID', async () => {
    const flow = await startReader({}, 'sim:mfrc522-card');
    await events(flow, 1);
    let outages = 0;
    flow.chip().field.cards.get('card1').powerOff = () => outages++;
    await manyLooksAt(flow, 'card1');
    assert.equal(outages, 0);
  });

  it('stay the card on the reader while others come, and then make way', async () => {
    const flow = await startReader({}, 'sim:mfrc522-card');
    await events(flow, 1);
    for (const id of ['card2', 'card3']) flow.chip().setControl(id, 1);
    assert.equal(await flow.ask(), UIDS.card1);
    for (const id of ['card1', 'card3']) flow.chip().setControl(id, 0);
    assert.deepEqual(await events(flow, 3), [UIDS.card1, null, UIDS.card2]);
  });

  it('that collide give the UID of one of them, wherever they differ', async () => {
    const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
    const uid = fc.constantFrom(4, 7, 10).chain(bytes);
    const flips = fc.uniqueArray(fc.nat(31), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(uid, flips, async (first, bits) => {
      const flow = await startReader({ intervalMs: 0 });
      const flipped = (bit) => {
        const at = first.length - 1 - (bit >> 3);
        return first.with(at, first[at] ^ (1 << (bit & 7)));
      };
      const uids = [first, ...bits.map(flipped)].map((one) => Buffer.from(one));
      uids.forEach((one, at) => place(flow, `card${at + 1}`, one));
      assert.ok(uids.map((one) => one.toString('hex')).includes(await flow.ask()));
    });
    // The first bit, the last, and two that are side by side.
    const examples = [[hex('ffffffff'), [7, 6, 24]]];
    await fc.assert(property, { seed: SEED, numRuns: 15, examples });
  });

  it('of different lengths that collide are each read in turn', async () => {
    const flow = await startReader({ intervalMs: 0 });
    const left = new Map(Object.entries(UIDS).map(([id, uid]) => [uid, id]));
    for (const id of left.values()) flow.chip().setControl(id, 1);
    while (left.size > 0) {
      const uid = await flow.ask();
      flow.chip().setControl(left.get(uid), 0);
      assert.ok(left.delete(uid), String(uid));
    }
  });
});
