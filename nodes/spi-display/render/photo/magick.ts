/**
 * ImageMagick, as WebAssembly: it has no way to reach a file or a URL. package.json holds it at the
 * last release that needs no SIMD, which the ARMv6 of a Pi Zero or a Pi 1 lacks.
 */
import { createRequire } from 'node:module';
import type * as Library from '@imagemagick/magick-wasm' with { 'resolution-mode': 'import' };
import { tooLarge } from '../../../lib/values/errors';
import { walk, type Size } from '../../../chips/displays/geometry';
import type { Image } from '../artwork';
import type { PhotoKind } from '../files';
import { fitted } from './scale';
import { discard, readScratch } from '../scratch';

const PACKAGE = '@imagemagick/magick-wasm';
const CODERS = { png: 'PNG', jpeg: 'JPEG', gif: 'GIF', bmp: 'BMP', webp: 'WEBP' } as const;

/** Of its 200 formats only ours may be read, and a frame may not be larger than its file's header said. */
const POLICY = `<policymap>
  <policy domain="delegate" rights="none" pattern="*"/>
  <policy domain="coder" rights="none" pattern="*"/>
  <policy domain="coder" rights="read" pattern="{${Object.values(CODERS).join()}}"/>
  <policy domain="resource" name="memory" value="320MiB"/>
  <policy domain="resource" name="map" value="0"/>
  <policy domain="resource" name="disk" value="0"/>
</policymap>`;

/** libjpeg only warns of these, and makes up the rest of the picture. Stray bytes do no harm. */
const DAMAGE = /premature end|bad huffman|instead of RST|corrupt image|unexpected end/i;
const EXHAUSTION = /memory ?alloc|resources ?exhausted|exceeds ?limit/i;

let library: typeof Library | undefined;

function compile(path: string): WebAssembly.Module {
  const bytes = readScratch(path);
  const module = new WebAssembly.Module(bytes);
  discard(bytes);
  return module;
}

export async function loadMagick(): Promise<void> {
  if (library) return;
  const load = createRequire(__filename);
  const loaded = load(PACKAGE) as typeof Library;
  const files = loaded.ConfigurationFiles.default;
  files.policy.data = POLICY;
  await loaded.initializeImageMagick(compile(load.resolve(`${PACKAGE}/magick.wasm`)), files);
  library = loaded;
}

/** The first frame, shrunk if it is far larger than the view. A JPEG is decoded at no less than `reduced`. */
export function decode(kind: PhotoKind, file: Buffer, view: Size, reduced?: Size): Image {
  const { MagickImage, MagickReadSettings } = library!;
  const settings = new MagickReadSettings({ format: CODERS[kind], frameIndex: 0, frameCount: 1 });
  if (reduced) settings.setDefine('jpeg:size', `${reduced.width}x${reduced.height}`);
  // Many programs write a wrong length into a BMP's header.
  settings.setDefine('bmp:ignore-filesize', 'true');
  const image = MagickImage.create();
  let isDamaged = false;
  image.onWarning = ({ error }: Library.WarningEvent): void => {
    isDamaged ||= DAMAGE.test(error.message);
  };
  try {
    image.read(file, settings);
    if (isDamaged) throw new Error('damaged');
    if (kind === 'gif' || kind === 'webp') placeOnPage(image);
    return shrink(image, view);
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError || error instanceof TypeError) throw error;
    if (EXHAUSTION.test((error as Error).message)) {
      throw tooLarge('The image needs too much memory to decode. Scale it down first.');
    }
    // The decoders' messages speak of their own insides.
    const part = kind === 'png' ? 'one of its chunks' : 'its pixel data';
    throw new Error(`${part} is damaged`, { cause: error });
  } finally {
    image.dispose();
  }
}

/** An animation's first frame may cover only a part of it. */
function placeOnPage(image: Library.IMagickImage): void {
  const { MagickColors, MagickGeometry } = library!;
  const { x, y, width, height } = image.page;
  if (width <= image.width && height <= image.height) return;
  image.hasAlpha = true;
  image.extent(new MagickGeometry(-x, -y, width, height), MagickColors.Transparent);
}

function shrink(image: Library.IMagickImage, view: Size): Image {
  const { ColorSpace, FilterType, MagickGeometry } = library!;
  const { orientation } = image;
  const { width, height } = fitted(image, walk(view, orientation));
  // This saves copying every pixel out. It counts pixels whole, so the last step is scaleToFit's.
  if (image.width > width * 4 || image.height > height * 4) {
    const exactly = new MagickGeometry(width * 2, height * 2);
    exactly.ignoreAspectRatio = true;
    image.resize(exactly, FilterType.Box);
  }
  if (image.colorSpace === ColorSpace.CMYK) image.colorSpace = ColorSpace.sRGB;
  const rgba = image.getPixels((pixels) =>
    pixels.toByteArray(0, 0, image.width, image.height, 'RGBA')!.slice(),
  );
  return { width: image.width, height: image.height, rgba, orientation };
}
