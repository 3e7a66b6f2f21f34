import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { Outputs } from '../lib/red/outputs/outputs';
import { Readings } from '../lib/red/readings/readings';
import { CHIPS, MAX_SUPPLY_VOLTS } from './chips';
import { Driver } from './driver';
import { rangeOf } from './levels';
import { channelFrom, checkChannel, levelFrom } from './request';
import { fields } from './settings';
import { Share } from './sharing';

const ABOVE_SUPPLY = `The output cannot rise above the chip's supply, which is ${MAX_SUPPLY_VOLTS} V at most, so it is lower than was asked. For more, add an amplifier and set Input to a module's own units.`;

export = flowNode(fields, (context) => {
  const { settings, client } = context;
  const { channel: own } = settings;
  const range = rangeOf(settings);
  const share = new Share(client, own === 'msg' ? CHIPS[settings.chip].channels : [own]);
  const driver = new Driver(
    client,
    share,
    settings,
    settings.safe ?? { value: range.from, code: 0 },
  );
  const readings = new Readings(context);
  const outputs = new Outputs(context, async (why) => {
    await driver.makeSafe(why);
    showLevels();
  });
  // The last deploy may have left a level, which must not outlast the watchdog.
  if (!settings.safeOnStop) outputs.feed();

  function showLevels(): void {
    const measured = share.channels.flatMap((channel) => {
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
        own === 'msg' ? channelFrom(msg.channel, share.channels) : checkChannel(msg.channel, own);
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
      share.leave();
      outputs.close();
    },
  };
});
