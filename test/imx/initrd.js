// The board's only file system: Debian's Node, Node-RED, and the release. The board unpacks it at
// an emulator's pace, so whatever is not loaded is left out.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { name } = require('../../package.json');
const { newFolder, releaseTarball, root, unpack } = require('../support/packages');

const SYSTEM_FILES =
  /^usr\/(bin\/(busybox|node)$|lib\/ld-|lib\/arm-linux-gnueabihf\/[^/]+\.so|share\/nodejs\/(?!corepack).*js$)|\/(gpio-mxc|spi-imx)\.ko/;
/** Node-RED loads these only for the palette manager, its command line and its own nodes. */
const UNUSED = ['npm', 'node-red-admin', '@node-red/nodes'];
const CODE = /^(?!public\/|node_modules\/).*\.([cm]?js|json)$/;

const SETTINGS = {
  flowFile: 'flows.json',
  httpAdminRoot: false,
  httpNodeRoot: false,
  coreNodesDir: '',
  nodesDir: '/data/test/imx/nodes',
  // Node-RED gives up on a node in the middle of its write, as it would after 15 s on a slower core.
  nodeCloseTimeout: 500,
  credentialSecret: false,
  externalModules: { palette: { allowInstall: false } },
  telemetry: { enabled: false, updateNotification: false },
};

const entriesOf = (folder) => fs.readdirSync(folder, { recursive: true });

/** Adds the folder of a package to `found`, and those of all that it depends on. */
function findPackages(wanted, from, found = new Set()) {
  const folder = path.join(from, 'node_modules', wanted);
  if (!fs.existsSync(folder) && from !== root)
    return findPackages(wanted, path.dirname(from), found);
  if (found.has(folder) || UNUSED.includes(wanted)) return found;
  found.add(folder);
  const { dependencies = {} } = require(path.join(folder, 'package.json'));
  for (const dependency of Object.keys(dependencies)) findPackages(dependency, folder, found);
  return found;
}

function nodeRedFiles() {
  const folders = [...findPackages('node-red', root, findPackages('node-gyp-build', root))];
  const files = folders.flatMap((folder) =>
    entriesOf(folder)
      .filter((file) => CODE.test(file))
      .map((file) => path.relative(root, path.join(folder, file))),
  );
  // Node-RED looks where npm is, though it never runs it.
  return [...files, 'node_modules/npm/package.json'];
}

/** `init`, and Node-RED's user directory with the release in it. */
function stage(flows) {
  const folder = newFolder();
  const data = path.join(folder, 'data');
  fs.cpSync(unpack(releaseTarball()), path.join(data, 'node_modules', name), { recursive: true });
  for (const file of ['test/imx/nodes', 'test/support/util.js']) {
    fs.cpSync(path.join(root, file), path.join(data, file), { recursive: true });
  }
  // Of Node-RED's own nodes, only this one is loaded.
  for (const file of ['25-catch.js', '25-catch.html']) {
    const from = require.resolve(`@node-red/nodes/core/common/${file}`);
    fs.cpSync(from, path.join(data, 'test/imx/nodes', file));
  }
  fs.writeFileSync(path.join(data, 'settings.js'), `module.exports = ${JSON.stringify(SETTINGS)};`);
  fs.writeFileSync(path.join(data, 'flows.json'), JSON.stringify(flows));
  fs.cpSync(path.join(__dirname, 'init'), path.join(folder, 'init'));
  fs.symlinkSync('usr/lib', path.join(folder, 'lib'));
  return folder;
}

/** Linux makes no folder that an archive does not list, and wants each before what is in it. */
function archive(cwd, files) {
  const withFolders = (file) => (file === '.' ? [] : [...withFolders(path.dirname(file)), file]);
  const input = [...new Set(files.flatMap(withFolders))].join('\n');
  return execFileSync('cpio', ['-o', '-H', 'newc', '--quiet'], { cwd, input, maxBuffer: Infinity });
}

/** `system` is the folder that `fetch` fills. Returns the initrd's path. */
function makeInitrd(system, flows) {
  const staged = stage(flows);
  const archives = [
    archive(
      system,
      entriesOf(system).filter((file) => SYSTEM_FILES.test(file)),
    ),
    archive(root, nodeRedFiles()),
    archive(staged, entriesOf(staged)),
  ];
  const file = path.join(newFolder(), 'initrd');
  fs.writeFileSync(file, Buffer.concat(archives));
  return file;
}

module.exports = { makeInitrd };
