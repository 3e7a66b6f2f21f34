import type { Node, NodeMessage } from 'node-red';
import { SpiError } from '../../values/errors';

/** Node-RED's own way to offer an error to Catch nodes. It is not public, so it may go. */
interface InFlow {
  _flow?: { handleError?(node: Node, error: Error, msg: NodeMessage): boolean };
}

/**
 * The Debug sidebar folds an Error's message away, but text can be shown whole. A Catch node needs
 * the Error, for its code. So what no Catch node takes is logged as text.
 */
export function logErrorsAsText(node: Node & InFlow): void {
  const report = node.error.bind(node);
  node.error = (error: unknown, msg?: NodeMessage): void => {
    if (!(error instanceof SpiError) || !node._flow?.handleError) return report(error, msg);
    if (!msg || !node._flow.handleError(node, error, msg))
      report(`${error.message} (${error.code})`);
  };
}
