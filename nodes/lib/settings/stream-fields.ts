/** The settings of a node that streams, or reads on a ready line. */
import type { Edge, ReadyKind, ReadyLine } from '../device/stream-request';
import { choice, flag, isBlank, onlyIf, optional, text } from './fields';

export const stream = flag(false);
export const readyLine = optional(text(''));
export const readyEdge = onlyIf(
  (saved) => !isBlank(saved.readyLine),
  choice<Edge>(['falling', 'rising']),
);

/** A stream request's `ready`, if the node has a ready line. */
export function readyOf(
  settings: { readyLine: string | undefined; readyEdge: Edge },
  kind: ReadyKind,
): ReadyLine | undefined {
  const { readyLine: line, readyEdge: edge } = settings;
  return line === undefined ? undefined : { line, edge, kind };
}
