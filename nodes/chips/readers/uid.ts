/** Reads a UID as users have it written down. The editor uses this too. */
import { Invalid } from '../../lib/settings/fields';

const UID_BYTES = [4, 7, 10];
/** In place of a UID's first byte, it says that more follows. */
const CASCADE_TAG = 0x88;

const hexOf = (bytes: number[]): string =>
  bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('');

/** With colons, it can only be hex. */
export const withColons = (uid: string): string => uid.replace(/..(?=.)/g, '$&:');

function bytesOf(hex: string): number[] {
  return (hex.match(/../g) ?? []).map((pair) => parseInt(pair, 16));
}

/** Four bytes and their check byte, as the first answer of a card has them. */
function withoutCheck(bytes: number[]): number[] | undefined {
  if (bytes.reduce((all, byte) => all ^ byte) !== 0) return undefined;
  if (bytes[0] !== CASCADE_TAG) return bytes.slice(0, 4);
  throw new Invalid(
    'That is only the start of a longer UID, which other cards share. Take the UID from the reader.',
    'uidPart',
  );
}

function asHex(text: string): number[] | undefined {
  const groups = text.replace(/\b0x/g, '').match(/[0-9a-z]+/g) ?? [];
  // MFRC522-python prints decimal bytes with commas, and a spreadsheet puts them in a number.
  if (!/[a-z]/.test(text) && text.includes(',')) return undefined;
  const isShortByte = (group: string): boolean => group.length === 1 && /[a-z]/.test(text);
  const hex = groups.map((group) => (isShortByte(group) ? `0${group}` : group));
  if (!hex.every((group) => /^([0-9a-f]{2})+$/.test(group))) return undefined;
  const bytes = bytesOf(hex.join(''));
  return UID_BYTES.includes(bytes.length) ? bytes : undefined;
}

/** A USB reader types the four bytes as one number, last byte first. Leading zeros may be lost. */
function asUsbNumber(digits: string): number[] | undefined {
  if (digits.length < 8 || digits.length > 10 || Number(digits) >= 2 ** 32) return undefined;
  return bytesOf(Number(digits).toString(16).padStart(8, '0')).reverse();
}

/** SimpleMFRC522 prints the four bytes and their check byte as one number, first byte first. */
function asSimpleNumber(digits: string): number[] | undefined {
  if (digits.length < 8 || digits.startsWith('0') || Number(digits) >= 2 ** 40) return undefined;
  return withoutCheck(bytesOf(Number(digits).toString(16).padStart(10, '0')));
}

/** In lower-case hex. Throws `Invalid`, also for digits that could stand for two cards. */
export function readUid(value: unknown): string {
  const isText = typeof value === 'string' || (Number.isSafeInteger(value) && Number(value) > 0);
  const text = isText ? String(value).trim().toLowerCase() : '';
  const ways = /^\d+$/.test(text) ? [asHex, asUsbNumber, asSimpleNumber] : [asHex];
  const uids = new Set(ways.map((way) => hexOf(way(text) ?? [])).filter((uid) => uid !== ''));
  if (uids.size === 1) return [...uids][0]!;
  if (uids.size === 0) {
    throw new Invalid(
      'Use 4, 7 or 10 bytes in hex, like e0:02:07:55, or the whole number that SimpleMFRC522 or a USB reader shows.',
      'uid',
    );
  }
  const cards = [...uids].map(withColons).join(', ');
  throw new Invalid(
    `These digits can mean different cards: ${cards}. Write the right one with its colons, or take it from the reader.`,
    'uidUnclear',
    { cards },
  );
}
