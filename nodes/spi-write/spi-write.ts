import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { parseBytes } from '../lib/values/bytes';
import { fields } from './settings';

export = flowNode(fields, ({ settings, client, warn }) => {
  const { strings, chipSelect, chunkBytes } = settings;
  const { bitsPerWord } = client.device.settings;
  return {
    sources: [settings.data],
    handle(pending: PendingMessage, [data]: unknown[]): void {
      pending.run({
        steps: [{ write: parseBytes(data, strings, bitsPerWord, warn) }],
        chipSelect,
        chunkBytes,
      });
    },
  };
});
