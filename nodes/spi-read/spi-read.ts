import type { Block } from '../lib/device/stream-request';
import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { Readings } from '../lib/red/readings/readings';
import { readyOf } from '../lib/settings/stream-fields';
import { Streaming } from '../lib/red/node/streaming';
import type { Source } from '../lib/settings/typed-field';
import { parseBytes } from '../lib/values/bytes';
import { checkOutput, formatOutput, outputWeight } from '../lib/values/output';
import { parseLength } from '../lib/plan/steps';
import { replyLength, type Step, type Transaction } from '../lib/plan/transaction';
import { fields } from './settings';

const constantOf = (source: Source): unknown => 'constant' in source && source.constant;

export = flowNode(fields, (context) => {
  const { settings, client } = context;
  const { fill, output, chipSelect, chunkBytes } = settings;
  const { bitsPerWord } = client.device.settings;
  const sources = [settings.command, settings.length];

  function transactionOf([command, length]: unknown[]): Transaction {
    const write = parseBytes(command, 'hex', bitsPerWord, context.warn);
    const read = parseLength(length, bitsPerWord);
    checkOutput(read, output, bitsPerWord);
    const steps: Step[] = [
      { write, isCommand: true },
      { read, fill },
    ];
    return { steps, chipSelect, chunkBytes };
  }

  // A number is shown in the status, and plotted in the sidebar.
  const readings = new Readings(context);
  const ready = readyOf(settings, 'pulse');
  const stream =
    ready &&
    new Streaming(context, {
      request: { read: transactionOf(sources.map(constantOf)), samples: 1, ready },
      onBlock({ bytes }: Block): { payload: unknown } {
        const payload = formatOutput(bytes, output, bitsPerWord);
        if (typeof payload === 'number') readings.observe([{ name: 'value', value: payload }]);
        return { payload };
      },
    });

  return {
    sources,
    intervalMs: settings.intervalMs,
    handle(pending: PendingMessage, values: unknown[]): void {
      if (stream?.obey(pending)) return;
      const transaction = transactionOf(values);
      pending.hold(outputWeight(replyLength(transaction), output));
      pending.run(transaction, ({ bytes }) => {
        pending.msg.payload = formatOutput(bytes, output, bitsPerWord);
      });
    },
    onReady: () => stream?.onReady(),
    onClose: () => stream?.close(),
  };
});
