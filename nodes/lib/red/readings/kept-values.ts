/** One node's numbers that outlive a deploy, a restart and a crash. */
import { join } from 'node:path';
import type { NodeAPI } from 'node-red';
import type { Owner } from '../node/pending-message';
import { DAMAGED, FILE_NAME, KeptFile, type Entry, type KeptKey } from './kept-file';

export interface Kept {
  readonly value: number | undefined;
  /** It has a number only under other settings, which is not used. */
  readonly isOutdated: boolean;
  /** Saved within a minute. */
  update(value: number): void;
  /** For a user's command: saved at once. Undefined forgets it. */
  set(value: number | undefined): void;
}

const files = new Map<string | undefined, KeptFile>();

export function keptFile({ settings }: NodeAPI): KeptFile {
  const { userDir, readOnly } = settings as { userDir?: string; readOnly?: boolean };
  if (files.size === 0) process.on('exit', () => files.forEach((file) => file.saveOnExit()));
  const file = files.get(userDir) ?? new KeptFile(userDir && join(userDir, FILE_NAME), readOnly);
  files.set(userDir, file);
  return file;
}

function isWanted(entry: Entry, keys: KeptKey[]): boolean {
  return keys.some(({ kind, name }) => kind === entry.kind && name === entry.name);
}

/** A key's entry is the one of its name, or else that of a row in the same place, now renamed. */
function find(key: KeptKey, entries: Entry[], keys: KeptKey[]): Entry | undefined {
  const fitting = entries.filter(({ kind, basis }) => kind === key.kind && basis === key.basis);
  return (
    fitting.find(({ name }) => name === key.name) ??
    fitting.findLast((entry) => entry.source === key.source && !isWanted(entry, keys))
  );
}

/** Gives a `Kept` for each key. Call it once for a node, with all its keys. */
export function keepValues(owner: Owner & { RED: NodeAPI }, keys: KeptKey[]): Kept[] {
  const { RED, node, status, client } = owner;
  const file = keptFile(RED);
  const ownEntries = (): Entry[] => file.entries.filter((entry) => entry.node === node.id);
  let loadFailure = file.lost.has(node.id) ? DAMAGED : keys[0] && file.loadFailure;
  // A deploy must not hide a loss. Only these kinds have a button with which to answer it.
  if (loadFailure === DAMAGED && keys.some(({ kind }) => ['tare', 'count'].includes(kind))) {
    file.lost.add(node.id);
    file.changed();
  }
  let hasChanged = false;

  function showTrouble(): void {
    const warnings = [loadFailure, hasChanged ? file.saveFailure : undefined];
    status.setWarnings(
      'kept',
      warnings.filter((warning) => warning !== undefined),
    );
  }

  function keep(key: KeptKey): Kept {
    const isNamesake = (other: Entry): boolean =>
      other.node === node.id && other.kind === key.kind && other.name === key.name;
    let entry = find(key, ownEntries(), keys);
    if (entry && (entry.name !== key.name || entry.source !== key.source)) {
      Object.assign(entry, key);
      file.changed();
    }
    let isOutdated = !entry && file.entries.some(isNamesake);
    const update = (value: number): void => {
      if (entry?.value === value) return;
      if (entry) entry.value = value;
      else file.entries.push((entry = { node: node.id, ...key, value }));
      hasChanged = true;
      file.changed();
    };
    return {
      get value() {
        return entry?.value;
      },
      get isOutdated() {
        return isOutdated;
      },
      update,
      set(value): void {
        file.entries = file.entries.filter((other) => !isNamesake(other));
        entry = loadFailure = undefined;
        file.lost.delete(node.id);
        isOutdated = false;
        hasChanged = true;
        if (value === undefined) file.changed();
        else update(value);
        void file.save();
      },
    };
  }

  file.on('trouble', showTrouble);
  client.signal.addEventListener('abort', () => {
    file.off('trouble', showTrouble).forgetDamage();
    void file.save();
  });
  showTrouble();
  const kept = keys.map(keep);
  // A deleted row comes back only under its name, and a later row in its place starts afresh.
  for (const entry of ownEntries().filter((one) => one.source && !isWanted(one, keys))) {
    entry.source = '';
    file.changed();
  }
  return kept;
}
