/** What a message asks of a DAC. */
import { badInput, show } from '../lib/values/errors';
import { readText } from '../lib/values/text';
import { CHANNELS, type Channel } from './chips';
import { cureFor, readLevel, type Level, type Range } from './levels';

function wordIn(value: unknown): string | undefined {
  return typeof value === 'number' ? String(value) : readText(value)?.trim().toLowerCase();
}

/** `msg.channel`: a letter, or 0 or 1 as Linux's drivers count. */
export function channelFrom(value: unknown, channels: readonly Channel[]): Channel {
  const word = wordIn(value);
  const found = channels.find((channel, index) => word === channel || word === String(index));
  if (found) return found;
  const cure = channels.length > 1 ? 'Use "a" or "b".' : 'This chip has only channel "a".';
  throw badInput(`msg.channel is ${show(value)}. ${cure}`, 'no such channel');
}

/** A number in `msg.channel` is no request here: a converter upstream leaves its own in it. */
export function checkChannel(value: unknown, own: Channel): Channel {
  const word = wordIn(value) as Channel;
  if (word === own || !CHANNELS.includes(word)) return own;
  throw badInput(
    `msg.channel is ${show(value)}, but this node's Channel is ${own.toUpperCase()}. Set Channel to msg.channel, or remove the property.`,
    'other channel',
  );
}

export function levelFrom(payload: unknown, range: Range): Level {
  const level = readLevel(payload, range);
  if (level) return level;
  throw badInput(
    `The payload is ${show(payload)}, so the output stays as it is. ${cureFor(range)}`,
    'no such level',
  );
}
