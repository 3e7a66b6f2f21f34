/** Channels as users write them. The editor uses this too, so it needs nothing from Node. */
import { badInput, show, SpiError } from '../lib/values/errors';
import { readInteger } from '../lib/values/numbers';
import { readText } from '../lib/values/text';

/** As many conversions as one ioctl holds on a 64-bit Raspberry Pi. */
const MAX_LISTED = 32;

/** Reads `3`, `"CH3"`, `"0,1,5"`, `"0-7"`, `"all"`, an array of those, or their text in a Buffer. */
export function parseChannels(value: unknown, count: number): number[] {
  const items = listItems(readText(value) ?? value);
  const channels = items.slice(0, MAX_LISTED + 1).flatMap((item) => readItem(item, count));
  if (channels.length === 0) throw notAChannel(value, count);
  if (channels.length > MAX_LISTED) {
    throw badInput(
      `${show(value)} lists more than ${MAX_LISTED} channels. To read a channel many times, set Samples.`,
    );
  }
  return channels;
}

function listItems(value: unknown): unknown[] {
  if (Array.isArray(value)) return Array.from(value.slice(0, MAX_LISTED + 1) as unknown[]);
  if (typeof value !== 'string') return [value];
  const text = value.trim();
  const list = /^\[.*\]$/s.test(text) ? text.slice(1, -1).replaceAll('"', '') : text;
  return list.split(/[,;]/, MAX_LISTED + 1);
}

function readItem(item: unknown, count: number): number[] {
  const text = typeof item === 'string' ? item.replace(/\bch\s*(?=\d)/gi, '').trim() : '';
  const isAll = text.toLowerCase() === 'all';
  const [, from = text || item, to = from] = /^(\d+)\s*[-–]\s*(\d+)$/.exec(text) ?? [];
  const first = isAll ? 0 : readInteger(from, 0, count - 1);
  const last = isAll ? count - 1 : readInteger(to, 0, count - 1);
  if (Number.isNaN(first + last)) throw notAChannel(item, count);
  const length = Math.abs(last - first) + 1;
  return Array.from({ length }, (_, n) => (last < first ? first - n : first + n));
}

function notAChannel(value: unknown, count: number): Error {
  const cure =
    count === 1
      ? 'It has channel 0 only.'
      : `Use 0 to ${count - 1}, a list like "0,1", a range like "0-${count - 1}", or "all".`;
  const message = `${show(value)} is not a channel of this chip. ${cure}`;
  return new SpiError('SPI_BAD_INPUT', message, 'no such channel');
}
