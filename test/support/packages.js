// Makes and installs this package outside the checkout, as a user or a maintainer would.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { require: requireTs } = require('tsx/cjs/api');
const { name } = require('../../package.json');

const root = path.join(__dirname, '..', '..');
const { cache, tool } = requireTs('../../scripts/tools.ts', __filename);

/** A user's shell has neither the settings of `npm run` nor the checkout's programs. */
function userEnv(more = {}) {
  const own = Object.entries(process.env).filter(([key]) => !/^(npm_|INIT_CWD$)/.test(key));
  const folders = process.env.PATH.split(':').filter((folder) => !folder.includes('node_modules'));
  return { ...Object.fromEntries(own), PATH: folders.join(':'), ...more };
}

/** Returns what the command printed, or throws it. */
function run(cwd, [command, ...args], env) {
  const options = { cwd, env: userEnv(env), encoding: 'utf8', timeout: 1_800_000 };
  const { status, stdout, stderr, error } = spawnSync(command, args, options);
  if (status === 0) return stdout.trim();
  throw new Error(`${command} ${args.join(' ')} failed: ${error ?? ''}\n${stdout}${stderr}`);
}

function once(make) {
  let value;
  return () => (value ??= make());
}

/** How the path of every folder that is made here begins. */
const SCRATCH = path.join(os.tmpdir(), 'spidev-package-');

const scratch = once(() => {
  const folder = fs.mkdtempSync(SCRATCH);
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
});

const newFolder = () => fs.mkdtempSync(path.join(scratch(), 'folder-'));

/** A repository with the checkout's files as they are now, and nothing built or installed. */
function freshClone() {
  const folder = newFolder();
  const files = run(root, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0')) {
    const from = path.join(root, file);
    if (file && fs.existsSync(from)) fs.cpSync(from, path.join(folder, file));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  run(folder, ['git', 'init']);
  run(folder, ['git', 'add', '.']);
  run(folder, ['git', ...author, 'commit', '--no-gpg-sign', '-m', 'Test']);
  return folder;
}

/**
 * Made in a clone, as a release empties dist/, from which other suites may be loading nodes.
 * Suites that are given one folder in TEST_RELEASE share a tarball, which the first of them makes.
 */
const releaseTarball = once(() => {
  const folder = process.env.TEST_RELEASE ?? newFolder();
  fs.mkdirSync(folder, { recursive: true });
  const findOrMake = 'ls "$0"/*.tgz || npm run -s release -- "$0"';
  return run(freshClone(), ['flock', folder, 'sh', '-c', findOrMake, folder]).split('\n').at(-1);
});

function unpack(tarball) {
  const folder = newFolder();
  run(folder, ['tar', '-xzf', tarball, '--strip-components=1', '--no-same-owner']);
  return folder;
}

/** Installs with the palette manager's options, and returns the package's folder. */
function install(spec, options = [], env = {}) {
  const folder = newFolder();
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  run(folder, ['npm', 'install', '--omit=dev', '--engine-strict', ...options, spec], env);
  return path.join(folder, 'node_modules', name);
}

/** Every file under a folder, by relative path. */
const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => fs.statSync(path.join(folder, file)).isFile())
    .sort();

module.exports = {
  root,
  cache,
  SCRATCH,
  tool,
  userEnv,
  run,
  newFolder,
  freshClone,
  releaseTarball,
  unpack,
  install,
  filesIn,
};
