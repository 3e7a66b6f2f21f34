/** The cards beside a reader, and what it hears when they answer together. */
import { badInput, show } from '../../../lib/values/errors';
import type { Control, TextBox } from '../../../lib/sim/chip-model';
import { toggle } from '../../models/controls';
import { Card, type Bits } from './card';

/** The time that the standard allows a card to start in. */
const START_US = 5000;

export interface Heard {
  bits: Bits;
  /** The index of the first bit on which the cards disagreed, or -1. */
  collision: number;
}

const cardOf = (uid: string, sak: number): Card => new Card(Buffer.from(uid, 'hex'), sak);

export class Field {
  /** By the ids of their switches. */
  readonly cards = new Map([
    ['card1', cardOf('a1b2c3d4', 0x08)],
    ['card2', cardOf('a1b25e07', 0x18)],
    ['card3', cardOf('04689571fa5c64', 0x00)],
    ['card4', cardOf('04112233445566778899', 0x20)],
  ]);
  private readonly presented = new Set<string>();
  private onSinceUs: number | undefined;

  switches(): Control[] {
    return [...this.cards.keys()].map((id, at) => ({
      ...toggle(id, this.presented.has(id)),
      label: 'card',
      index: at + 1,
    }));
  }

  texts(): TextBox[] {
    return [{ id: 'uid', label: 'firstUid', text: this.cards.get('card1')!.uid.toString('hex') }];
  }

  present(id: string, isThere: boolean): void {
    if (isThere) return void this.presented.add(id);
    this.presented.delete(id);
    this.cards.get(id)?.powerOff();
  }

  setFirstUid(text: string): void {
    const digits = text.replace(/[\s:-]/g, '');
    if (!/^[\da-f]{8}(?:[\da-f]{6}){0,2}$/i.test(digits)) {
      throw badInput(`The UID is ${show(text)}. Type 4, 7 or 10 bytes in hex, like a1b2c3d4.`);
    }
    this.cards.set('card1', cardOf(digits, 0x08));
  }

  turnOn(atUs: number): void {
    this.onSinceUs ??= atUs;
  }

  turnOff(): void {
    this.onSinceUs = undefined;
    for (const card of this.cards.values()) card.powerOff();
  }

  send(frame: Bits, atUs: number): Heard | undefined {
    if (this.onSinceUs === undefined || atUs < this.onSinceUs + START_US) return undefined;
    const answers = [...this.presented]
      .map((id) => this.cards.get(id)?.hear(frame))
      .filter((answer): answer is Bits => answer !== undefined);
    const [first] = answers;
    if (!first) return undefined;
    const differs = (bit: number, at: number): boolean =>
      answers.some((answer) => answer[at] !== bit);
    const bits = first.map((bit, at) => (differs(bit, at) ? 1 : bit));
    return { bits, collision: first.findIndex(differs) };
  }
}
