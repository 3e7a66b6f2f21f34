/**
 * Large tools that only the release and its tests need. They stay out of `npm install`, and are
 * fetched into a cache on first use. `npm run -s tool NAME` prints a tool's path.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import pins from './tools.json';

interface NpmPin {
  npm: string;
  /** Given for a single archive. Without it, the package is installed with its dependencies. */
  integrity?: string;
}

/** `path` is the program, from the tool's folder. */
type Pin = (NpmPin | { conda: string }) & { path: string };

export const cache = join(
  process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'),
  'spidev-release',
);

const run = (cwd: string, command: string, ...args: string[]): string =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function fromCondaForge(spec: string, folder: string): void {
  if (spawnSync('micromamba', ['--version']).error) {
    throw new Error(`${spec} comes from conda-forge. Install micromamba, and put it on PATH.`);
  }
  const places = ['--root-prefix', join(cache, 'micromamba'), '--prefix', folder];
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run(cache, 'micromamba', 'create', '--yes', '--quiet', ...places, ...channel, spec);
}

function fromNpm({ npm: spec, integrity }: NpmPin, folder: string): void {
  mkdirSync(folder);
  const quiet = ['--ignore-scripts', '--loglevel=error'];
  if (!integrity) return void run(folder, 'npm', 'install', '--prefix=.', ...quiet, spec);
  const archive = join(folder, run(folder, 'npm', 'pack', ...quiet, spec).trim());
  const actual = `sha512-${createHash('sha512').update(readFileSync(archive)).digest('base64')}`;
  if (actual !== integrity) throw new Error(`${spec} has the hash ${actual}, not the pinned one.`);
  run(folder, 'tar', '-xzf', archive, '--strip-components=1', '--no-same-owner');
  rmSync(archive);
}

export function tool(name: keyof typeof pins): string {
  const pin: Pin = pins[name];
  const spec = 'conda' in pin ? pin.conda : pin.npm;
  const folder = join(cache, spec.replace(/[=/]/g, '-'));
  // Written last, so that an interrupted download is never taken for the tool.
  const whole = join(folder, '.whole');
  if (!existsSync(whole)) {
    console.error(`Fetching ${spec}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(cache, { recursive: true });
    if ('conda' in pin) fromCondaForge(spec, folder);
    else fromNpm(pin, folder);
    writeFileSync(whole, '');
  }
  return join(folder, pin.path);
}

if (require.main === module) {
  const name = process.argv[2] ?? '';
  if (!(name in pins)) throw new Error(`Name one of: ${Object.keys(pins).join(', ')}.`);
  console.log(tool(name as keyof typeof pins));
}
