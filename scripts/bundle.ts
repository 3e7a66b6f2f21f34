/** Bundles with esbuild, and remembers whose licences must go with the result. */
import { build, type BuildOptions } from 'esbuild';
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './addon';

/** The development dependencies whose code has gone into dist/. */
const bundled = new Set<string>();

/**
 * V8 holds a text in twice the memory if one character is not Latin-1, and esbuild leaves such
 * characters in regular expressions and comments.
 */
function toAscii(script: string): string {
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return script.replace(/[\u0080-\uffff]/g, escape);
}

export interface Output {
  path: string;
  text: string;
}

export async function bundle(options: BuildOptions): Promise<Output[]> {
  const { metafile, outputFiles } = await build({
    ...options,
    absWorkingDir: root,
    bundle: true,
    metafile: true,
    write: false,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const [, name] = /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input) ?? [];
    if (name) bundled.add(name);
  }
  return outputFiles.map(({ path, text }) => ({
    path,
    text: path.endsWith('.js') ? toAscii(text) : text,
  }));
}

export function write(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

export function copyLicences(): void {
  for (const name of bundled) {
    const from = join(root, 'node_modules', name);
    const file = readdirSync(from).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} is bundled, but has no licence file.`);
    cpSync(join(from, file), join(root, 'dist', 'licences', name, file));
  }
}
