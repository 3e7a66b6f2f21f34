// What the release holds, and the rules of the flow library's scorecard (node-red-dev validate).
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { parse } = require('acorn');
const { satisfies } = require('semver');
const {
  cache,
  filesIn,
  install,
  releaseTarball,
  root,
  run,
  SCRATCH,
  tool,
} = require('../support/packages');

const WHAT_RUNS = [
  /^(package\.json|README\.md|LICENSE)$/,
  /^dist\/(.*\.(js|js\.map|html|json|svg|ttf)|fonts\/(LICENSE|pixel-font\.txt)|licences\/.*)$/,
  /^examples\/.*\.json$/,
  /^native\/(binding\.gyp|src\/\w+\.(cc|h)|prebuilds\/linux-\w+\/spidev\.\w+\.node)$/,
  /^scripts\/(addon|install)\.js$/,
];

/** Every call of registerType in a page's inline scripts, as the scorecard finds them. */
function registrations(html) {
  const found = [];
  const visit = (node) => {
    if (node?.callee?.property?.name === 'registerType') found.push(node.arguments);
    if (node && typeof node === 'object') Object.values(node).forEach(visit);
  };
  for (const [, code] of html.matchAll(/<script type="text\/javascript">([^]*?)<\/script>/g)) {
    visit(parse(code, { ecmaVersion: 'latest' }));
  }
  return found;
}

describe('the tarball', function () {
  this.timeout(0);
  let folder, files, manifest, entries;
  const read = (file) => fs.readFileSync(path.resolve(folder, file), 'utf8');

  before(() => {
    folder = install(releaseTarball(), ['--ignore-scripts']);
    files = filesIn(folder);
    manifest = JSON.parse(read('package.json'));
    entries = Object.entries(manifest['node-red'].nodes);
  });

  it('holds only what runs', () => {
    const stray = files.filter((file) => !WHAT_RUNS.some((pattern) => pattern.test(file)));
    assert.deepEqual(stray, []);
  });

  it('has the source map that each bundle names', () => {
    const bundles = files.filter((file) => /^dist\/([^/]+|.*\/node)\.js$/.test(file));
    assert.ok(bundles.includes('dist/runtime.js'));
    for (const file of bundles) {
      assert.ok(read(file).includes(`sourceMappingURL=${path.basename(file)}.map`), file);
      assert.match(JSON.parse(read(`${file}.map`)).sources.join(), /\.ts\b/, file);
    }
  });

  it('names no folder of the computer that built it', () => {
    const named = files.filter((file) =>
      [root + '/', cache, SCRATCH].some((own) => read(file).includes(own)),
    );
    assert.deepEqual(named, []);
  });

  it('has no binary that is also in git', () => {
    assert.equal(run(root, ['git', 'ls-files', '*.node', '*.so', '*.o', '*.tgz']), '');
  });

  it('can load every module on Node 20.0, with only its own dependencies', () => {
    const modules = files.filter((file) => /^dist\/.*\.js$/.test(file));
    // In a worker, as one of the modules is a worker's entry.
    const load = `${JSON.stringify(modules)}.map((file) => require('./' + file)); process.exit(7);`;
    const script =
      'new worker_threads.Worker(process.argv[1], { eval: true }).on("exit", console.log)';
    assert.equal(run(folder, [tool('node-20.0'), '-e', script, load]), '7');
  });

  it('has no dependency that needs more than Node 20.0, or an install script', () => {
    const { packages } = JSON.parse(read('../../package-lock.json'));
    assert.ok(Object.keys(packages).length > Object.keys(manifest.dependencies).length);
    for (const [name, { engines, hasInstallScript }] of Object.entries(packages)) {
      assert.ok(satisfies('20.0.0', engines?.node ?? '*'), name);
      assert.ok(!hasInstallScript || name.endsWith(manifest.name), name);
    }
  });

  describe('on the scorecard', () => {
    it('has a licence and the keyword node-red', () => {
      assert.match(read('LICENSE'), new RegExp(manifest.license));
      assert.ok(manifest.keywords.includes('node-red'));
    });

    it('declares the versions of Node and Node-RED that it runs on', () => {
      for (const node of ['20.0.0', '24.0.0']) assert.ok(satisfies(node, manifest.engines.node));
      for (const red of ['4.0.0', '5.0.0']) assert.ok(satisfies(red, manifest['node-red'].version));
    });

    it('has at most 6 dependencies', () => {
      assert.ok(Object.keys(manifest.dependencies).length <= 6);
    });

    it('registers each type in an inline script, with a literal name and a literal object', () => {
      for (const [type, file] of entries) {
        const calls = registrations(read(file.replace(/\.js$/, '.html')));
        const shapes = calls.map(([name, definition]) => [name.value, definition.type]);
        assert.deepEqual(shapes, [[type, 'ObjectExpression']]);
        // The scorecard reads each property's key, and fails on a spread.
        assert.ok(
          calls[0][1].properties.every(({ key }) => key),
          type,
        );
      }
    });

    it('has an example for every node', () => {
      const examples = files.filter((file) => file.startsWith('examples/'));
      const used = examples.flatMap((file) => JSON.parse(read(file)).map(({ type }) => type));
      assert.deepEqual(
        entries.filter(([type]) => !used.includes(type)),
        [],
      );
    });
  });
});
