/**
 * Builds the code that runs in Node-RED. A few large files load several times sooner than a file for
 * each module would. So runtime.js has lib/ and spi-device, which every flow needs. Each other node
 * has a file that only its users load, and so have the simulated chips.
 */
import { build, type BuildOptions, type OnLoadArgs, type OnLoadResult, type Plugin } from 'esbuild';
import { readdirSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import manifest from '../package.json';
import { root } from './addon';
import { bundle, write } from './bundle';

const NODES = join(root, 'nodes');
const DEVICE = 'spi-device';
const MODELS = 'lib/sim/chips/';
const FOR_NODE = { format: 'cjs', platform: 'node', target: 'node20' } as const;
const EXTERNAL = [...Object.keys(manifest.dependencies), '../runtime.js'];

async function emit(options: BuildOptions): Promise<void> {
  for (const { path, text } of await bundle({ ...FOR_NODE, external: EXTERNAL, ...options }))
    write(path, text);
}

async function exportsOf(path: string): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: [path],
    format: 'esm',
    metafile: true,
    write: false,
  });
  return Object.values(metafile.outputs)[0]!.exports;
}

/**
 * Takes a module of lib/ from runtime.js, so that its state and its classes exist once. Its exports
 * are read once, as getters would slow every message, so none may be assigned to later.
 */
function sharingLib(used: Set<string>): Plugin {
  const load = async ({ path }: OnLoadArgs): Promise<OnLoadResult | undefined> => {
    const name = relative(NODES, path).replaceAll(sep, '/').replace(/\.ts$/, '');
    if (!name.startsWith('lib/') || name.startsWith(MODELS)) return undefined;
    used.add(name);
    const names = (await exportsOf(path)).join();
    return { contents: `export const { ${names} } = require('../runtime.js')['${name}']();` };
  };
  return {
    name: 'share lib',
    setup: (plugin) => plugin.onLoad({ filter: /\.ts$/ }, load),
  };
}

const leavingModelsOut: Plugin = {
  name: 'leave models out',
  setup: (plugin) =>
    plugin.onResolve({ filter: /^\.\/chips\/all$/ }, () => ({
      path: './sim/chips.js',
      external: true,
    })),
};

export async function buildRuntime(types: string[]): Promise<void> {
  const shared = new Set([`${DEVICE}/${DEVICE}`]);
  const emitPart = (source: string, outfile: string): Promise<void> =>
    emit({ entryPoints: [source], plugins: [sharingLib(shared)], outfile });
  for (const type of types.filter((other) => other !== DEVICE)) {
    await emitPart(`nodes/${type}/${type}.ts`, `dist/${type}/node.js`);
  }
  await emitPart(`nodes/${MODELS}all.ts`, 'dist/sim/chips.js');
  const members = [...shared].sort().map((name) => `'${name}': () => require('./${name}')`);
  const stdin = { contents: `module.exports = { ${members.join()} };`, resolveDir: NODES };
  await emit({ stdin, plugins: [leavingModelsOut], outfile: 'dist/runtime.js' });
  const entryPoints = {
    entry: 'nodes/lib/red/entry.ts',
    'display-worker': 'nodes/spi-display/render/worker.ts',
  };
  await emit({ entryPoints, outdir: 'dist' });
}

export function writeEntry(type: string): void {
  const code =
    type === DEVICE ? `require('../runtime.js')['${type}/${type}']()` : "require('./node.js')";
  const text = `module.exports = require('../entry.js').entry('${type}', () => ${code});\n`;
  write(join(root, 'dist', type, `${type}.js`), text);
}

/** The same code as separate modules, for unit tests. */
export async function buildModules(): Promise<void> {
  const isRuntime = (file: string): boolean =>
    file.endsWith('.ts') && !/(^|[\\/])editor[\\/.]/.test(file);
  const files = readdirSync(NODES, { recursive: true, encoding: 'utf8' });
  await build({
    ...FOR_NODE,
    absWorkingDir: NODES,
    entryPoints: files.filter(isRuntime),
    outbase: '.',
    outdir: join(root, 'build'),
  });
}
