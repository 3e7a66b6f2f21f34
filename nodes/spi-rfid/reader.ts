/** Says which card is on the reader, through lost answers, other cards and the reader's own faults. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Link } from '../lib/chip/link';
import { type Line } from '../lib/plan/transaction';
import type { NodeContext } from '../lib/red/node/flow-node';
import { findCard, type Card, type Sighting } from './iso14443';
import { RATING, setUp, transceive, Upset } from './mfrc522';
import { Registers } from './registers';
import type { fields } from './settings';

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

export class Reader {
  private card: Card | undefined;
  /** When the reader was last set up, unless it has failed since. */
  private setUpAt: number | undefined;
  private resetLine: Line | undefined;

  constructor(private readonly context: NodeContext<typeof fields>) {}

  /** The device has opened: the reader may have lost power, and its line is to be claimed. */
  forget(): void {
    this.setUpAt = this.resetLine = undefined;
  }

  /** A fault leaves the card as it was last seen, so one that rests through it is no new card. */
  look(): Promise<Sighting> {
    const { client } = this.context;
    const link = new Link(client, RATING);
    return link.operate(async () => {
      const chip = new Registers(link);
      try {
        const sighting = await this.searchOrRecover(chip);
        this.card = isCard(sighting) ? sighting : undefined;
        return sighting;
      } catch (error) {
        this.setUpAt = undefined;
        throw error;
      }
    });
  }

  private async searchOrRecover(chip: Registers): Promise<Sighting> {
    if (this.setUpAt === undefined) await this.restart(chip);
    try {
      return await this.search(chip);
    } catch (error) {
      if (!(error instanceof Upset)) throw error;
      await this.restart(chip);
      const sighting = await this.search(chip);
      this.context.warn(error.message, `A reset has cured this fault. ${error.message}`);
      return sighting;
    }
  }

  private async search(chip: Registers): Promise<Sighting> {
    if (this.card) return this.findAgain(chip, this.card);
    const sighting = await this.findAny(chip);
    if (isCard(sighting) || performance.now() - this.setUpAt! < IDLE_RESET_MS) return sighting;
    await this.reset(chip);
    return this.findAny(chip);
  }

  private async findAny(chip: Registers): Promise<Sighting> {
    for (let tries = 1; ; tries++) {
      const sighting = await this.find(chip);
      if (sighting !== 'unreadable' || tries === TRIES_IF_UNREADABLE) return sighting;
    }
  }

  /** The field stays on while the card answers: a phone takes a new UID whenever it goes off. */
  private async findAgain(chip: Registers, card: Card): Promise<Sighting> {
    for (let tries = 1; ; tries++) {
      let sighting = await this.find(chip, card);
      // Another card, or one that takes no SELECT without the anticollision loop before it.
      if (sighting === 'unreadable') sighting = await this.find(chip);
      const isSame = isCard(sighting) && sighting.uid === card.uid;
      if (isSame || tries === TRIES_BEFORE_LEAVING) return sighting;
      await (tries === TRY_WITH_RESET ? this.reset(chip) : sleep(TRY_GAP_MS));
    }
  }

  private find(chip: Registers, wanted?: Card): Promise<Sighting> {
    this.context.client.signal.throwIfAborted();
    return findCard((frame) => transceive(chip, frame), wanted);
  }

  /** As `reset`, but by the RST pin first if that is wired. */
  private async restart(chip: Registers): Promise<void> {
    const { client, settings } = this.context;
    if (settings.resetLine) {
      this.resetLine ??= await client.claimLine(settings.resetLine, 'reset', 1);
      await chip.pulse(this.resetLine);
    }
    await this.reset(chip);
  }

  private async reset(chip: Registers): Promise<void> {
    await setUp(chip, this.context.settings.gainDb);
    this.setUpAt = performance.now();
  }
}
