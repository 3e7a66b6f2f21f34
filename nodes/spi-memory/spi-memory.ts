import { customGeometry } from '../chips/memories/definitions';
import { perform, rangeOf, type Request } from '../chips/memories/operations';
import { Link } from '../lib/chip/link';
import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import type { Source } from '../lib/settings/typed-field';
import { messageOf } from '../lib/values/errors';
import { formatRead, parseRequest } from './messages';
import { CHIPS, fields } from './settings';

/** An operation that is over sooner would only make the status flicker. */
const SHOW_PROGRESS_AFTER_MS = 200;

function fromMessage(property: string): Source {
  return { type: 'msg', expression: property };
}

export = flowNode(fields, (context) => {
  const { settings, client, status, RED, warn } = context;
  const { operation, verify, unlock } = settings;
  const chip = CHIPS.of(settings);
  const geometry = chip.name === 'custom' ? customGeometry(settings) : chip.geometry;
  const link = new Link(client, chip);
  const verbs = { read: RED._('reading'), write: RED._('writing'), erase: RED._('erasing') };

  async function run(request: Request): Promise<unknown> {
    const start = performance.now();
    const onProgress = (fraction: number): void => {
      if (performance.now() - start < SHOW_PROGRESS_AFTER_MS) return;
      const verb = verbs[request.operation as keyof typeof verbs];
      status.setError(undefined);
      status.show(() => `${verb} ${Math.floor(fraction * 100)}%`);
    };
    try {
      const answer = await perform(link, { geometry, request, verify, unlock, onProgress });
      return Buffer.isBuffer(answer) ? formatRead(answer, settings.output) : answer;
    } catch (error) {
      // A Catch node that has stopped too still takes the error, and Node-RED then logs nothing.
      const isChange = request.operation === 'write' || request.operation === 'erase';
      if (isChange && client.signal.aborted) warn('stopped', messageOf(error));
      throw error;
    } finally {
      status.show(undefined);
    }
  }

  return {
    sources: [
      operation === 'msg' ? fromMessage('operation') : { constant: operation },
      settings.address,
      settings.length,
      fromMessage('payload'),
    ],
    handle(pending: PendingMessage, values: unknown[]): void {
      const request = parseRequest(values, settings.strings, warn);
      if (geometry) rangeOf(request, geometry);
      pending.hold(request.data.length);
      link
        .operate(() => run(request), request.data.length)
        .then((payload) => {
          if (payload !== undefined) pending.msg.payload = payload;
          pending.forward();
        })
        .catch((error: unknown) => pending.fail(error));
    },
  };
});
