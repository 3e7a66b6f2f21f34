/** A panel's colours, as CSS, all from the node's two. */
import type { Colour } from '../../lib/values/colour-spaces';
import { brightness } from '../render/dither';
import { cssColour } from '../render/resvg';

export interface Palette {
  paper: string;
  ink: string;
  /** Names and units. */
  muted: string;
  /** Rules, and the empty part of a bar. */
  track: string;
  accent: string;
  /** Under a trend's line. */
  shade: string;
  /** A value outside its scale. */
  caution: string;
  fault: string;
}

const ON_DARK = { accent: { r: 56, g: 189, b: 248, w: 0 }, caution: '#fbbf24', fault: '#f87171' };
const ON_LIGHT = { accent: { r: 3, g: 105, b: 161, w: 0 }, caution: '#b45309', fault: '#dc2626' };
/** Parts that differ by less than this make a grey. */
const MIN_CHROMA = 48;

const level = ({ r, g, b }: Colour): number => brightness(r, g, b);
const isGrey = ({ r, g, b }: Colour): boolean => Math.max(r, g, b) - Math.min(r, g, b) < MIN_CHROMA;

export function paletteOf(front: Colour, back: Colour, isMono: boolean): Palette {
  if (isMono) {
    // The brighter of the two is lit.
    const [paper, ink] = level(back) > level(front) ? ['#fff', '#000'] : ['#000', '#fff'];
    return {
      paper,
      ink,
      muted: ink,
      track: ink,
      accent: ink,
      shade: paper,
      caution: ink,
      fault: ink,
    };
  }
  const mix = (colour: Colour, share: number): string => {
    const part = (key: keyof Colour): number =>
      Math.round(back[key] + (colour[key] - back[key]) * share);
    return cssColour({ r: part('r'), g: part('g'), b: part('b'), w: 0 });
  };
  const signals = level(back) < 128 ? ON_DARK : ON_LIGHT;
  const accent = isGrey(front) && isGrey(back) ? signals.accent : front;
  return {
    ...signals,
    paper: cssColour(back),
    ink: cssColour(front),
    muted: mix(front, 0.66),
    track: mix(front, 0.2),
    accent: cssColour(accent),
    shade: mix(accent, 0.2),
  };
}
