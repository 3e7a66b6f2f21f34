/** Tells nodes of deploys, through one listener however many they are. */
import type { NodeAPI } from 'node-red';
import type { Client } from '../../device/client';

const watchers = new Set<() => void>();

function tellAll(): void {
  for (const watcher of watchers) watcher();
}

/** Calls `watcher` whenever flows have been started. Returns how to stop. */
export function onDeploy(RED: NodeAPI, watcher: () => void): () => void {
  if (watchers.size === 0) RED.events.on('flows:started', tellAll);
  watchers.add(watcher);
  return () => {
    watchers.delete(watcher);
    if (watchers.size === 0) RED.events.off('flows:started', tellAll);
  };
}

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
