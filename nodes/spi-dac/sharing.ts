/**
 * Nodes that share a chip. Each channel is held by the node that last set it, and only that node
 * may make it safe: the start, stop or watchdog of another must not undo its level.
 */
import type { Client } from '../lib/device/client';
import { isSimulated } from '../lib/values/simulated-path';
import type { Channel } from './chips';

/** In the order in which they started. */
const running = new Set<Share>();
/** Node ids, by chip and channel. Like a chip's outputs, they outlast a deploy. */
const holders = new Map<string, string>();

export class Share {
  constructor(
    private readonly client: Client,
    readonly channels: readonly Channel[],
  ) {
    running.add(this);
  }

  /** The device must be open, as for every method but `leave`. */
  take(channel: Channel): void {
    holders.set(this.key(channel), this.client.nodeId);
  }

  held(): Channel[] {
    return this.channels.filter((channel) => holders.get(this.key(channel)) === this.client.nodeId);
  }

  /** Takes what no running node holds. A node set to one channel comes before one for both. */
  takeVacant(): void {
    for (const channel of this.channels) {
      const rivals = [...running]
        .filter((other) => other.channels.includes(channel) && this.meets(other))
        .sort((a, b) => a.channels.length - b.channels.length);
      const holder = holders.get(this.key(channel));
      const isHeld = rivals.some(({ client }) => client.nodeId === holder);
      if (!isHeld && rivals[0] === this) this.take(channel);
    }
  }

  leave(): void {
    running.delete(this);
  }

  /** Two config nodes may lead to one chip, and the other may not have opened yet. */
  private meets({ client }: Share): boolean {
    if (client.device.state.kind === 'ready') return client.chip === this.client.chip;
    const [theirs, ours] = [client.device.settings, this.client.device.settings];
    return !isSimulated(ours.path) && theirs.path === ours.path && theirs.csLine === ours.csLine;
  }

  private key(channel: Channel): string {
    return `${this.client.chip} ${channel}`;
  }
}
