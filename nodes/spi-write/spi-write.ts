import { flowNode } from '../lib/red/flow-node';
import type { Input } from '../lib/red/input';
import { parseBytes } from '../lib/values/bytes';
import { fields } from './settings';

export = flowNode(fields, ({ settings, client, warn }) => {
  const { strings, chipSelect, chunkBytes } = settings;
  const { bitsPerWord } = client.device.settings;
  return {
    sources: [settings.data],
    handle(input: Input, [data]: unknown[]): void {
      input.run({
        steps: [{ write: parseBytes(data, strings, bitsPerWord, warn) }],
        chipSelect,
        chunkBytes,
      });
    },
  };
});
