import type { Colour } from '../../../lib/values/colour-spaces';
import { walk, type Size } from '../../../chips/displays/geometry';
import type { Image } from '../artwork';

/** The largest size of the same shape that the view holds. */
export function fitted({ width, height }: Size, view: Size): Size {
  const zoom = Math.min(view.width / width, view.height / height);
  return {
    width: Math.max(1, Math.round(width * zoom)),
    height: Math.max(1, Math.round(height * zoom)),
  };
}

/**
 * The view in RGB, with the image as large as fits in its middle. Each pixel is the mean of the area
 * that it covers, so a photograph shrinks smoothly and a QR code grows with sharp edges.
 */
export function scaleToFit(image: Image, view: Size, back: Colour): Uint8Array {
  const { rgba, orientation = 1 } = image;
  const source = walk(image, orientation);
  const { start, stepX, stepY } = source;
  const { width, height } = fitted(source, view);
  const left = (view.width - width) >> 1;
  const top = (view.height - height) >> 1;
  const rgb = Buffer.alloc(view.width * view.height * 3, Uint8Array.of(back.r, back.g, back.b));

  for (let y = 0; y < height; y++) {
    const fromY = (y * source.height) / height;
    const toY = ((y + 1) * source.height) / height;
    for (let x = 0; x < width; x++) {
      const fromX = (x * source.width) / width;
      const toX = ((x + 1) * source.width) / width;
      // Sums of the difference from the background, to which a transparent pixel adds nothing.
      let r = 0;
      let g = 0;
      let b = 0;
      for (let row = Math.floor(fromY); row < toY; row++) {
        const rowShare = Math.min(row + 1, toY) - Math.max(row, fromY);
        for (let column = Math.floor(fromX); column < toX; column++) {
          const at = (start + column * stepX + row * stepY) * 4;
          const share = rowShare * (Math.min(column + 1, toX) - Math.max(column, fromX));
          const weight = share * rgba[at + 3]!;
          r += weight * (rgba[at]! - back.r);
          g += weight * (rgba[at + 1]! - back.g);
          b += weight * (rgba[at + 2]! - back.b);
        }
      }
      const whole = (toX - fromX) * (toY - fromY) * 255;
      const to = ((top + y) * view.width + left + x) * 3;
      rgb[to] = Math.round(back.r + r / whole);
      rgb[to + 1] = Math.round(back.g + g / whole);
      rgb[to + 2] = Math.round(back.b + b / whole);
    }
  }
  return rgb;
}
