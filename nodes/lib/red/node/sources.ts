/** Fetches the values of a node's typedInputs for each message, and keeps messages in order. */
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { messageOf, badConfig, badInput, show, type SpiError } from '../../values/errors';
import { Fifo } from '../../device/fifo';
import type { Source } from '../../settings/typed-field';
import type { PendingMessage } from './pending-message';

/** The promises and callbacks of a value that is awaited. */
const WAITING_BYTES = 2048;

/** Gives a value, or a `Later`. */
type Getter = (msg: NodeMessage, pending: PendingMessage) => unknown;

class Later {
  constructor(readonly value: Promise<unknown>) {}
}

interface Waiting {
  /** Set once the values are in, or have failed. */
  proceed?: () => void;
  fail(error: SpiError): void;
}

function isLater(value: unknown): boolean {
  return value instanceof Later;
}

export class Sources {
  private readonly getters: Getter[];
  private readonly waiting = new Fifo<Waiting>();

  constructor(RED: NodeAPI, node: Node, sources: readonly Source[]) {
    this.getters = sources.map((source) => getter(RED, node, source));
  }

  /** Calls `use` at once if it can. JSONata and context stores answer later, and in any order. */
  fetch(
    pending: PendingMessage,
    use: (values: unknown[]) => void,
    fail: (error: unknown) => void,
  ): void {
    const values = this.getters.map((get) => get(pending.msg, pending));
    if (!this.waiting.first && !values.some(isLater)) return use(values);

    const entry: Waiting = { fail };
    const settle = (proceed: () => void): void => {
      entry.proceed = proceed;
      while (this.waiting.first?.proceed) this.waiting.shift()?.proceed?.();
    };
    this.waiting.push(entry);
    const boxes = values.map(async (value) => [
      pending.keep(value instanceof Later ? await value.value : value),
    ]);
    Promise.all(boxes).then(
      (boxed) => settle(() => use(boxed.flat())),
      (error: unknown) => settle(() => fail(error)),
    );
  }

  abort(error: SpiError): void {
    for (const entry of this.waiting.remove(() => true)) entry.fail(error);
  }
}

function getter(RED: NodeAPI, node: Node, source: Source): Getter {
  if ('constant' in source) return (): unknown => source.constant;
  const { type, expression } = source;
  const describe = (error: unknown): string =>
    `The ${type} expression ${show(expression)} failed: ${messageOf(error)}. Correct it in the node's settings.`;
  const later = (
    pending: PendingMessage,
    start: (callback: (error: unknown, value: unknown) => void) => void,
  ): Later =>
    new Later(
      new Promise((resolve, reject: (error: Error) => void) => {
        pending.hold(WAITING_BYTES);
        start((error, value) => (error ? reject(badInput(describe(error))) : resolve(value)));
      }),
    );

  try {
    if (type === 'jsonata') {
      const prepared = RED.util.prepareJSONataExpression(expression, node);
      return (msg: NodeMessage, pending: PendingMessage): Later =>
        later(pending, (callback) =>
          RED.util.evaluateJSONataExpression(prepared, pending.keep(msg), callback),
        );
    }
    if (type === 'msg') return messageGetter(RED, expression);
  } catch (error) {
    throw badConfig(describe(error));
  }
  return (msg: NodeMessage, pending: PendingMessage): Later =>
    later(pending, (callback) =>
      RED.util.evaluateNodeProperty(expression, type, node, msg, callback),
    );
}

function messageGetter(RED: NodeAPI, expression: string): Getter {
  const [key, deeper] = RED.util.normalisePropertyExpression(expression);
  if (deeper === undefined)
    return (msg: NodeMessage): unknown => (msg as Record<string, unknown>)[key!];
  return (msg: NodeMessage): unknown => {
    try {
      return RED.util.getMessageProperty(msg, expression);
    } catch {
      return undefined; // A parent is missing, and so the property is too.
    }
  };
}
