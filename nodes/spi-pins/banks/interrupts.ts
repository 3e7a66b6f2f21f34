/**
 * Reads an expander on the bus thread whenever its INT pin asks. A chip has one such stream, however
 * many nodes use it, as a read takes the capture away.
 */
import { EventEmitter, once } from 'node:events';
import type { Stream } from '../../lib/device/stream';
import type { Block } from '../../lib/device/stream-request';
import type { Transaction } from '../../lib/plan/transaction';
import type { Group } from '../group';

/** Twice the longest pause of a stream on a line that stays active. */
const PATIENCE_MS = 256;

export class Interrupts {
  /** The node whose line is being watched. */
  owner: Group | undefined;
  reads = 0;
  private readonly streams = new WeakMap<Group, Stream>();
  private readonly failed = new WeakSet<Group>();
  private readonly events = new EventEmitter();

  constructor(private readonly onRead: (bytes: Buffer) => void) {}

  /** A failure is the owner's to report. Its outputs still work. */
  async start(owner: Group, read: Transaction): Promise<void> {
    const stream = this.streams.get(owner) ?? this.streamFor(owner, read);
    this.streams.set(owner, stream);
    this.owner = owner;
    const line = await stream.start();
    if (line?.warning) owner.context.warn('readyLine', line.warning);
    if (!line || !this.failed.delete(owner)) return;
    owner.context.background.recover();
    // Listeners that had the error are owed a reading.
    owner.forget();
  }

  stop(): void {
    if (this.owner) this.streams.get(this.owner)?.stop();
    this.owner = undefined;
  }

  /** As `stop`, but pulses that have been read are told first. */
  finish(): void {
    if (this.owner) this.streams.get(this.owner)?.finish();
    this.owner = undefined;
  }

  /** For an interrupt that was waiting after so many reads: whether the line brings no other. */
  async isDeaf(reads: number, isStillWaiting: () => Promise<boolean>): Promise<boolean> {
    if (reads !== this.reads) return false;
    const signal = AbortSignal.timeout(PATIENCE_MS);
    await once(this.events, 'read', { signal }).catch(() => {});
    return reads === this.reads && (await isStillWaiting()) && reads === this.reads;
  }

  private streamFor(owner: Group, read: Transaction): Stream {
    const { client, settings } = owner.context;
    const ready = { line: settings.readyLine!, edge: 'falling', kind: 'interrupt' } as const;
    const onBlock = ({ bytes }: Block): void => {
      this.reads++;
      this.onRead(bytes);
      this.events.emit('read');
    };
    return client.stream({ read, samples: 1, ready }, onBlock, (error) => {
      this.stop();
      this.failed.add(owner);
      owner.context.background.fail(error);
    });
  }
}
