import type { NodeAPI } from 'node-red';
import type { Block } from '../lib/device/stream-request';
import type { Transaction } from '../lib/plan/transaction';
import { Measurements } from '../lib/red/readings/measurements';
import { serveCodes } from '../lib/red/routes/codes';
import type { Construct } from '../lib/red/node/entry';
import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage, Message } from '../lib/red/node/pending-message';
import { Streaming } from '../lib/red/node/streaming';
import { outputWeight } from '../lib/values/output';
import { parseChannels } from './channels';
import { oneScan, readScans } from '../chips/converters/mcp3xxx/mcp3xxx';
import { WiringWatch } from '../chips/converters/mcp3xxx/wiring';
import { readLive } from './live';
import { outputFor } from './outputs';
import { valuesOf, CHIPS, fields } from './settings';

const nodeType = flowNode(fields, (context) => {
  const { settings, client, status } = context;
  const { samples, rateHz } = settings;
  const adc = CHIPS.of(settings);
  const measurements = new Measurements(context, valuesOf(settings));
  measurements.offer(adc.title);
  const output = outputFor(settings, measurements);
  // Rows on one channel share its conversion.
  const wired = new Set(settings.inputRows.map((row) => row.channel));
  const fixed = settings.output === 'named' ? [...wired] : settings.channel;

  const wiring = new WiringWatch(adc, settings.differential);
  function codesIn(reply: Buffer, channels: number[]): number[][] {
    const codes = readScans(adc, reply, channels.length);
    const warning = wiring.check(reply, channels);
    status.setWarnings('wiring', warning ? [warning] : []);
    return codes;
  }

  const scan = (channels: number[]): Transaction =>
    oneScan(adc, client.device.settings, channels, settings.differential);
  if (settings.stream && fixed !== 'msg') {
    const stream = new Streaming(context, {
      request: { read: scan(fixed), samples, rateHz },
      prepare: () => Promise.resolve(measurements.restart()),
      onBlock({ bytes, sampling }: Block): Message | undefined {
        const msg = {} as Message;
        return output(msg, fixed, codesIn(bytes, fixed), sampling, sampling) ? msg : undefined;
      },
    });
    return {
      handle(pending: PendingMessage): void {
        if (!measurements.obey(pending, stream.isRunning)) stream.handle(pending);
      },
      onReady: () => stream.onReady(),
      onClose: () => stream.close(),
    };
  }

  const scans = (channels: number[]): Transaction => ({
    ...scan(channels),
    rounds: samples,
    rateHz,
  });
  const fixedScans = fixed === 'msg' ? undefined : { ...scans(fixed), planKey: 0 };

  return {
    intervalMs: settings.intervalMs,
    handle(pending: PendingMessage): void {
      const { msg } = pending;
      measurements.check(msg);
      const channels = fixed === 'msg' ? parseChannels(msg.payload, adc.channels) : fixed;
      if (settings.reduce === 'none')
        pending.hold(outputWeight(samples * channels.length, 'array'));
      pending.run(fixedScans ?? scans(channels), ({ bytes, spanUs, late }) => {
        const reachedHz = rateHz && ((samples - 1) * 1e6) / spanUs;
        if (!output(msg, channels, codesIn(bytes, channels), { rateHz: reachedHz, late }))
          return false;
        if (rateHz) msg.sampling = { rateHz: reachedHz, late };
        return true;
      });
    },
  };
});

export = (RED: NodeAPI): Construct => {
  serveCodes(RED, 'mcp3008', readLive);
  return nodeType(RED);
};
