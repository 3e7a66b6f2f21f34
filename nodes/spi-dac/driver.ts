/** Writes a node's channels. A DAC cannot be read, so all that is known of it is what was written. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Client } from '../lib/device/client';
import { chipFormat } from '../lib/plan/transaction';
import { RATING, wordFor, type Channel, type WordSettings } from './chips';
import type { Level } from './levels';
import type { Share } from './sharing';

export class Driver {
  /** A channel whose last write failed has no level here. */
  readonly levels = new Map<Channel, Level>();
  /** Written since the device opened. */
  private readonly current = new Set<Channel>();

  constructor(
    private readonly client: Client,
    private readonly share: Share,
    private readonly settings: WordSettings & { safeOnStop: boolean },
    private readonly safe: Level,
  ) {}

  /** The chip latches a word when it is deselected, so each is a transaction of its own. */
  async write(channel: Channel, level: Level): Promise<void> {
    const { client, settings } = this;
    this.levels.delete(channel);
    this.share.take(channel);
    await client.send(
      {
        steps: [{ write: wordFor(settings, channel, level.code) }],
        format: chipFormat(client.device.settings, RATING),
      },
      'express',
    );
    this.levels.set(channel, level);
    this.current.add(channel);
  }

  async makeSafe(why: 'watchdog' | 'stop'): Promise<void> {
    // If the device is gone, its return must not bring the old levels back.
    this.levels.clear();
    if (why === 'watchdog') this.share.takeVacant();
    const writes = this.share.held().map((channel) => this.write(channel, this.safe));
    await Promise.all(writes);
  }

  /** The device has opened, and the chip may have lost power. `restore` is to follow. */
  forget(): void {
    this.current.clear();
  }

  /**
   * Gives each channel its last level again, or the safe one. A node that leaves its outputs alone
   * at a stop leaves them alone at a start too.
   */
  async restore(): Promise<void> {
    // A deploy starts one tab after another, and a node on a later one may hold a channel.
    await nextTurn();
    this.share.takeVacant();
    for (const channel of this.share.channels) {
      const level = this.levels.get(channel) ?? (this.settings.safeOnStop ? this.safe : undefined);
      const isOwed = !this.current.has(channel) && this.share.held().includes(channel);
      if (level && isOwed) await this.write(channel, level);
    }
  }
}
