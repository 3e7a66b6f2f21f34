const assert = require('node:assert/strict');
const { RELEASES } = require('./releases');
const { checkSubflowIn, copyIn } = require('./subflow-checks');

for (const { name, read, examples } of RELEASES) {
  const flows = examples.map(read).filter((nodes) => copyIn(nodes).length > 0);
  if (flows.length === 0) continue;

  describe(`the Home Assistant subflow of ${name}`, () => {
    it('is the same in every example', () => {
      for (const nodes of flows) assert.deepEqual(copyIn(nodes), copyIn(flows[0]));
    });

    checkSubflowIn(flows[0]);
  });
}
