/** A screen's size, its place in its chip's memory, and its rotation. The editor uses this too. */

type Pair = readonly [number, number];

/** A kind of glass, as it differs from its chip's usual one. */
export interface Module {
  /** Its width and height, upright. */
  size?: Pair;
  /** Where it starts in the chip's memory. */
  offset?: Pair;
  swapsRedBlue?: boolean;
  inverts?: boolean;
}

export interface ChipGeometry {
  /** A colour LCD, a colour OLED, a monochrome OLED, or a chain of LED drivers. */
  kind: 'lcd' | 'oled' | 'mono' | 'leds';
  /** The usual screen's width and height, upright. */
  size: Pair;
  /** The chip's memory, where it is larger than that. */
  memory?: Pair;
  /** By name. One that is named `WIDTHxHEIGHT` is also known by that size. */
  modules?: Record<string, Module>;
}

export interface Size {
  width: number;
  height: number;
}

export interface Region extends Size {
  x: number;
  y: number;
}

export interface GeometrySettings {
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

function uprightSize(chip: ChipGeometry, settings: GeometrySettings): Size {
  const { kind, size, modules } = chip;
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
export function moduleName(chip: ChipGeometry, settings: GeometrySettings): string | undefined {
  const { width, height } = uprightSize(chip, settings);
  const name = settings.module ?? `${width}x${height}`;
  return chip.modules?.[name] && name;
}

export function moduleOf(chip: ChipGeometry, settings: GeometrySettings): Module {
  return chip.modules?.[moduleName(chip, settings) ?? ''] ?? {};
}

export function geometryOf(chip: ChipGeometry, settings: GeometrySettings): Geometry {
  const { kind, size, memory = size } = chip;
  const { width, height } = uprightSize(chip, settings);
  const rotation = Number(settings.rotation);
  // A monochrome glass is wired to the middle of its chip's columns.
  const margin = kind === 'mono' ? Math.max(0, (memory[0] - width) >> 1) : 0;
  const [x, y] = moduleOf(chip, settings).offset ?? [margin, 0];
  return {
    glass: { x: settings.offsetX ?? x, y: settings.offsetY ?? y, width, height },
    view: rotation % 180 === 0 ? { width, height } : { width: height, height: width },
    rotation,
  };
}

/**
 * Turns or mirrors a picture without copying it. The turned picture's pixel (x, y) is the stored
 * pixel number `start + x * stepX + y * stepY`.
 */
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
