/** All that runs when Node-RED starts. A node's code loads when a flow or a form first needs it. */
import type { Node, NodeAPI, NodeDef } from 'node-red';

export type Construct<N extends Node = Node> = (this: N, config: NodeDef) => void;

/** What a node's main file exports. It adds the node's routes, if any, and gives its constructor. */
export type NodeType = (RED: NodeAPI) => Construct;

/** Makes the function that Node-RED expects of an entry file. */
export function entry(type: string, load: () => NodeType): (RED: NodeAPI) => void {
  return (RED) => {
    let construct: Construct | undefined;
    const prepare = (): Construct => (construct ??= load()(RED));
    RED.nodes.registerType(type, function (this: Node, config: NodeDef): void {
      prepare().call(this, config);
    });
    // Routes that are added here come later in Express's list, and so still get this request.
    const routes = type === 'spi-device' ? '/spidev' : `/spidev/${type}`;
    RED.httpAdmin.use(routes, (_request: unknown, _response: unknown, next) => {
      prepare();
      next();
    });
  };
}
