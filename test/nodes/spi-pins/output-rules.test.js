const assert = require('node:assert/strict');
const { History, OutputRules } = require('../../../build/spi-pins/output-rules');

const SOIL = { onAt: 30, offAt: 60 };

/** An output on a chip that always works. Each step gives the value that it then has. */
function output(limits, thresholds, history = new History(), found = undefined, start = 0) {
  const rules = new OutputRules({ safe: false, ...limits }, thresholds);
  rules.begin(history, found, true, start);
  rules.confirm(start);
  const at = (now, act) => {
    rules.expire(now);
    act?.();
    rules.start(now);
    rules.confirm(now);
    return rules.value;
  };
  const read = (now, value) => at(now, () => rules.follow(value, now, now));
  const command = (now, value) => at(now, () => rules.command(value, now, now));
  return { rules, history, at, read, command };
}

const follow = ({ read }, values) => values.map((value) => Number(read(0, value))).join('');

describe("an output's rules", () => {
  it('switch at the thresholds, in the direction of their order, and start safe between', () => {
    assert.equal(follow(output({}, SOIL), [45, 30, 59, 60, 31, 0]), '011001');
    assert.equal(follow(output({}, { onAt: 8, offAt: 4 }), [6, 8, 5, 4, 7]), '01100');
    assert.equal(follow(output({ safe: true }, SOIL), [45, 60, 45, 30]), '1001');
  });

  it('hold a command until the next crossing, also through a broken reading', () => {
    const pump = output({}, SOIL);
    pump.read(0, 20);
    pump.command(0, false);
    pump.rules.makeSafe('bad value', 0);
    assert.equal(follow(pump, [20, 45, 30, 70]), '0010');
    pump.command(0, true);
    assert.equal(follow(pump, [70, 45, 60]), '110');
  });

  it('do not restart between the thresholds after a fault', () => {
    const pump = output({}, SOIL);
    pump.read(0, 20);
    pump.rules.makeSafe('fault', 0);
    assert.equal(follow(pump, [45, 20]), '01');
  });

  it('do not lengthen a pulse for a repeated command', () => {
    const { command, at } = output({ maxOnMs: 100 });
    assert.deepEqual([command(0, true), command(99, true), at(100)], [true, true, false]);
    assert.deepEqual([command(101, true), at(200), at(201)], [true, true, false]);
  });

  it('are really safe between two pulses, even in a flood', () => {
    const { command } = output({ maxOnMs: 100 });
    assert.deepEqual(
      [0, 100, 101].map((now) => command(now, true)),
      [true, false, true],
    );
  });

  it('keep a follower safe after its longest run, which faults do not start afresh', () => {
    const { read, rules, at } = output({ maxOnMs: 100 }, SOIL);
    read(0, 20);
    at(60, () => rules.makeSafe('bad value', 60));
    assert.deepEqual([read(70, 20), at(109), at(110)], [true, true, false]);
    assert.deepEqual(
      [45, 20, 60, 20].map((value) => read(200, value)),
      [false, false, false, true],
    );
  });

  it('rest at the start, after a run and after a reset, but never wait to go safe', () => {
    const { command, at, rules } = output({ minOffMs: 100 });
    assert.deepEqual([command(1, true), at(99), at(100)], [false, false, true]);
    assert.deepEqual([command(101, false), command(102, true), at(201)], [false, false, true]);
    assert.deepEqual([at(210, () => rules.interrupt(210)), at(309), at(310)], [false, false, true]);
  });

  it('count a rest from when the chip is known to be safe', () => {
    const { command, at, rules } = output({ minOffMs: 100 });
    command(100, true);
    rules.command(false, 110, 110);
    assert.deepEqual([command(500, true), at(599), at(600)], [false, false, true]);
  });

  it('carry a run and a rest through a deploy', () => {
    const limits = { maxOnMs: 100, minOffMs: 50 };
    const { command, history } = output(limits);
    command(50, true);
    const second = output(limits, undefined, history, true, 120);
    assert.deepEqual([second.at(149), second.at(150)], [true, false]);
    const third = output(limits, undefined, history, false, 160);
    assert.deepEqual([third.command(170, true), third.at(200)], [false, true]);
  });
});
