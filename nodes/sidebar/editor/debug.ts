/**
 * Debug shows the first 80 characters of a text, and an error's cure comes after those. This shows
 * our nodes' errors and warnings whole. Node-RED 4.0 never calls the hook, so there it takes a click.
 */
const HOOK = 'debugPostProcessMessage.spidev';

interface Shown {
  /** Only what a node has logged has a `type`, which is the node's. */
  message: { type?: string };
  element: JQuery;
  payload: unknown;
}

interface Hooks {
  add(hook: string, call: (shown: Shown) => void): void;
  remove(hook: string): void;
}

const { hooks } = RED as unknown as { hooks: Hooks };

function packageOf(type: string): string | undefined {
  return (RED.nodes.getType(type) as { set?: { module: string } } | undefined)?.set?.module;
}

function showWhole({ message, element, payload }: Shown): void {
  if (typeof payload !== 'string' || !message.type) return;
  if (packageOf(message.type) !== packageOf('spi-device')) return;
  element.find('.red-ui-debug-msg-type-string.red-ui-debug-msg-object-header').text(payload);
}

/** Returns how to stop. */
export function showWholeErrors(): () => void {
  hooks.add(HOOK, showWhole);
  return () => hooks.remove(HOOK);
}
