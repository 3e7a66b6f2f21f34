import type { Node, NodeAPI } from 'node-red';
import type { Accept } from './pending-message';
import { Reporter } from './reporter';

/** Feeds a node a new message on every beat, skipping one while the last is unanswered. */
export function startTimer(
  owner: { node: Node; RED: NodeAPI },
  intervalMs: number,
  accept: Accept,
): NodeJS.Timeout {
  const { node, RED } = owner;
  const reporter = new Reporter(owner);
  let busy = false;

  return setInterval(() => {
    if (busy) return;
    busy = true;
    const msg = { _msgid: RED.util.generateId() };
    accept(msg, node.send.bind(node), (error) => {
      busy = false;
      if (!error) reporter.reset();
      else if (error.code !== 'SPI_CLOSED') reporter.report(error, msg);
    });
  }, intervalMs);
}
