const assert = require('node:assert/strict');
const { BackgroundTasks } = require('../../../../build/lib/chip/background');
const { closed, noChip } = require('../../../../build/lib/values/errors');
const { sleep, until } = require('../../../support/util');

describe('background tasks', () => {
  let tasks, reports;
  const failing = (message) => () => Promise.reject(noChip(message));
  const told = () => reports.filter((report) => report.startsWith('tell'));

  beforeEach(() => {
    reports = [];
    const note = (how) => [how, ({ message }) => reports.push(`${how} ${message}`)];
    tasks = new BackgroundTasks(Object.fromEntries(['show', 'hide', 'tell'].map(note)));
  });
  afterEach(() => tasks.stop());

  it('shows a lasting failure each time but tells it once, until it has been over', async () => {
    for (const task of [failing('A'), failing('A'), async () => {}, failing('A'), failing('B')]) {
      await tasks.run(task);
    }
    assert.equal(reports.join(), 'show A,tell A,show A,hide A,show A,tell A,show B,tell B');
  });

  it('tells a lasting failure again after a minute', () => {
    const { now } = performance;
    try {
      for (const ms of [0, 59_000, 61_000]) {
        performance.now = () => ms;
        tasks.fail(noChip('A'));
      }
    } finally {
      performance.now = now;
    }
    assert.deepEqual(reports, ['show A', 'tell A', 'show A', 'show A', 'tell A']);
  });

  it('announces an event every time', () => {
    tasks.announce(noChip('A'));
    tasks.announce(noChip('A'));
    assert.deepEqual(told(), ['tell A', 'tell A']);
  });

  it('takes neither a stop for a failure, nor work with no promise for a recovery', async () => {
    await tasks.run(failing('A'));
    await tasks.run(() => Promise.reject(closed()));
    await tasks.run(() => {});
    assert.deepEqual(reports, ['show A', 'tell A']);
  });

  it('reports a task that throws at once as a fault of our own', async () => {
    await tasks.run(() => null.length);
    assert.match(told().join(), /did not expect/);
  });

  it('skips beats while a run has not ended, and goes on after one that failed', async () => {
    const runs = [];
    let beats = 0;
    tasks.every(1, () => new Promise((_resolve, reject) => runs.push(reject)));
    tasks.every(1, () => void beats++);
    await until(() => beats > 5);
    assert.equal(runs.length, 1);
    runs[0](noChip('A'));
    await until(() => runs.length === 2);
    assert.deepEqual(told(), ['tell A']);
  });

  it('runs nothing that was cancelled, and nothing after a stop', async () => {
    const ran = [];
    const task = (name) => () => void ran.push(name);
    tasks.after(1, task('cancelled'))();
    tasks.after(1, task('once'));
    await until(() => ran.length > 0);
    tasks.every(1, task('stopped'));
    tasks.stop();
    tasks.after(1, task('too late'));
    // Timers fire in the order in which they are due.
    await sleep(5);
    assert.deepEqual(ran, ['once']);
  });
});
