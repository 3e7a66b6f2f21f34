/** Text as files, brokers and serial ports deliver it. The editor uses this too. */
import { asBinary } from './binary';
import { badInput, show } from './errors';

/** Any control character but a tab or a line's end. */
const CONTROL = /[^\t\n\r\x20-\x7e\xa0-\uffff]/;

/** A byte-order mark: as it is, read as Latin-1, or UTF-16's read as UTF-8 or Latin-1. */
const MARK = /^(?:\ufeff+|ï»¿|(?:\ufffd\ufffd|ÿþ|þÿ)(?=[^]?\0))/;

/**
 * The text in a string or a Buffer, without a byte-order mark and with `\n` for every line's end.
 * Undefined for binary data and for any other value. Bytes that are not Unicode count as binary,
 * unless `legacy` names an encoding to try, such as `windows-1252`.
 */
export function readText(value: unknown, legacy?: string): string | undefined {
  if (typeof value === 'string') return cleanText(value);
  const bytes = asBinary(value);
  if (!bytes) return undefined;
  const text = decode(bytes, encodingOf(bytes)) ?? (legacy && decode(bytes, legacy));
  return text === undefined ? undefined : cleanText(text);
}

/** Also mends UTF-16 that a file-in node has read as UTF-8, where it holds only ASCII. */
export function cleanText(text: string): string {
  const unmarked = text.replace(MARK, '');
  const isWide = zeroSide(unmarked.length, (at) => unmarked.charCodeAt(at));
  return (isWide ? unmarked.replaceAll('\0', '') : unmarked).replace(/\r\n?/g, '\n');
}

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return zeroSide(bytes.length, (at) => bytes[at]!) ?? 'utf-8';
}

/** Detects UTF-16 that has no byte-order mark: two or more ASCII characters, each beside a zero. */
function zeroSide(length: number, codeAt: (at: number) => number): string | undefined {
  if (length < 4 || length % 2 === 1) return undefined;
  const zero = codeAt(0) === 0 ? 0 : 1;
  for (let at = 0; at < length; at += 2) {
    const code = codeAt(at + 1 - zero);
    if (codeAt(at + zero) !== 0 || code === 0 || code > 0x7e) return undefined;
  }
  return zero === 0 ? 'utf-16be' : 'utf-16le';
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return CONTROL.test(text) ? undefined : text;
  } catch {
    return undefined;
  }
}

/** The object or array in JSON text, from a string or a Buffer. Undefined for anything else. */
export function readJson(value: unknown): unknown {
  const text = readText(value)?.trim();
  if (text === undefined || !/^[[{]/.test(text)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** For text that has to be JSON. Throws SPI_BAD_INPUT. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(cleanText(text).trim());
  } catch (error) {
    const place = /at position (\d+)/.exec(String(error))?.[1];
    const where = place === undefined ? '' : ` at character ${Number(place) + 1}`;
    throw badInput(
      `${show(text)} is not valid JSON${where}. Put names and text in double quotes, write numbers in decimal, close every bracket, and leave out comments and trailing commas.`,
    );
  }
}
