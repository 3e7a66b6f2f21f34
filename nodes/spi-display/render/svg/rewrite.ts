/**
 * Rewrites what browsers accept in an SVG and resvg does not: newer CSS, which it paints black, and
 * HTML's looser markup, which it refuses or leaves out.
 */
import { photoKind } from '../files';

/** A style sheet, or a tag. */
const MARKUP = /<style[\s>][^<]*(?:<!\[CDATA\[[^]*?\]\]>)?|<[a-z][^<>]*>/gi;
/** A call whose arguments may hold calls, two deep. */
const ARGUMENT = String.raw`(?:[^(),]|\((?:[^()]|\([^()]*\))*\))*`;
const LIGHT_DARK = new RegExp(String.raw`light-dark\((${ARGUMENT}),${ARGUMENT}\)`, 'g');
const VARIABLE = new RegExp(String.raw`var\(\s*(--[\w-]+)\s*(?:,(${ARGUMENT}))?\)`, 'g');
const DEFINITION = /(?<![\w-])(--[\w-]+)\s*:([^;}"'<]{1,200})/g;
const DARK_RULES = /@media[^{]{0,200}prefers-color-scheme:\s*dark[^{]*\{(?:[^{}]|\{[^{}]*\})*\}/g;
/** Figma follows each colour with its wide-gamut twin. */
const WIDE_GAMUT = /;\s*[\w-]+\s*:\s*color\(display-p3[^)]*\)/g;
/** resvg's WebAssembly build takes every generic family for the default one. */
const MONOSPACE = /(font(?:-family)?\s*[=:][^<>;=]{0,200}?)(?<![\w-])monospace\b/g;
/** `rgb(255 0 0 / 50%)` and `hsl(120deg 100% 50%)`. resvg knows them only with commas. */
const SPACED_COLOUR =
  /\b(rgb|hsl)a?\( ?([\d.]{1,20}%?)(?:deg)?[ ,]{1,3}([\d.]{1,20}%?)[ ,]{1,3}([\d.]{1,20}%?)(?:[ ,/]{1,3}([\d.]{1,20})(%?))? ?\)/g;
/** The shorthand `font: italic bold 30px/1.2 serif`, which resvg skips. */
const FONT =
  /(?<![\w-])font ?: ?((?:(?:[a-z-]{1,20}|[1-9]00) ){0,4})([\d.]{1,10}(?:px|pt|r?em|%))(?: ?\/ ?[\w.%]{1,10})? /g;
const ROOT_EM = /(?<=[\s:"'])([\d.]{1,10})rem(?![\w+/=])/g;
/** A browser's usual root font. */
const REM_PIXELS = 16;
const MAX_NESTING = 4;

export function plainCss(svg: string): string {
  const variables = svg.includes('var(') ? findVariables(svg) : new Map<string, string>();
  const lookUp = (call: string, name: string, fallback?: string): string =>
    variables.get(name) ?? fallback?.trim() ?? call;
  return svg.replace(MARKUP, (markup) => {
    let css = markup;
    for (let depth = 0; depth < MAX_NESTING && /var\(|light-dark\(/.test(css); depth++) {
      css = css.replace(VARIABLE, lookUp).replace(LIGHT_DARK, '$1');
    }
    return css
      .replace(WIDE_GAMUT, '')
      .replace(SPACED_COLOUR, withCommas)
      .replace(/(?<=[:"'] ?)rebeccapurple\b/gi, '#663399')
      .replace(FONT, longhand)
      .replace(ROOT_EM, (_all, rems: string) => `${Number(rems) * REM_PIXELS}px`)
      .replace(MONOSPACE, '$1DejaVu Sans Mono');
  });
}

function withCommas(_call: string, name: string, ...groups: (string | undefined)[]): string {
  const [alpha = '1', percent] = groups.slice(3);
  return `${name}a(${groups.slice(0, 3).join()},${Number(alpha) / (percent ? 100 : 1)})`;
}

/** Ends where the family starts. */
function longhand(_font: string, words: string, size: string): string {
  const weight = /bold|[1-9]00/.exec(words)?.[0] ?? 'normal';
  const style = /italic|oblique/.exec(words)?.[0] ?? 'normal';
  return `font-style:${style};font-weight:${weight};font-size:${size};font-family:`;
}

/** A variable is taken to have one value in the whole picture: its last, outside a dark theme. */
function findVariables(svg: string): Map<string, string> {
  const css = (svg.match(MARKUP) ?? []).join('<').replace(DARK_RULES, '');
  const variables = new Map<string, string>();
  for (const [, name, value] of css.matchAll(DEFINITION)) variables.set(name!, value!.trim());
  return variables;
}

/** HTML's names for the signs of a dashboard. XML knows only five, none of them these. */
// prettier-ignore
const ENTITIES = new Map(Object.entries({
  nbsp: '\u00a0', deg: '°', micro: 'µ', Omega: 'Ω', plusmn: '±', times: '×', middot: '·', bull: '•',
  sup2: '²', sup3: '³', euro: '€', pound: '£', ndash: '–', mdash: '—', minus: '−', hellip: '…',
  larr: '←', uarr: '↑', rarr: '→', darr: '↓', auml: 'ä', ouml: 'ö', uuml: 'ü', szlig: 'ß',
  Auml: 'Ä', Ouml: 'Ö', Uuml: 'Ü',
}));
const EMBEDDED = /(href\s{0,9}=\s{0,9}["']data:)[^,"'<>]{0,100},(?=([\w+/]{24}))/g;

export function strictXml(svg: string): string {
  const named = (entity: string, name: string): string => ENTITIES.get(name) ?? entity;
  return (svg.includes('<!ENTITY') ? svg : svg.replace(/&(\w{3,6});/g, named))
    .replace(/(<(?:svg|symbol)\s[^<>]{0,1000}?)\bviewbox(?=\s*=)/g, '$1viewBox')
    .replace(EMBEDDED, withTrueType);
}

/** resvg goes by an image's declared type, where a browser looks at its bytes. */
function withTrueType(whole: string, start: string, head: string): string {
  const kind = photoKind(Buffer.from(head, 'base64'));
  return kind ? `${start}image/${kind};base64,` : whole;
}
