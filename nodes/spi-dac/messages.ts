/** Which channel a message is for, and what is doubtful about it. */
import type { Channel } from '../chips/dacs/mcp4xxx/mcp4xxx';
import type { Message } from '../lib/red/node/pending-message';
import { isObject } from '../lib/settings/fields';
import { badInput, show } from '../lib/values/errors';
import { readText } from '../lib/values/text';
import type { Warning } from '../lib/values/warnings';

function wordIn(value: unknown): string | undefined {
  return typeof value === 'number' ? String(value) : readText(value)?.trim().toLowerCase();
}

/** The channel that a text ends in, such as `B`, `chB`, `VOUTB` or `dac/b/set`. */
function channelNamedBy(value: unknown): Channel | undefined {
  const end = wordIn(value)?.slice(-20) ?? '';
  return /(?:^|[\s/_.:-])(?:ch|channel|v?out|output|dac)?([ab])(?:\/set)?$/.exec(
    end,
  )?.[1] as Channel;
}

/** `msg.channel`: a letter, or 0 or 1 as Linux's drivers count. */
export function findChannel(value: unknown, channels: readonly Channel[]): Channel | undefined {
  const word = wordIn(value);
  return channels.find((channel, index) => word === channel || word === String(index));
}

export function channelFrom(value: unknown, channels: readonly Channel[]): Channel {
  const found = findChannel(value, channels);
  if (found) return found;
  const cure = channels.length > 1 ? 'Use "a" or "b".' : 'This chip has only channel "a".';
  throw badInput(`msg.channel is ${show(value)}. ${cure}`, 'no such channel');
}

/** A number in `msg.channel` is ignored here, as an ADC node upstream leaves its own in it. */
export function checkChannel(value: unknown, own: Channel): Channel {
  if ((channelNamedBy(value) ?? own) === own) return own;
  throw badInput(
    `msg.channel is ${show(value)}, but this node's Channel is ${own.toUpperCase()}. Set Channel to msg.channel, or remove the property.`,
    'other channel',
  );
}

const hasFaults = ({ faults }: Message): boolean =>
  isObject(faults) && Object.keys(faults).length > 0;

/** Whether it has a broken sensor's value in place of a level. */
export function isAtFault(msg: Message): boolean {
  const { payload } = msg;
  return payload === null || Number.isNaN(payload) || (isObject(payload) && hasFaults(msg));
}

/** For a message whose level is written to `channel`. */
export function doubtsAbout(msg: Message, channel: Channel, hasWatchdog: boolean): Warning[] {
  const doubts: Warning[] = [];
  const named = channelNamedBy(msg.topic);
  if (named && named !== channel) {
    doubts.push({
      brief: 'topic names other channel',
      message: `The topic ${show(msg.topic)} seems to name channel ${named.toUpperCase()}, but the level went to ${channel.toUpperCase()}. A topic chooses no channel: set Channel to msg.channel, and put the letter there.`,
    });
  }
  if (hasFaults(msg)) {
    doubts.push({
      brief: 'reading has a fault',
      message:
        'The level came from a reading with a fault, and was written all the same. A Range node or arithmetic turns null into a number: send null itself, or nothing.',
    });
  }
  // What a value's own output sends, on a node that measures.
  if (!hasWatchdog && typeof msg.topic === 'string' && typeof msg.unit === 'string') {
    doubts.push({
      brief: 'needs a watchdog',
      message:
        "The level seems to come from a sensor's own output, which sends nothing while the sensor is broken. This output would then keep its last level: set a Watchdog.",
    });
  }
  return doubts;
}
