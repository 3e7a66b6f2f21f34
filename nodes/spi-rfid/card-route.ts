/** The route behind the form's button that takes the card on the reader. See docs/editor.md. */
import type { NodeAPI } from 'node-red';
import type { Card } from '../chips/readers/iso14443';
import { serveAction } from '../lib/red/routes/http';
import { badConfig, badInput, summaryOf } from '../lib/values/errors';

/** For each running node, by its id: how to look for a card, with no message sent. */
export const runningReaders = new Map<string, () => Promise<Card | undefined>>();

export function serveCard(RED: NodeAPI): void {
  serveAction(RED, 'spi-rfid/card', async ({ node }) => {
    if (typeof node !== 'string') throw badInput('Send JSON, like {"node": "ID"}.');
    try {
      const look = runningReaders.get(node);
      if (!look) throw badConfig('The node is not running. Deploy it first.');
      return { uid: (await look())?.uid ?? null };
    } catch (error) {
      return { error: summaryOf(error) };
    }
  });
}
