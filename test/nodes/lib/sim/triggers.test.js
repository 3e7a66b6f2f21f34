// A ready line that loses edges, in simulated time. test/kernel/streams.test.js tries the addon.
const assert = require('node:assert/strict');
const { ReadyPin } = require('../../../../build/lib/sim/ready-pin');
const { EdgeTrigger } = require('../../../../build/lib/sim/triggers');

/** A line that is active low. While `isReleased`, a read lets go of it. */
function watchLine(kind, isReleased = true) {
  let level = 1;
  let nowUs = 0;
  const pin = new ReadyPin({ ready: () => ({ level }) });
  const trigger = new EdgeTrigger(pin, 0, kind, 0);
  const line = {
    isReleased,
    set(next, { isLost = false } = {}) {
      level = next;
      pin.follow(nowUs);
      if (isLost) pin.edges[next]--;
    },
    /** Gives whether each read meanwhile was late. */
    pass(seconds, duringRead = () => {}) {
      const reads = [];
      const endUs = nowUs + seconds * 1e6;
      while (trigger.dueUs() <= endUs) {
        nowUs = Math.max(nowUs, trigger.dueUs());
        const firing = trigger.fire(nowUs);
        if (!firing) continue;
        reads.push(firing.isLate);
        if (line.isReleased) line.set(1);
        if (reads.length === 1) duringRead();
        trigger.rearm(nowUs);
      }
      nowUs = endUs;
      return reads;
    },
  };
  line.pass(0);
  return line;
}

describe('a simulated ready line', () => {
  for (const kind of ['pulse', 'data', 'unlatched', 'interrupt']) {
    it(`of the kind ${kind} is read once, and late, for each lost edge`, () => {
      const line = watchLine(kind);
      for (const isLost of [true, false, true, true, false]) {
        line.set(0, { isLost });
        assert.deepEqual(line.pass(1.2), [isLost]);
      }
      assert.deepEqual(line.pass(60), []);
    });
  }

  for (const kind of ['pulse', 'data', 'unlatched']) {
    it(`of the kind ${kind} is not read again while it stays active`, () => {
      const line = watchLine(kind, false);
      for (const isLost of [false, true]) {
        line.set(0, { isLost });
        assert.deepEqual(line.pass(60), [isLost]);
        line.set(1);
        assert.deepEqual(line.pass(2), []);
      }
    });
  }

  it('that each read has released is also read for an edge that is lost during a read', () => {
    const line = watchLine('pulse');
    for (let edge = 0; edge < 20; edge++) {
      line.set(0);
      line.pass(0.001);
    }
    line.set(0);
    assert.deepEqual(
      line.pass(2, () => line.set(0, { isLost: true })),
      [false, true],
    );
  });

  it('is never looked at again if the chip has no such pin', () => {
    const trigger = new EdgeTrigger(new ReadyPin({}), 0, 'pulse', 0);
    assert.equal(trigger.fire(0), undefined);
    assert.equal(trigger.dueUs(), Infinity);
  });
});
