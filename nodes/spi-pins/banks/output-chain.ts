/** 74HC595s. The select is their latch clock, so all outputs change at once, when it rises. */
import type { Ready } from '../../lib/device/connection';
import { chipFormat } from '../../lib/plan/transaction';
import type { Change } from '../change';
import type { Group } from '../group';
import { Bank } from './bank';

/** Within what the part is rated for at 2 V. */
const RATING = { maxHz: 5_000_000, modes: [0, 3] } as const;

export class OutputChain extends Bank {
  /** The chips cannot be read, so this is all that is known of them. It outlives a deploy. */
  private latched = new Map<number, boolean>();
  /** The safe levels of pins that have been named, for those that have never been written. */
  private readonly unserved = new Map<number, boolean>();
  /** The most that any node says. Fewer bytes would push old ones down the chain. */
  private count = 0;
  private isStale = true;
  private readonly written = new WeakSet<Ready>();

  async serve(asker: Group, change?: Change): Promise<void> {
    const { client } = asker.context;
    const ready = client.device.ready();
    for (const group of this.groups) {
      this.isStale ||= !group.hasBegun;
      this.count = Math.max(this.count, group.context.settings.count);
      group.begin((index) => this.latched.get(index));
    }
    change?.apply();
    if (change || this.isStale || !this.written.has(ready)) {
      const levels = this.wantedLevels();
      const format = chipFormat(client.device.settings, RATING);
      this.isStale = true;
      await client.send(
        { steps: [{ write: this.frame(levels) }], format, neverSplit: true },
        'express',
      );
      this.isStale = false;
      this.latched = levels;
      this.written.add(ready);
    }
    for (const group of this.groups) if (group.hasBegun) group.confirm(() => false);
  }

  /** A node that is refused still has relays on the chain, which its neighbours' writes set. */
  override expect({ outputs, context }: Group): void {
    this.count = Math.max(this.count, context.settings.count);
    for (const { index, safe, invert } of outputs) this.unserved.set(index, safe !== invert);
  }

  override release(): void {
    if (this.groups.size === 0) this.count = 0;
  }

  private wantedLevels(): Map<number, boolean> {
    const levels = new Map([...this.unserved, ...this.latched]);
    for (const group of this.groups) {
      for (const pin of group.outputs) levels.set(pin.index, group.levelOf(pin));
    }
    return levels;
  }

  /** The first bit out travels furthest: to the last pin of the last chip. */
  private frame(levels: Map<number, boolean>): Uint8Array {
    const bytes = new Uint8Array(this.count);
    for (const [index, isHigh] of levels) {
      if (isHigh && index < 8 * this.count) bytes[index >> 3]! |= 1 << (index % 8);
    }
    return bytes.reverse();
  }
}
