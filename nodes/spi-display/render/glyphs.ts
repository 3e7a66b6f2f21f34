/**
 * Letters as SVG paths. resvg reads its fonts anew for each picture that has text, which costs more
 * than all the drawing, so each letter's outline is asked for once and kept.
 */
import { readFileSync } from 'node:fs';
import { packageFile } from '../../lib/linux/package-file';
import type { Warn } from '../../lib/values/warnings';
import { PIXEL_FONT_FILE } from './fonts';
import { escapeXml, withTree, type Tree } from './resvg';

/** With its origin on the baseline. */
export interface Glyph {
  path: string;
  advance: number;
}

/** The size that outlines have: the font's own, so that their points are whole numbers. */
export const EM = 2048;
/** The sizes of the pixel font. The first fits an LED matrix's eight rows. */
export const PIXEL_FONT_SIZES = [8, 9, 10, 11, 12, 14, 16, 18];

const MAX_OUTLINES = 4096;
/** A code for private use, for which a font gives its sign for a missing letter. */
const NO_LETTER = '\u{10fffd}';
const MAX_CHECKED_LETTERS = 64;

const outlines = new Map<string, Glyph>();
const pixelGlyphs = new Map<string, Glyph>();
let pixelFont: Map<string, string[]> | undefined;

/** Where a bar lands after a text tells how wide that is. */
function shape(text: string, isBold: boolean): Glyph {
  const line = (content: string, y: number): string =>
    `<text y="${y}" xml:space="preserve">${content}</text>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1" font-size="${EM}" font-weight="${isBold ? 700 : 400}">${line('|', 0)}${line(`<tspan fill="none">${escapeXml(text)}</tspan>|`, 0)}${line(escapeXml(text), 0)}</svg>`;
  const flat = withTree(svg, {}, (tree: Tree) => tree.toString());
  const paths = [...flat.matchAll(/<path (?![^>]*fill="none")[^>]*\bd="([^"]*)"/g)];
  const [bar = '', moved = '', path = ''] = paths.map(([, d]) => d!);
  return { path, advance: parseFloat(moved.slice(1)) - parseFloat(bar.slice(1)) };
}

/** Of a letter, or of a pair whose kerning is wanted. */
export function outline(text: string, isBold: boolean): Glyph {
  const key = `${Number(isBold)}${text}`;
  if (outlines.size > MAX_OUTLINES) outlines.clear();
  if (!outlines.has(key)) outlines.set(key, shape(text, isBold));
  return outlines.get(key)!;
}

function readPixelFont(): Map<string, string[]> {
  const lines = readFileSync(packageFile('dist', 'fonts', PIXEL_FONT_FILE), 'latin1').split('\n');
  return new Map(lines.map((line) => [line.split(' ', 1)[0]!, line.split(' ')]));
}

/** In pixels. Undefined for a letter that the pixel font lacks. Only ASCII has a bold face. */
export function pixelGlyph(letter: string, size: number, isBold: boolean): Glyph | undefined {
  const line = (pixelFont ??= readPixelFont()).get(letter.codePointAt(0)!.toString(16));
  const faces = pixelFont.get('code')!;
  const spelt = (isBold && line?.[faces.indexOf(`${size}b`)]) || line?.[faces.indexOf(`${size}`)];
  if (!spelt) return undefined;
  if (!pixelGlyphs.has(spelt)) pixelGlyphs.set(spelt, trace(spelt));
  return pixelGlyphs.get(spelt);
}

/** A rectangle for each run of lit pixels. */
function trace(spelt: string): Glyph {
  const [advance = 0, left = 0, top = 0, ...rows] = spelt
    .split(',')
    .map((number) => parseInt(number, 36));
  const runs = rows.flatMap((row, y) =>
    [...[...row.toString(2)].reverse().join('').matchAll(/1+/g)].map(
      ({ index, 0: { length } }) => `M${left + index} ${y - top}h${length}v1h-${length}z`,
    ),
  );
  return { advance, path: runs.join('') };
}

export function warnOfMissingLetters(text: string, warn: Warn): void {
  // The font has all of Latin, Greek and Cyrillic.
  const rare = [...new Set(text.match(/[^\0-\u04ff\p{C}\p{M}\p{Z}]/gu))];
  const missing = rare
    .slice(0, MAX_CHECKED_LETTERS)
    .find((letter) => outline(letter, false).path === outline(NO_LETTER, false).path);
  if (missing === undefined) return;
  warn(
    'letters',
    `The display's font has no "${missing}", and shows a box for it. It has no Chinese, Japanese or Korean, and few emoji: send those as a picture, or as paths in an SVG.`,
  );
}
