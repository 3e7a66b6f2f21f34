import { flowNode } from '../lib/red/flow-node';
import type { Input } from '../lib/red/input';
import { parseBytes } from '../lib/values/bytes';
import { checkOutput, formatOutput } from '../lib/values/output';
import { findTransaction, parseSteps } from '../lib/plan/steps';
import { isDataStep, splitReply, stepLength } from '../lib/plan/transaction';
import { fields } from './settings';

export = flowNode(fields, ({ settings, client, warn }) => {
  const { strings, output, chipSelect, chunkBytes } = settings;
  const { bitsPerWord } = client.device.settings;

  function exchangeBytes(input: Input, data: unknown): void {
    const transfer = parseBytes(data, strings, bitsPerWord, warn);
    checkOutput(transfer.length, output, bitsPerWord);
    input.run({ steps: [{ transfer }], chipSelect, chunkBytes }, ({ bytes }) => {
      input.msg.payload = formatOutput(bytes, output, bitsPerWord);
    });
  }

  function runTransaction(input: Input, data: unknown[]): void {
    const steps = parseSteps(data, strings, bitsPerWord, warn);
    for (const step of steps) {
      if (!isDataStep(step) || 'write' in step) continue;
      checkOutput(stepLength(step), output, step.bitsPerWord ?? bitsPerWord);
    }
    input.run({ steps, chipSelect, chunkBytes }, ({ bytes }) => {
      input.msg.payload = splitReply(steps, bytes).map(([step, part]) =>
        formatOutput(part, output, step.bitsPerWord ?? bitsPerWord),
      );
    });
  }

  return {
    sources: [settings.data],
    handle(input: Input, [data]: unknown[]): void {
      const steps = findTransaction(data, strings);
      if (steps) runTransaction(input, steps);
      else exchangeBytes(input, data);
    },
  };
});
