/** The names of the values that reach a node's input, for its form to offer. */
import type { EditorNode } from './node';

interface Wire {
  source: EditorNode;
  sourcePort: number;
  target: EditorNode;
}

/** Every wire, and every jump from a Link Out node to a Link In node. */
function allWires(): Wire[] {
  const nodes = RED.nodes as unknown as {
    eachLink(visit: (wire: Wire) => void): void;
    eachNode(visit: (node: EditorNode) => void): void;
    node(id: unknown): EditorNode | undefined;
  };
  const wires: Wire[] = [];
  nodes.eachLink((wire) => void wires.push(wire));
  nodes.eachNode((source) => {
    if (source.type !== 'link out' || !Array.isArray(source.links)) return;
    for (const target of source.links.map((id) => nodes.node(id))) {
      if (target) wires.push({ source, sourcePort: 0, target });
    }
  });
  return wires;
}

/** A node whose definition has `valueNames` ends the search, as it sends only its own values. */
export function wiredValues(node: EditorNode): string[] {
  const wires = allWires();
  const names = new Set<string>();
  const reached = new Set([node.id]);
  for (const id of reached) {
    for (const { source, sourcePort, target } of wires) {
      if (target.id !== id || source.id === node.id) continue;
      const { valueNames } = Object(source._def) as { valueNames?(port: number): string[] };
      if (!valueNames) reached.add(source.id);
      for (const name of valueNames?.call(source, sourcePort) ?? []) names.add(name);
    }
  }
  return [...names].filter((name) => name !== '');
}
