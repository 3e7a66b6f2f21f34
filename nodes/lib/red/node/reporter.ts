import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { SpiError } from '../../values/errors';

const REPEAT_MS = 60_000;

/** Reports errors of work that a node does by itself. A fault that lasts for months must not fill the log. */
export class Reporter {
  private last: { message: string; at: number } | undefined;

  constructor(private readonly owner: { node: Node; RED: NodeAPI }) {}

  /** A Catch node needs a message, so an error that has none gets an empty one. */
  report(error: SpiError, msg?: NodeMessage): void {
    const { node, RED } = this.owner;
    const at = performance.now();
    if (this.last?.message === error.message && at - this.last.at < REPEAT_MS) return;
    this.last = { message: error.message, at };
    node.error(error, msg ?? { _msgid: RED.util.generateId() });
  }

  /** The next error is news, even if it is the same as the last. */
  reset(): void {
    this.last = undefined;
  }
}
