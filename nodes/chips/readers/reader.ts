/** Says which card is on the reader, through lost answers, other cards and the reader's own faults. */
import { setTimeout as sleep } from 'node:timers/promises';
import { BackOff } from '../../lib/chip/background';
import { Link } from '../../lib/chip/link';
import type { Client } from '../../lib/device/client';
import type { Warn } from '../../lib/values/warnings';
import { findCard, type Card, type Sighting } from './iso14443';
import { pulseReset, ReaderFault, SettingsLost, setUp, transceive } from './mfrc522/driver';
import { mfrc522, type ReaderSettings } from './mfrc522/mfrc522';

/** A card at the edge of the field misses answers. It has left when it has missed all of these. */
const TRIES_BEFORE_LEAVING = 6;
const TRY_GAP_MS = 40;
const TRY_WITH_RESET = 3;
const TRIES_IF_UNREADABLE = 3;
/** A reader can go deaf with every register in order, which looks just like an empty field. */
const IDLE_RESET_MS = 2000;

export function isCard(sighting: Sighting): sighting is Card {
  return typeof sighting === 'object';
}

/** When any node last reset the reader, by `performance.now()`. */
class LastReset {
  at = -Infinity;
}

export class Reader {
  private card: Card | undefined;
  /** Readers often share RST, so pulses for a dead one would keep resetting the others. */
  private readonly pulses = new BackOff(1000, 60_000);
  private readonly link: Link;
  private readonly setUpName: string;

  constructor(
    client: Client,
    private readonly settings: ReaderSettings,
    private readonly warn: Warn,
  ) {
    this.link = new Link(client, mfrc522, { warn });
    this.setUpName = `${mfrc522.name} ${settings.gainDb} dB`;
  }

  /** After a fault the last card is remembered, so one that stayed there is not taken for new. */
  look(): Promise<Sighting> {
    return this.link.operate(async () => {
      try {
        const sighting = await this.searchOrRecover();
        this.card = isCard(sighting) ? sighting : undefined;
        this.pulses.reset();
        return sighting;
      } catch (error) {
        this.link.forgetSetUp();
        throw error;
      }
    });
  }

  private async searchOrRecover(): Promise<Sighting> {
    if (!this.link.isSetUp(this.setUpName)) await this.restart();
    try {
      return await this.search();
    } catch (error) {
      if (!(error instanceof ReaderFault)) throw error;
      // Another reader's pulse may be the cause, and one in return would go back and forth for ever.
      await (error instanceof SettingsLost
        ? this.reset().catch(() => this.restart())
        : this.restart());
      const sighting = await this.search();
      this.warn(error.message, `A reset has cured this fault. ${error.message}`);
      return sighting;
    }
  }

  private async search(): Promise<Sighting> {
    if (this.card) return this.findAgain(this.card);
    const sighting = await this.findAny();
    const sinceResetMs = performance.now() - this.link.handle.state(LastReset).at;
    if (isCard(sighting) || sinceResetMs < IDLE_RESET_MS) return sighting;
    await this.reset();
    return this.findAny();
  }

  private async findAny(): Promise<Sighting> {
    for (let tries = 1; ; tries++) {
      const sighting = await this.find();
      if (sighting !== 'unreadable' || tries === TRIES_IF_UNREADABLE) return sighting;
    }
  }

  /** The field stays on while the card answers: a phone takes a new UID whenever it goes off. */
  private async findAgain(card: Card): Promise<Sighting> {
    for (let tries = 1; ; tries++) {
      let sighting = await this.find(card);
      // Another card, or one that takes no SELECT without the anticollision loop before it.
      if (sighting === 'unreadable') sighting = await this.find();
      const isSame = isCard(sighting) && sighting.uid === card.uid;
      if (isSame || tries === TRIES_BEFORE_LEAVING) return sighting;
      await (tries === TRY_WITH_RESET ? this.reset() : sleep(TRY_GAP_MS));
    }
  }

  private find(wanted?: Card): Promise<Sighting> {
    this.link.client.signal.throwIfAborted();
    return findCard((frame) => transceive(this.link, frame), wanted);
  }

  /** As `reset`, but by the RST pin first if that is wired. */
  private async restart(): Promise<void> {
    const { resetLine } = this.settings;
    // Claimed even when no pulse is due, as it must be held high.
    const line = resetLine && (await this.link.line(resetLine, 'reset', 1));
    if (line && this.pulses.take()) await pulseReset(this.link, line);
    await this.reset();
  }

  private async reset(): Promise<void> {
    const { link } = this;
    await link.setUp(this.setUpName, () => setUp(link, this.settings));
    link.handle.state(LastReset).at = performance.now();
  }
}
