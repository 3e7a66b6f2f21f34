/**
 * A frame is the upright glass's pixels in RGB565, high byte first; on seven-segment digits, it is a
 * byte for each. Pictures are rotated here and not by the chip, so that one pair of offsets is right
 * at every rotation.
 */
import type { Colour } from '../../lib/values/colour-spaces';
import { ORIENTATIONS, walk, type Geometry, type Region, type Size } from './geometry';

export type Frame = Uint8Array;

/** A new region costs five more transfers, so changes fewer rows apart than this share one. */
const MIN_GAP_ROWS = 8;

function rgb565(r: number, g: number, b: number): number {
  return ((r & 0xf8) << 8) | ((g & 0xfc) << 3) | (b >> 3);
}

function blend(front: number, back: number, alpha: number): number {
  return ((front * alpha + back * (255 - alpha) + 127) / 255) | 0;
}

function readPixel(pixels: Uint8Array, at: number, size: number, back: Colour): number {
  if (size === 2) return (pixels[at]! << 8) | pixels[at + 1]!;
  const r = pixels[at]!;
  const g = pixels[at + 1]!;
  const b = pixels[at + 2]!;
  const alpha = size === 4 ? pixels[at + 3]! : 255;
  if (alpha === 255) return rgb565(r, g, b);
  return rgb565(blend(r, back.r, alpha), blend(g, back.g, alpha), blend(b, back.b, alpha));
}

/** `pixels` fill the view, in the format that their length tells. */
export function toFrame(pixels: Uint8Array, { view, rotation }: Geometry, back: Colour): Frame {
  const { width, height, start, stepX, stepY } = walk(view, ORIENTATIONS[rotation]!);
  const size = Math.round(pixels.length / (width * height));
  const frame = new Uint8Array(width * height * 2);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0, from = start + y * stepY; x < width; x++, from += stepX) {
      const pixel = readPixel(pixels, from * size, size, back);
      frame[to++] = pixel >> 8;
      frame[to++] = pixel;
    }
  }
  return frame;
}

export function filledFrame({ r, g, b }: Colour, { width, height }: Size): Frame {
  const pixel = rgb565(r, g, b);
  return Buffer.alloc(width * height * 2, Uint8Array.of(pixel >> 8, pixel));
}

/** Rectangles, top to bottom, that hold every pixel in which two frames differ. */
export function changedRegions(before: Frame, after: Frame, { width, height }: Size): Region[] {
  const old = new Uint16Array(before.buffer, before.byteOffset, width * height);
  const now = new Uint16Array(after.buffer, after.byteOffset, width * height);
  const regions: Region[] = [];
  for (let y = 0, row = 0; y < height; y++, row += width) {
    let left = 0;
    let right = width;
    while (left < width && old[row + left] === now[row + left]) left++;
    if (left === width) continue;
    while (old[row + right - 1] === now[row + right - 1]) right--;

    const last = regions.at(-1);
    if (last && y - (last.y + last.height) < MIN_GAP_ROWS) {
      right = Math.max(right, last.x + last.width);
      last.x = Math.min(left, last.x);
      last.width = right - last.x;
      last.height = y + 1 - last.y;
    } else {
      regions.push({ x: left, y, width: right - left, height: 1 });
    }
  }
  return regions;
}

/** A region's pixels, row by row. Whole rows are not copied. */
export function crop(frame: Frame, frameWidth: number, region: Region): Uint8Array {
  const { x, y, width, height } = region;
  if (width === frameWidth) return frame.subarray(y * width * 2, (y + height) * width * 2);
  const pixels = new Uint8Array(width * height * 2);
  for (let row = 0; row < height; row++) {
    const from = ((y + row) * frameWidth + x) * 2;
    pixels.set(frame.subarray(from, from + width * 2), row * width * 2);
  }
  return pixels;
}

/** On a monochrome screen, any colour but black lights a pixel. */
export function isLit(frame: Frame, pixel: number): boolean {
  return frame[pixel * 2] !== 0 || frame[pixel * 2 + 1] !== 0;
}
