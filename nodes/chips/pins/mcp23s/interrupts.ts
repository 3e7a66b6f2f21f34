/**
 * Reads an expander on the bus thread whenever its INT pin asks. A chip has one such stream, however
 * many nodes use it, as a read clears what the chip has captured.
 */
import type { Stream } from '../../../lib/device/stream';
import type { Block } from '../../../lib/device/stream-request';
import type { Step } from '../../../lib/plan/transaction';
import type { PinUser } from '../pin-chip';

/** Twice the longest pause of a stream on a line that stays active. */
const PATIENCE_MS = 256;

export class Interrupts {
  /** The node whose line is being watched. */
  owner: PinUser | undefined;
  /** How many reads the line has brought. */
  reads = 0;
  private readonly streams = new WeakMap<PinUser, Stream>();
  private readonly failed = new WeakSet<PinUser>();
  private endWait: (() => void) | undefined;

  constructor(private readonly onRead: (block: Block) => void) {}

  /** A failure is reported by the owner, whose outputs still work. */
  async start(owner: PinUser, read: Step[]): Promise<void> {
    const stream = this.streams.get(owner) ?? this.streamFor(owner, read);
    this.streams.set(owner, stream);
    this.owner = owner;
    const line = await stream.start();
    if (line?.warning) owner.warn('readyLine', line.warning);
    if (!line || !this.failed.delete(owner)) return;
    owner.background.recover();
    // So that a reading follows the error, even if no pin has changed.
    owner.forget();
  }

  stop(): void {
    if (this.owner) this.streams.get(this.owner)?.stop();
    this.owner = undefined;
  }

  /** Passes on the reads that are waiting, as they do while Node-RED is busy. */
  flush(): void {
    if (this.owner) this.streams.get(this.owner)?.flush();
  }

  /** As `stop`, but pulses that have been read are passed on first. */
  finish(): void {
    if (this.owner) this.streams.get(this.owner)?.finish();
    this.owner = undefined;
  }

  /** Whether the line has brought more than `reads` reads, or does so shortly. */
  async readsAgain(reads: number): Promise<boolean> {
    if (reads !== this.reads) return true;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.endWait = resolve;
      // Not a background timer: a stop would cancel that, and leave the chip locked.
      timer = setTimeout(resolve, PATIENCE_MS);
    });
    clearTimeout(timer);
    return reads !== this.reads;
  }

  private streamFor(owner: PinUser, steps: Step[]): Stream {
    const { client, format } = owner.link;
    const ready = { line: owner.settings.readyLine!, edge: 'falling', kind: 'interrupt' } as const;
    const onBlock = (block: Block): void => {
      this.reads++;
      this.onRead(block);
      this.endWait?.();
    };
    return client.stream({ read: { steps, format }, samples: 1, ready }, onBlock, (error) => {
      this.stop();
      this.failed.add(owner);
      owner.background.fail(error);
    });
  }
}
