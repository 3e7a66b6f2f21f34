/** Fills in `${ENV_VAR}` in settings that are not deployed yet, as a deploy would. */
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { envVarName, type Saved } from '../../settings/fields';

/** Node-RED gives a flow's variables only to that flow's nodes. A group may have its own. */
function nodeIn(RED: NodeAPI, flow: string | undefined): Node | undefined {
  let found: Node | undefined;
  RED.nodes.eachNode(({ id, type, z, g }: NodeDef & { g?: string }): void => {
    if ((z || undefined) !== flow || g || ['tab', 'subflow', 'group'].includes(type)) return;
    found ??= RED.nodes.getNode(id) ?? undefined;
  });
  return found;
}

/** A variable that is not set is left as written, and the settings' own checks then name it. */
export function resolveVariables(RED: NodeAPI, settings: Saved, flow: string | undefined): Saved {
  const node = nodeIn(RED, flow) ?? nodeIn(RED, undefined);
  const { envVarExcludes = [] } = RED.settings as { envVarExcludes?: string[] };
  const resolve = (value: unknown): unknown => {
    const name = envVarName(value);
    if (name === undefined) return value;
    // With no node to ask through, Node-RED reads the process's environment unfiltered.
    if (!node && envVarExcludes.includes(name)) return value;
    return RED.util.getSetting(node!, name) ?? value;
  };
  return Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [name, resolve(value)]),
  );
}
