/** A screen's size and place in its chip's memory. The editor uses this file too. */
import { CHIPS, type ChipName, type Module } from './display';

export interface Size {
  width: number;
  height: number;
}

export interface Region extends Size {
  x: number;
  y: number;
}

export interface GeometrySettings {
  chip: ChipName;
  module: string | undefined;
  /** Chips in a chain. */
  count: number;
  rotation: string;
  width: number | undefined;
  height: number | undefined;
  offsetX: number | undefined;
  offsetY: number | undefined;
}

export interface Geometry {
  /** The upright screen, within the chip's memory. */
  glass: Region;
  /** The size of pictures, which is the glass's after rotation. */
  view: Size;
  /** Degrees clockwise. */
  rotation: number;
}

function uprightSize(settings: GeometrySettings): Size {
  const { kind, size, modules } = CHIPS[settings.chip];
  if (kind === 'leds') return { width: size[0] * settings.count, height: size[1] };
  const usual = modules?.[settings.module ?? '']?.size ?? size;
  const { width = usual[0], height = usual[1] } = settings;
  // People give a turned screen's size either way round. The long sides of glass and chip agree.
  const isCrosswise = (width - height) * (size[0] - size[1]) < 0;
  const isTurned = Number(settings.rotation) % 180 !== 0;
  return isTurned && isCrosswise && settings.width && settings.height
    ? { width: height, height: width }
    : { width, height };
}

/** The module that was chosen, or else the one that its size tells. Nothing, for the usual one. */
export function moduleName(settings: GeometrySettings): string | undefined {
  const { width, height } = uprightSize(settings);
  const name = settings.module ?? `${width}x${height}`;
  return CHIPS[settings.chip].modules?.[name] && name;
}

export function moduleOf(settings: GeometrySettings): Module {
  return CHIPS[settings.chip].modules?.[moduleName(settings) ?? ''] ?? {};
}

export function geometryOf(settings: GeometrySettings): Geometry {
  const { kind, size, memory = size } = CHIPS[settings.chip];
  const { width, height } = uprightSize(settings);
  const rotation = Number(settings.rotation);
  // A monochrome glass is wired to the middle of its chip's columns.
  const margin = kind === 'mono' ? Math.max(0, (memory[0] - width) >> 1) : 0;
  const [x, y] = moduleOf(settings).offset ?? [margin, 0];
  return {
    glass: { x: settings.offsetX ?? x, y: settings.offsetY ?? y, width, height },
    view: rotation % 180 === 0 ? { width, height } : { width: height, height: width },
    rotation,
  };
}

/** Turns and mirrors a picture without copying it, by the order in which its pixels are read. */

/** The turned picture's pixel (x, y) is the stored pixel number `start + x * stepX + y * stepY`. */
export interface Walk extends Size {
  start: number;
  stepX: number;
  stepY: number;
}

/** EXIF's orientations for the four clockwise rotations. */
export const ORIENTATIONS: Record<number, number> = { 0: 1, 90: 6, 180: 3, 270: 8 };

/** `orientation` is EXIF's, from 1 to 8. Any other leaves the picture as it is. */
export function walk({ width, height }: Size, orientation: number): Walk {
  const fromRight = [2, 3, 7, 8].includes(orientation);
  const fromBottom = [3, 4, 6, 7].includes(orientation);
  const start = (fromRight ? width - 1 : 0) + (fromBottom ? (height - 1) * width : 0);
  const across = fromRight ? -1 : 1;
  const down = fromBottom ? -width : width;
  return [5, 6, 7, 8].includes(orientation)
    ? { width: height, height: width, start, stepX: down, stepY: across }
    : { width, height, start, stepX: across, stepY: down };
}
