/**
 * The Debug sidebar folds an Error's message away, but shows text whole. A Catch node needs the
 * Error, for its code. So what no Catch node takes is logged as text.
 *
 * Nothing public tells whether a Catch node took an error, so this asks Node-RED's own method. Where
 * that is missing, errors are reported in the usual way, and only look less plain.
 */
import type { Node, NodeMessage } from 'node-red';
import { SpiError } from '../../values/errors';

interface InFlow {
  _flow?: { handleError?(node: Node, error: Error, msg: NodeMessage): boolean };
}

function asText({ message, code, stack }: SpiError): string {
  return `${message} (${code})${code === 'SPI_INTERNAL' ? `\n${stack}` : ''}`;
}

export function logErrorsAsText(node: Node & InFlow): void {
  const flow = node._flow;
  if (typeof flow?.handleError !== 'function') return;
  const report = node.error.bind(node);
  node.error = (error: unknown, msg?: NodeMessage) => {
    if (!(error instanceof SpiError)) report(error, msg);
    else if (!msg || !flow.handleError!(node, error, msg)) report(asText(error));
  };
}
