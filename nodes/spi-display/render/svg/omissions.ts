/** Warns of what resvg silently leaves out of an SVG. */
import type { Warn } from '../../../lib/values/warnings';
import type { Image } from '../artwork';
import { NAMES, otherFormat, photoKind } from '../files';
import { warnOfMissingLetters } from '../glyphs';

const ELEMENTS: [RegExp, string][] = [
  [
    /<(?:\w+:)?foreignObject[\s>]/,
    'HTML in foreignObject, for which only a plain stand-in shows, if there is one (in draw.io, switch off Formatted Text and Word Wrap, or export a PNG)',
  ],
  [/<(?:\w+:)?flowRoot[\s>]/, 'flowed text in flowRoot (in Inkscape, use Text > Convert to Text)'],
  [
    /<use\s[^<>]{0,500}?href\s*=\s*["'][^#"']/,
    'a shape that <use> takes from another file (copy it in)',
  ],
  [/<(?:\w+:)?(?:meshgradient|hatch)[\s>]/i, 'a mesh gradient or a hatch (export a PNG)'],
  [
    /(?:fill|stroke|color)\s*[:=]\s*["']?(?:(?:ok)?l(?:ab|ch)|hwb|color(?:-mix)?|var)\(/,
    'colours in oklch(), color(), an unset var() or the like (write them as #rrggbb)',
  ],
];
const IMAGE_ADDRESS = /<(?:\w+:)?image\s(?:[^<>]*?[\s:])?href\s*=\s*["']\s*([^"']{1,400})/g;

/** draw.io writes this line across the foot of a diagram, for programs that draw no HTML. */
export function withoutNotice(svg: string): string {
  return svg.replace(
    />(?:Text is not SVG - cannot display|Viewer does not support full SVG 1\.1)</g,
    '><',
  );
}

function missingImage(address: string): string | undefined {
  if (!/^(?:data:|&#)/i.test(address)) return 'an image that is only linked (embed it)';
  const head = Buffer.from(address.slice(address.indexOf(',') + 1), 'base64');
  const kind = photoKind(head);
  const format = kind === 'webp' || kind === 'bmp' ? `a ${NAMES[kind]} picture` : otherFormat(head);
  return format && `${format} within it (embed a PNG or a JPEG)`;
}

export function warnOfGaps(svg: string, { rgba }: Image, warn: Warn): void {
  const gaps = new Set<string | undefined>();
  for (const [pattern, gap] of ELEMENTS) if (pattern.test(svg)) gaps.add(gap);
  for (const [, address] of svg.matchAll(IMAGE_ADDRESS)) gaps.add(missingImage(address!));
  gaps.delete(undefined);
  if (gaps.size > 0) {
    const list = [...gaps].join('; ');
    warn(`svg ${list.length} ${list}`, `Parts of the SVG are left out: ${list}.`);
  } else if (
    /<(?:path|text|circle|ellipse|line|polyline|polygon|use|symbol)[\s>]/.test(svg) &&
    isBlack(rgba)
  ) {
    warn(
      'svg black',
      'The SVG came out all black. Shapes and text are black unless they are given a fill: give them one, or set a light Background.',
    );
  }
  const words = [...svg.matchAll(/<(?:text|tspan)(?:\s[^<>]*)?>([^<]+)/g)];
  warnOfMissingLetters(words.map(([, text]) => text!).join(''), warn);
}

function isBlack(rgba: Uint8Array): boolean {
  return rgba.every((byte, at) => byte === 0 || at % 4 === 3);
}
