// The file of tares and totals is users' data.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { KeptFile } = require('../../../../build/lib/red/readings/kept-file');
const { newUserDir, startNode } = require('../../../support/flow');
const { startNodeRed } = require('../../../support/node-red');
const { sleep, until } = require('../../../support/util');

const fileIn = (userDir) => path.join(userDir, 'spidev-values.json');
const entry = (name, value) => ({
  node: 'node',
  kind: 'total',
  name,
  source: '0',
  basis: 'kWh',
  value,
});
const saved = (values, version = 1) => JSON.stringify({ version, values });
const valuesIn = (file) => JSON.parse(fs.readFileSync(file, 'utf8')).values;

const METER = {
  output: 'named',
  inputRows: [
    { channel: 0, name: 'power', kind: 'volts', gain: 1000, unit: 'kW', total: 'energy' },
  ],
};

async function startMeter(prepare) {
  const userDir = newUserDir();
  prepare(fileIn(userDir));
  const flow = await startNode('mcp3008', METER, { path: 'sim:mcp3008' }, { userDir });
  return { flow, file: fileIn(userDir) };
}

describe('the file of tares and totals', () => {
  it('is whole, and no older than the last save, after a kill at any moment', async () => {
    const file = fileIn(newUserDir());
    const writer = `
      const { KeptFile } = require(${JSON.stringify(require.resolve('../../../../build/lib/red/readings/kept-file'))});
      const file = new KeptFile(process.argv[1]);
      (async () => {
        for (let count = (file.entries[0]?.value ?? 0) + 1; ; count++) {
          file.entries = Array(2000).fill({ ...${JSON.stringify(entry('energy', 0))}, value: count });
          file.changed();
          await file.save();
          require('node:fs').writeSync(1, count + ' ');
        }
      })();`;
    for (let round = 0; round < 25; round++) {
      const child = spawn(process.execPath, ['-e', writer, file]);
      let told = '';
      child.stdout.on('data', (text) => (told += text));
      await once(child.stdout, 'data');
      await sleep(round);
      child.kill('SIGKILL');
      await once(child, 'close');
      const { entries, loadFailure } = new KeptFile(file);
      assert.deepEqual([loadFailure, entries.length], [undefined, 2000]);
      assert.ok(entries[0].value >= Number(told.trim().split(' ').at(-1)));
    }
  });

  it('stays as it was on a full disk, which the status tells until there is room', async function () {
    if (!fs.existsSync('/dev/full')) this.skip(); // Only Linux has a file that is always full.
    const { flow, file } = await startMeter((file) => {
      fs.writeFileSync(file, saved([entry('energy', 12)]));
      fs.symlinkSync('/dev/full', `${file}.new`);
    });
    assert.equal((await flow.ask({ reset: 'energy' })).energy, 0);
    await until(() => /not saved/.test(flow.status()));
    assert.deepEqual(valuesIn(file), [entry('energy', 12)]);
    await flow.ask({ reset: 'energy' });
    await until(() => !/not saved/.test(flow.status()));
    assert.ok(valuesIn(file)[0].value < 12);
  });

  for (const [what, text, energy] of [
    ['is empty', '', 0],
    ['is cut short', saved([entry('energy', 12)]).slice(0, 50), 0],
    ['is all zeros', '\0'.repeat(200), 0],
    ['is other JSON', 'null', 0],
    ['has one bad entry', saved([entry('other', 'much'), entry('energy', 12)]), 12],
  ]) {
    it(`is kept aside and reported if it ${what}`, async () => {
      const { flow, file } = await startMeter((file) => {
        fs.writeFileSync(file, text);
        fs.writeFileSync(`${file}.damaged-1`, 'an older one');
      });
      assert.equal((await flow.ask()).energy, energy);
      await until(() => /tares and totals lost/.test(flow.status()));
      assert.equal(fs.readFileSync(`${file}.damaged-2`, 'utf8'), text);
      assert.equal(fs.readFileSync(`${file}.damaged-1`, 'utf8'), 'an older one');
      await until(() => fs.existsSync(file));
    });
  }

  it('is reported as damaged through deploys and restarts, until a tare or a reset', async () => {
    const { file } = await startMeter((file) => fs.writeFileSync(file, ''));
    await until(() => fs.existsSync(file));
    const { flow } = await startMeter((next) => fs.copyFileSync(file, next));
    await until(() => /tares and totals lost/.test(flow.status()));
    await flow.ask({ reset: 'energy' });
    await until(() => !/lost/.test(flow.status()));
  });

  it("is left alone if it is a later release's", async () => {
    const later = saved({ other: 'layout' }, 2);
    const { flow, file } = await startMeter((file) => fs.writeFileSync(file, later));
    await until(() => /tares and totals not read/.test(flow.status()));
    await flow.ask({ reset: 'energy' });
    await until(() => /not saved/.test(flow.status()));
    assert.deepEqual(fs.readdirSync(path.dirname(file)), [path.basename(file)]);
    assert.equal(fs.readFileSync(file, 'utf8'), later);
  });

  it("gives a renamed total its count, and keeps other nodes' entries", async () => {
    const others = { ...entry('energy', 99), node: 'deleted' };
    const { flow, file } = await startMeter((file) =>
      fs.writeFileSync(file, saved([entry('kwh', 12), others])),
    );
    assert.equal((await flow.ask()).energy, 12);
    await until(() => valuesIn(file)[0].name === 'energy');
    assert.deepEqual(valuesIn(file)[1], others);
  });

  it('is not written for each reading', async () => {
    const { flow, file } = await startMeter(() => {});
    await flow.ask({ reset: 'energy' });
    await until(() => fs.existsSync(file));
    const first = fs.readFileSync(file, 'utf8');
    for (let reading = 0; reading < 20; reading++) await sleep(5).then(() => flow.ask());
    assert.equal(fs.readFileSync(file, 'utf8'), first);
  });
});

describe('a meter in a real Node-RED', () => {
  const flows = [
    { id: 'tab', type: 'tab' },
    { id: 'dev', type: 'spi-device', path: 'sim:mcp3008' },
    { id: 'node', z: 'tab', x: 1, y: 1, type: 'mcp3008', device: 'dev', intervalMs: 20, ...METER },
    {
      ...{ id: 'slip', z: 'tab', x: 1, y: 1, type: 'function' },
      func: 'Promise.reject(new Error("A slip"));',
    },
    { id: 'crash', z: 'tab', x: 1, y: 1, type: 'inject', wires: [['slip']] },
  ];
  const zero = async (nodeRed, body) => (await nodeRed.post('/spidev/zero', body)).json();

  for (const [how, end] of [
    ['a stop', ({ child }) => child.kill('SIGTERM')],
    ['a crash', (nodeRed) => nodeRed.post('/inject/crash', {}).catch(() => {})],
  ]) {
    it(`saves its count at ${how}`, async () => {
      const nodeRed = await startNodeRed({ flows });
      try {
        const file = fileIn(nodeRed.userDir);
        assert.deepEqual(await zero(nodeRed, { node: 'node', reset: 'energy' }), {});
        const [{ value }] = valuesIn(file);
        await sleep(300);
        await end(nodeRed);
        await nodeRed.exited;
        assert.ok(valuesIn(file)[0].value > value);
      } finally {
        await nodeRed.stop();
      }
    });
  }

  it('warns where Node-RED is read-only, and tells the form what went wrong', async () => {
    const nodeRed = await startNodeRed({ flows, settings: { readOnly: true } });
    try {
      await nodeRed.logged(/\[warn\].*cannot be saved.*readOnly/);
      assert.equal(fs.existsSync(fileIn(nodeRed.userDir)), false);
      for (const body of [
        { node: 'none', tare: 'power' },
        { node: 'node', tare: 'new' },
      ]) {
        assert.equal((await zero(nodeRed, body)).error.code, 'SPI_BAD_CONFIG');
      }
      assert.equal((await nodeRed.post('/spidev/zero', { node: 'node' })).status, 400);
    } finally {
      await nodeRed.stop();
    }
  });
});
