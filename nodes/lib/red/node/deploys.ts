/** Tells nodes of deploys, through one listener however many they are. */
import type { NodeAPI } from 'node-red';
import type { Client } from '../../device/client';

/** `diff` has the ids of the nodes that a deploy has changed, removed or rewired. */
type Watcher = (deploy?: { diff?: Record<'changed' | 'removed' | 'rewired', string[]> }) => void;

/** Makes a function that adds a watcher of one of Node-RED's events, and returns how to stop. */
function watching(event: string): (RED: NodeAPI, watcher: Watcher) => () => void {
  const watchers = new Set<Watcher>();
  const tellAll: Watcher = (deploy) => {
    for (const watcher of watchers) watcher(deploy);
  };
  return (RED, watcher) => {
    if (watchers.size === 0) RED.events.on(event, tellAll);
    watchers.add(watcher);
    return () => {
      watchers.delete(watcher);
      if (watchers.size === 0) RED.events.off(event, tellAll);
    };
  };
}

/** Calls `watcher` whenever flows have been started. Returns how to stop. */
export const onDeploy = watching('flows:started');

/** The same, before any flows are stopped. */
export const onStopping = watching('flows:stopping');

/**
 * Calls `tell` after each deploy that the node lives through. The nodes that it is wired to may be
 * new, so one that sends only changes must send its state again.
 */
export function onLaterDeploy(
  { RED, client }: { RED: NodeAPI; client: Client },
  tell: () => void,
): void {
  let isOwn = true;
  const stop = onDeploy(RED, () => {
    if (!isOwn) tell();
    isOwn = false;
  });
  client.signal.addEventListener('abort', stop);
}
