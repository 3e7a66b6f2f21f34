/**
 * Writes one node's channels. A DAC cannot be read, so all that is known of it is what was written.
 *
 * Nodes may share a chip. A channel is owned by the node that last set it, and only that node may
 * make it safe: the start, stop or watchdog of another must not undo its level.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Link } from '../../lib/chip/link';
import type { Client } from '../../lib/device/client';
import { writeAtExit } from '../../lib/device/exit';
import type { Transaction } from '../../lib/plan/transaction';
import { isSimulated } from '../../lib/values/simulated-path';
import { setCode, type Channel, type Dac, type WordSettings } from './mcp4xxx/mcp4xxx';

export interface Level {
  /** In the user's units. */
  value: number;
  code: number;
}

/** The id of each channel's node. Like the chip's outputs, they outlast a deploy. */
class Owners extends Map<Channel, string> {}

/** Oldest first. Not on the chip's handle, which a node cannot reach until its device opens. */
const running = new Set<DacDriver>();

export class DacDriver {
  /** A channel whose last write failed has no level here. */
  readonly levels = new Map<Channel, Level>();
  private readonly writtenSinceOpen = new Set<Channel>();
  private readonly link: Link;

  constructor(
    private readonly client: Client,
    private readonly chip: Dac,
    private readonly channels: readonly Channel[],
    private readonly settings: WordSettings & { safe: Level; safeOnStop: boolean },
  ) {
    this.link = new Link(client, chip, { lane: 'express' });
    running.add(this);
    if (settings.safeOnStop) writeAtExit(client, () => this.safeWords());
  }

  /** Undefined if it is not known, as when another node has set the channel since. */
  levelOf(channel: Channel): Level | undefined {
    return this.levels.has(channel) && this.owns(channel) ? this.levels.get(channel) : undefined;
  }

  async write(channel: Channel, level: Level): Promise<void> {
    this.levels.delete(channel);
    this.owners.set(channel, this.client.nodeId);
    await this.send(channel, level);
    this.levels.set(channel, level);
    this.writtenSinceOpen.add(channel);
  }

  async makeSafe(why: 'watchdog' | 'stop' | 'fault', channels = this.channels): Promise<void> {
    // If the device is gone, its return must not bring the old levels back.
    for (const channel of channels) this.levels.delete(channel);
    if (why !== 'stop') this.takeUnowned();
    const owned = channels.filter((channel) => this.owns(channel));
    await Promise.all(owned.map((channel) => this.write(channel, this.settings.safe)));
  }

  /** Writes the levels that are this node's again. On a chip that has kept them, nothing moves. */
  async refresh(): Promise<void> {
    for (const [channel, level] of this.levels) {
      if (this.owns(channel)) await this.send(channel, level);
    }
  }

  /** The device has opened, and the chip may have lost power. `restore` is to follow. */
  forget(): void {
    this.writtenSinceOpen.clear();
  }

  /**
   * Gives each channel its last level again, or the safe one. A node that leaves its outputs alone
   * at a stop leaves them alone at a start too.
   */
  async restore(): Promise<void> {
    // A deploy starts one tab after another, and a node on a later one may own a channel.
    await nextTurn();
    this.takeUnowned();
    const { safe, safeOnStop } = this.settings;
    for (const channel of this.channels) {
      if (this.writtenSinceOpen.has(channel) || !this.owns(channel)) continue;
      const level = this.levels.get(channel) ?? (safeOnStop ? safe : undefined);
      if (level) await this.write(channel, level);
    }
  }

  /** Lets other nodes take its channels. */
  close(): void {
    running.delete(this);
  }

  /** The lock keeps words in order, even through two config nodes, so the owner's is the last. */
  private async send(channel: Channel, { code }: Level): Promise<void> {
    await this.link.operate(() => this.link.send(setCode(this.chip, this.settings, channel, code)));
  }

  private safeWords(): Transaction {
    const { chip, settings } = this;
    this.takeUnowned();
    const steps = this.channels
      .filter((channel) => this.owns(channel))
      .flatMap((channel) => setCode(chip, settings, channel, settings.safe.code));
    return { steps, format: this.link.format };
  }

  private get owners(): Owners {
    return this.link.handle.state(Owners);
  }

  private owns(channel: Channel): boolean {
    return this.owners.get(channel) === this.client.nodeId;
  }

  /** Takes what no running node owns. A node set to one channel comes before one for both. */
  private takeUnowned(): void {
    for (const channel of this.channels) {
      const rivals = [...running]
        .filter((other) => other.channels.includes(channel) && this.sharesChipWith(other))
        .sort((a, b) => a.channels.length - b.channels.length);
      const isOwned = rivals.some(({ client }) => client.nodeId === this.owners.get(channel));
      if (!isOwned && rivals[0] === this) this.owners.set(channel, this.client.nodeId);
    }
  }

  /** Two config nodes may lead to one chip, and the other may not have opened yet. */
  private sharesChipWith({ client, link }: DacDriver): boolean {
    if (client.device.state.kind === 'ready') return link.handle === this.link.handle;
    const [theirs, ours] = [client.device.settings, this.client.device.settings];
    return !isSimulated(ours.path) && theirs.path === ours.path && theirs.csLine === ours.csLine;
  }
}
