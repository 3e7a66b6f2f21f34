import type { Saved } from '../../settings/fields';

/** A node as the editor holds it. */
export interface EditorNode extends Saved {
  id: string;
  name?: string;
  /** Translates a key of the node's own catalog. */
  _(key: string, values?: Record<string, unknown>): string;
}
