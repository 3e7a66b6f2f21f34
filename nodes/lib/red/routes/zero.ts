/** The route behind a form's Tare and Reset buttons. docs/editor.md describes it. */
import type { NodeAPI } from 'node-red';
import { isObject } from '../../settings/fields';
import { badConfig, badInput, toSpiError } from '../../values/errors';
import { askers } from '../node/flow-node';
import { keptFile } from '../readings/kept-values';
import { serveAction } from './http';

export function serveZero(RED: NodeAPI): void {
  serveAction(RED, 'zero', async ({ node, tare, reset }) => {
    const payload = typeof tare === 'string' ? { tare } : typeof reset === 'string' && { reset };
    if (!isObject(payload)) throw badInput('Send JSON, like {"node": "ID", "tare": "weight"}.');
    try {
      const ask = askers.get(String(node));
      if (!ask) throw badConfig('The node is not running. Deploy it first.');
      await ask(payload);
      await keptFile(RED).save();
      return {};
    } catch (error) {
      const { code, message, brief } = toSpiError(error);
      // A form that asks for a value which the running node lacks has yet to be deployed.
      return { error: { code: brief === 'unknown value' ? 'SPI_BAD_CONFIG' : code, message } };
    }
  });
}
