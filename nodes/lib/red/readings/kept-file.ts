/**
 * The file of tares, totals and counts. It is users' data: it is replaced whole or not at all, and
 * what cannot be read is never written over. docs/readings.md has its format.
 */
import { EventEmitter } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { isObject } from '../../settings/fields';
import { messageOf, toSpiError } from '../../values/errors';
import type { Warning } from '../../values/warnings';

export const FILE_NAME = 'spidev-values.json';
const VERSION = 1;
/** An SD card wears with every write. */
const SAVE_GAP_MS = 60_000;

export const DAMAGED: Warning = {
  brief: 'tares and totals lost',
  message: `The file of tares and totals was damaged, so any of this node's may have gone back to 0. It is kept in Node-RED's user directory, as ${FILE_NAME}.damaged and a number. Tare again each value that needs it. Any tare or reset ends this warning.`,
};

export interface KeptKey {
  kind: string;
  name: string;
  /** Where the value is read, such as a channel. A renamed row is known by it. */
  source: string;
  /** The settings that give the number its meaning. Under any others it is not used. */
  basis: string;
}

export interface Entry extends KeptKey {
  node: string;
  value: number;
}

function isEntry(entry: unknown): entry is Entry {
  if (!isObject(entry) || !Number.isFinite(entry.value)) return false;
  return ['node', 'kind', 'name', 'source', 'basis'].every((key) => typeof entry[key] === 'string');
}

function parse(text: string): { version?: unknown; values?: unknown; lost?: unknown } {
  try {
    // An editor on Windows may have put a byte order mark first.
    return Object(JSON.parse(text.trim())) as object;
  } catch {
    return {};
  }
}

/** Emits `trouble` when `loadFailure` or `saveFailure` may have changed. */
export class KeptFile extends EventEmitter<{ trouble: [] }> {
  entries: Entry[] = [];
  /** The ids of nodes whose user has yet to answer for a damaged file, by a tare or a reset. */
  lost = new Set<string>();
  loadFailure: Warning | undefined;
  saveFailure: Warning | undefined;
  /** Why the file must be left alone, if it must. */
  private refusal: string | undefined;
  private changes = 0;
  private savedChanges = 0;
  private lastSaveAt = -Infinity;
  private timer: NodeJS.Timeout | undefined;
  private saving: Promise<void> | undefined;

  /** Without a path, values last only as long as the process. */
  constructor(
    private readonly path: string | undefined,
    isReadOnly = false,
  ) {
    super();
    this.setMaxListeners(0);
    if (isReadOnly) this.refusal = "Node-RED's settings have readOnly";
    if (path) this.load(path);
    else this.refusal = 'Node-RED has no user directory';
  }

  /** An entry has changed, and is to be saved within a minute. */
  changed(): void {
    this.changes++;
    this.saveLater();
  }

  /** Saves now what is unsaved. Never rejects: a failure is `saveFailure`. */
  async save(): Promise<void> {
    const { changes } = this;
    // A write that is under way may have begun before the last change.
    while (this.saving) await this.saving;
    if (this.savedChanges >= changes) return;
    await (this.saving = this.write().finally(() => (this.saving = undefined)));
  }

  /** For the end of the process, when nothing can be awaited. */
  saveOnExit(): void {
    const { path } = this;
    if (!path || this.refusal || this.savedChanges === this.changes) return;
    try {
      writeFileSync(`${path}.exit`, this.text(), { flush: true });
      renameSync(`${path}.exit`, path);
    } catch {
      // Nobody is left to tell, and the old file is whole.
    }
  }

  /** A damaged file has been replaced, so nodes that start from now on have lost nothing. */
  forgetDamage(): void {
    if (!this.refusal) this.loadFailure = undefined;
  }

  private load(path: string): void {
    try {
      const { version, values, lost } = parse(readFileSync(path, 'utf8'));
      if (Number(version) > VERSION) throw new Error('a later release of these nodes wrote it');
      const all: unknown[] | undefined = Array.isArray(values) ? values : undefined;
      this.entries = all?.filter(isEntry) ?? [];
      this.lost = new Set(Array.isArray(lost) ? lost.map(String) : []);
      if (version !== VERSION || this.entries.length !== all?.length) this.keepAside(path);
    } catch (error) {
      if (toSpiError(error).code === 'ENOENT') return;
      this.refusal = `${path} could not be read`;
      const message = `Tares and totals could not be read from ${path}, as ${messageOf(error)}. They start from 0, and the file is left as it is. Mend that, and restart Node-RED.`;
      this.loadFailure = { brief: 'tares and totals not read', message };
    }
  }

  private keepAside(path: string): void {
    let number = 1;
    while (existsSync(`${path}.damaged-${number}`)) number++;
    if (!this.refusal) renameSync(path, `${path}.damaged-${number}`);
    this.loadFailure = DAMAGED;
    this.changed();
  }

  private saveLater(): void {
    const waitMs = Math.max(0, this.lastSaveAt + SAVE_GAP_MS - performance.now());
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.save();
    }, waitMs).unref();
  }

  private text(): string {
    const lost = this.lost.size > 0 ? [...this.lost] : undefined;
    return `${JSON.stringify({ version: VERSION, values: this.entries, lost }, null, 2)}\n`;
  }

  private async write(): Promise<void> {
    const { changes } = this;
    this.lastSaveAt = performance.now();
    clearTimeout(this.timer);
    this.timer = undefined;
    try {
      if (this.refusal) throw new Error(this.refusal);
      await replace(this.path!, this.text());
      this.savedChanges = changes;
      this.saveFailure = undefined;
    } catch (error) {
      const message = `Tares and totals cannot be saved, so a restart would lose their changes: ${messageOf(error)}. Check that Node-RED may write to its user directory, and that the disk has room.`;
      this.saveFailure = { brief: 'not saved', message };
      this.saveLater();
    }
    this.emit('trouble');
  }
}

/** The new file is on the disk before it takes the name, so a power cut leaves one or the other. */
async function replace(path: string, text: string): Promise<void> {
  const draft = `${path}.new`;
  try {
    await writeFile(draft, text, { flush: true });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
  // This makes the new name last. Windows cannot do it, and has no need to.
  const folder = await open(dirname(path)).catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
