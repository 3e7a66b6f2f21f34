import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { parseBytes } from '../lib/values/bytes';
import { checkOutput, formatOutput, outputWeight } from '../lib/values/output';
import { findTransaction, parseSteps } from '../lib/plan/steps';
import { isDataStep, splitReply, stepLength } from '../lib/plan/transaction';
import { fields } from './settings';

export = flowNode(fields, ({ settings, client, warn }) => {
  const { strings, output, chipSelect, chunkBytes } = settings;
  const { bitsPerWord } = client.device.settings;

  function exchangeBytes(pending: PendingMessage, data: unknown): void {
    const transfer = parseBytes(data, strings, bitsPerWord, warn);
    checkOutput(transfer.length, output, bitsPerWord);
    pending.hold(outputWeight(transfer.length, output));
    const planKey = transfer.length;
    pending.run({ steps: [{ transfer }], chipSelect, chunkBytes, planKey }, ({ bytes }) => {
      pending.msg.payload = formatOutput(bytes, output, bitsPerWord);
    });
  }

  function runTransaction(pending: PendingMessage, data: unknown[]): void {
    const steps = parseSteps(data, strings, bitsPerWord, warn);
    for (const step of steps) {
      if (!isDataStep(step) || 'write' in step) continue;
      checkOutput(stepLength(step), output, step.bitsPerWord ?? bitsPerWord);
      pending.hold(outputWeight(stepLength(step), output));
    }
    pending.run({ steps, chipSelect, chunkBytes }, ({ bytes }) => {
      pending.msg.payload = splitReply(steps, bytes).map(([step, part]) =>
        formatOutput(part, output, step.bitsPerWord ?? bitsPerWord),
      );
    });
  }

  return {
    sources: [settings.data],
    handle(pending: PendingMessage, [data]: unknown[]): void {
      const steps = findTransaction(data, strings);
      if (steps) runTransaction(pending, steps);
      else exchangeBytes(pending, data);
    },
  };
});
