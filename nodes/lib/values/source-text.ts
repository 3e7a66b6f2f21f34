/** Bytes as they are pasted from a sketch, a script or a console. Parsing takes linear time. */
import { badInput, show } from './errors';
import { readHex } from './hex-text';
import { readLiteral, withoutComments } from './literals';
import type { Warn } from './warnings';

/** A list of numbers, still as text. Each is a word, which may be wider than a byte. */
export interface List {
  length: number;
  next(): string;
}

/** `static const uint8_t c[2] PROGMEM =`, `data =`, `let c: number[] =`. */
const DECLARATION = /^[a-z_][\w\s:*&.<>[\]]{0,200}=/i;
/** Calls whose one argument is the bytes. Python's `bytes(3)` is three zeros, and is not here. */
const CALL =
  /^(?:bytes|bytearray|(?:new\s)?(?:Buffer|Uint8Array)(?:\.from)?|(?:\w{1,40}\.)?(?:xfer[23]?|writebytes2?))\s?\((?=\s*(?:[[(]|b['"]))/;
const FROM_HEX =
  /^(?:(?:bytes|bytearray)\.fromhex\((['"])([^'"]*)\1|Buffer\.from\((['"])([^'"]*)\3, ?['"]hex['"])\)$/;
const CLOSERS: Record<string, string> = { '[': ']', '{': '}', '(': ')' };

export function readSource(text: string, warn: Warn): Uint8Array | List {
  const code = withoutComments(text);
  if (!/[=[{(<'"]/.test(code)) return readHex(code, warn);

  const statement = code.trim();
  const [declaration = ''] = DECLARATION.exec(statement) ?? [];
  const end = statement.endsWith(';') ? -1 : undefined;
  const value = statement.slice(declaration.length, end).trim();
  const read = readExpression(value, statement !== value, warn);
  if (!read) return readHex(code, warn);
  const size = /\[\s*(\d+)\s*\]/.exec(declaration)?.[1];
  if (size !== undefined && Number(size) !== read.length) {
    throw badInput(
      `The array is declared with ${size} items, but lists ${read.length}. List them all, or leave the size out.`,
    );
  }
  return read;
}

function readExpression(text: string, isCode: boolean, warn: Warn): Uint8Array | List | undefined {
  const hex = FROM_HEX.exec(text);
  if (hex) return readHex(hex[2] ?? hex[4]!, warn);
  if (text.startsWith('<Buffer') && text.endsWith('>')) {
    if (!text.includes('...')) return readHex(text.slice('<Buffer'.length, -1), warn);
    throw badInput("This Buffer was cut short when it was printed. Print its toString('hex').");
  }
  const call = text.endsWith(')') ? CALL.exec(text)?.[0] : undefined;
  // Node prints a typed array with its length first.
  const inner = call
    ? text.slice(call.length, -1).trim()
    : text.replace(/^(?:Uint8Array|Buffer)\(\d+\) (?=\[)/, '');
  if (Object.hasOwn(CLOSERS, inner[0] ?? '')) return readList(inner, isCode, warn);
  if (!/^b?['"]/i.test(inner)) return undefined;
  // In a program, "AB" is two letters. On its own, it is hex that was copied with its quotes.
  const isQuotedHex = !isCode && /^(['"])[^'"\\]*\1$/.test(inner);
  return isQuotedHex ? readHex(inner.slice(1, -1), warn) : readLiteral(inner);
}

/** The items of `[1, 0x80]`, `{0x01, 0x80,}` or `(1, 128)`. */
function readList(list: string, isCode: boolean, warn: Warn): List {
  const closer = CLOSERS[list[0]!]!;
  if (!list.endsWith(closer)) {
    throw badInput(`The list ${show(list)} needs a "${closer}" at its end, and nothing after it.`);
  }
  const body = list.slice(1, -1).trimEnd();
  const padded = /(?<![\w'"])0+(?:[89]|[1-9]\d+)\b/.exec(body)?.[0];
  if (padded !== undefined) {
    const doubt = `${show(padded)} is octal in C, and decimal elsewhere.`;
    if (isCode) throw badInput(`${doubt} Write it with no 0 in front, or in hex with 0x.`);
    warn('octal', `${doubt} It is sent as ${Number(padded)}. For hex, write 0x in front.`);
  } else if (!isCode) {
    warnOfBareHex(body, warn);
  }

  let length = body === '' || body.endsWith(',') ? 0 : 1;
  for (let at = body.indexOf(','); at >= 0; at = body.indexOf(',', at + 1)) length++;
  let start = 0;
  return {
    length,
    next(): string {
      const comma = body.indexOf(',', start);
      const item = body.slice(start, comma < 0 ? undefined : comma);
      start = comma + 1;
      return plainNumber(item.trim());
    },
  };
}

/** In `01, 80, 00` the zeros in front suggest hex, though a list is decimal. */
export function warnOfBareHex(items: string, warn: Warn): void {
  const decimal = /\b0\d\b/.test(items) && /\b[1-9]\d\b/.exec(items)?.[0];
  if (!decimal) return;
  warn(
    'octal',
    `A list is decimal even if some of its numbers have a 0 in front, so ${decimal} is not 0x${decimal}. For hex, write 0x in front of each.`,
  );
}

/** Rewrites a language's own way with a number as decimal, `0x` or `0b`. Leaves all else. */
function plainNumber(item: string): string {
  if (item.length > 60 || /^(?:\d+|0x[\da-f]+)$/i.test(item)) return item;
  // In quotes, one character is C's letter, and a number with its base is from Python's hex().
  if (/^'[ -~]'$/.test(item)) return String(item.charCodeAt(1));
  return item
    .replace(/^(['"])(0[xb]\w+)\1$/i, '$2')
    .replace(/^\((?:byte|char|uint8_t|unsigned char)\) ?/, '')
    .replace(/^(0[xb][\da-f_]+|\d+)(?:u|ul|l|u8)?$/i, (_all, number: string) =>
      number.replaceAll('_', ''),
    )
    .replace(/^b([01]{8})$/i, '0b$1')
    .replace(/^(?:\$([\da-f]+)|([\da-f]+)h)$/i, '0x$1$2');
}
