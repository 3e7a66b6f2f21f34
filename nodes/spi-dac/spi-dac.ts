import { DacDriver, type Level } from '../chips/dacs/driver';
import { CHANNELS, MAX_SUPPLY_VOLTS, type Channel } from '../chips/dacs/mcp4xxx/mcp4xxx';
import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { Outputs } from '../lib/red/outputs/outputs';
import { Readings } from '../lib/red/readings/readings';
import { badInput, show } from '../lib/values/errors';
import { readText } from '../lib/values/text';
import { cureFor, rangeOf, readLevel, type Range } from './levels';
import { CHIPS, fields } from './settings';

const ABOVE_SUPPLY = `The output cannot rise above the chip's supply, which is ${MAX_SUPPLY_VOLTS} V at most, so it is lower than was asked. For more, add an amplifier and set Input to a module's own units.`;

function wordIn(value: unknown): string | undefined {
  return typeof value === 'number' ? String(value) : readText(value)?.trim().toLowerCase();
}

/** `msg.channel`: a letter, or 0 or 1 as Linux's drivers count. */
function channelFrom(value: unknown, channels: readonly Channel[]): Channel {
  const word = wordIn(value);
  const found = channels.find((channel, index) => word === channel || word === String(index));
  if (found) return found;
  const cure = channels.length > 1 ? 'Use "a" or "b".' : 'This chip has only channel "a".';
  throw badInput(`msg.channel is ${show(value)}. ${cure}`, 'no such channel');
}

/** A number in `msg.channel` is ignored here, as an ADC node upstream leaves its own in it. */
function checkChannel(value: unknown, own: Channel): Channel {
  const word = wordIn(value) as Channel;
  if (word === own || !CHANNELS.includes(word)) return own;
  throw badInput(
    `msg.channel is ${show(value)}, but this node's Channel is ${own.toUpperCase()}. Set Channel to msg.channel, or remove the property.`,
    'other channel',
  );
}

function levelFrom(payload: unknown, range: Range): Level {
  const level = readLevel(payload, range);
  if (level) return level;
  throw badInput(
    `The payload is ${show(payload)}, so the output stays as it is. ${cureFor(range)}`,
    'no such level',
  );
}

export = flowNode(fields, (context) => {
  const { settings, client } = context;
  const { channel: own } = settings;
  const chip = CHIPS.of(settings);
  const channels = own === 'msg' ? chip.channels : [own];
  const range = rangeOf(chip, settings);
  const safe = settings.safe ?? { value: range.from, code: 0 };
  const driver = new DacDriver(client, chip, channels, { ...settings, safe });
  const readings = new Readings(context);
  const outputs = new Outputs(context, async (why) => {
    await driver.makeSafe(why);
    showLevels();
  });
  // The last deploy may have left a level, which must not outlast the watchdog.
  if (!settings.safeOnStop) outputs.feed();

  function showLevels(): void {
    const measured = channels.flatMap((channel) => {
      const level = driver.levels.get(channel);
      return level ? [{ name: channel.toUpperCase(), value: level.value, unit: range.unit }] : [];
    });
    if (measured.length > 0) readings.observe(measured);
    outputs.showIfTripped();
  }

  return {
    handle(pending: PendingMessage): void {
      const { msg } = pending;
      const channel =
        own === 'msg' ? channelFrom(msg.channel, channels) : checkChannel(msg.channel, own);
      const level = levelFrom(msg.payload, range);
      if (range.input === 'volts' && level.value > MAX_SUPPLY_VOLTS) {
        context.warn('supply', ABOVE_SUPPLY);
      }
      outputs.set(pending, async () => {
        await driver.write(channel, level);
        msg.dac = { channel, code: level.code };
        showLevels();
        pending.forward();
      });
    },
    onReady(): void {
      driver.forget();
      outputs.add(() => driver.restore());
    },
    onClose(): void {
      driver.close();
      outputs.close();
    },
  };
});
