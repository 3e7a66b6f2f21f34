/** Tells files apart by their first bytes. */

export const NAMES = { png: 'PNG', jpeg: 'JPEG', gif: 'GIF', bmp: 'BMP', webp: 'WebP', svg: 'SVG' };

export type FileKind = keyof typeof NAMES;
export type PhotoKind = Exclude<FileKind, 'svg'>;

export const FORMATS = 'a PNG, JPEG, GIF, BMP, WebP or SVG';

const HEAD_BYTES = 256;

/* eslint-disable no-control-regex -- These match bytes. */
const SIGNATURES: [PhotoKind, RegExp][] = [
  ['png', /^\x89PNG\r\n\x1a\n/],
  ['jpeg', /^\xff\xd8\xff/],
  ['gif', /^GIF8[79]a[^]{0,9}[^\t\n\r -~]/],
  // Two letters are too few, so the length of a known header must follow.
  ['bmp', /^BM[^]{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0/],
  ['webp', /^RIFF[^]{4}WEBP/],
];

/** What people send that cannot be shown. */
const OTHERS: [string, RegExp][] = [
  ['an AVIF picture', /^\0[^]{3}ftyp(?:avi[fs]|mif1[^]{4,20}avif)/],
  ['a HEIC picture', /^\0[^]{3}ftyp(?:he[iv][cxms]|m[is]f1)/],
  ['an MP4 or QuickTime video', /^\0[^]{3}ftyp/],
  ['a WebM or Matroska video', /^\x1aE\xdf\xa3/],
  ['an AVI video', /^RIFF[^]{4}AVI /],
  ['an H.264 or H.265 video', /^\0\0\0\x01[\x09\x27\x40\x67]/],
  ['part of an MJPEG stream', /^\s*--[^]*content-type: *image\//i],
  ['a TIFF picture', /^(?:II[*+]\0|MM\0[*+])/],
  ['a JPEG XL picture', /^(?:\xff\x0a|\0\0\0\x0cJXL )/],
  ['a JPEG 2000 picture', /^(?:\xffO\xffQ|\0\0\0\x0cjP {2})/],
  ['an ICO icon', /^\0\0\x01\0[^\0]\0/],
  ['a Photoshop (PSD) file', /^8BPS\0/],
  ['a GIMP (XCF) file', /^gimp xcf /],
  ['a QOI picture', /^qoif\0/],
  ['a PBM, PGM or PPM picture', /^P[1-6]\n(?:#.*\n)*\d+\s\d+\s/],
  ['an XBM or XPM picture', /^(?:#define \w+_width \d|\/\* XPM \*\/)/],
  ['a PDF document', /^%PDF-\d/],
  ['a PostScript (EPS) file', /^%!PS-Adobe/],
  ['a ZIP archive', /^PK\x03\x04/],
];
/* eslint-enable no-control-regex */

export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

function match<T>(table: [T, RegExp][], bytes: Uint8Array): T | undefined {
  const head = asBuffer(bytes).toString('latin1', 0, HEAD_BYTES);
  return table.find(([, signature]) => signature.test(head))?.[0];
}

export function photoKind(bytes: Uint8Array): PhotoKind | undefined {
  return match(SIGNATURES, bytes);
}

/** The name, with its article, of a known format that cannot be shown. */
export function otherFormat(bytes: Uint8Array): string | undefined {
  return match(OTHERS, bytes);
}

export function isSvg(text: string): boolean {
  return /^\s*<(svg[\s>:/]|\?xml|!--|!doctype\s+svg)/i.test(text);
}
