// A board with no battery sets its clock once it finds the network, so nothing may be timed by it.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { filesIn, root } = require('../support/packages');

const matching = (folder, pattern) =>
  filesIn(path.join(root, folder)).filter((file) =>
    pattern.test(fs.readFileSync(path.join(root, folder, file), 'utf8')),
  );

describe('the wall clock', () => {
  // A build from source hides this: only the release's C++ library turns such waits into
  // pthread_cond_timedwait, even when they are given steady_clock.
  it('ends no wait in the addon', () => {
    const waits = /wait_for|wait_until|try_lock_(for|until)|timed(wait|lock)|system_clock|REALTIME/;
    assert.deepEqual(matching('native/src', waits), []);
  });

  it('is read only for the times that the sidebar shows', () => {
    assert.deepEqual(matching('nodes', /Date\.now|new Date\(\)/), ['sidebar/recorder.ts']);
  });
});
