const assert = require('node:assert/strict');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { inBatches } = require('../../../../build/lib/chip/batches');

/** The test ends each piece of work by hand. `ends` has each message's result or error. */
function start(sharing, answer = (message, result) => message.fail(result)) {
  const works = [];
  const ends = [];
  const work = () => new Promise((resolve, reject) => works.push({ resolve, reject }));
  const add = inBatches(work, answer, sharing);
  return {
    works,
    ends,
    add: (...names) => names.forEach((name) => add({ name, fail: (end) => ends.push(name + end) })),
  };
}

describe('batches of messages', () => {
  const SERVED = {
    first: ['a1', 'b2', 'c3'],
    waiting: ['a1', 'b2', 'c2'],
    arrived: ['a1', 'b1', 'c1'],
  };
  for (const [sharing, expected] of Object.entries(SERVED)) {
    it(`shares a result with the ${sharing}`, async () => {
      const { works, ends, add } = start(sharing);
      add('a', 'b', 'c');
      for (const [at, { resolve }] of works.entries()) {
        assert.equal(works.length, at + 1, 'One piece of work at a time');
        resolve(at + 1);
        await nextTurn();
      }
      assert.deepEqual(ends, expected);
    });
  }

  it('fails only the batch whose work failed, and only the message whose answer threw', async () => {
    const { works, ends, add } = start('waiting', (message, result) => {
      if (message.name === 'b') throw ' refused';
      message.fail(result);
    });
    add('a', 'b', 'c');
    works[0].reject(' failed');
    await nextTurn();
    works[1].resolve(' answered');
    await nextTurn();
    assert.deepEqual(ends, ['a failed', 'b refused', 'c answered']);
  });

  it('lets other work run while it answers a flood', async () => {
    const { works, ends, add } = start('arrived');
    add(...Array(5000).fill('a'));
    works[0].resolve(1);
    await nextTurn();
    assert.ok(ends.length > 0 && ends.length < 5000, `${ends.length} were answered in one turn`);
    while (ends.length < 5000) await nextTurn();
    assert.equal(works.length, 1);
  });
});
