import type { NodeAPI, NodeMessage } from 'node-red';
import type { Card } from '../chips/readers/iso14443';
import { isCard, Reader } from '../chips/readers/reader';
import { inBatches } from '../lib/chip/batches';
import type { Construct } from '../lib/red/node/entry';
import { flowNode } from '../lib/red/node/flow-node';
import { Offer } from '../lib/red/node/offers';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { runningReaders, serveCard } from './card-route';
import { CHIPS, fields } from './settings';

const WITHOUT_UID = { none: 'no card', unreadable: 'unreadable card' };

const nodeType = flowNode(fields, (context) => {
  const { settings, client, status, node, RED, warn, background } = context;
  const reader = new Reader(client, settings, warn);
  /** The card that the timer has announced. Answers to messages do not count. */
  let announced: Card | undefined;
  let shown: string | undefined;
  /** The card in the last answer to a message. */
  let answered: Card | undefined;
  const chip = CHIPS.of(settings).title;
  const offer = new Offer(context, { chip, controls: [{ kind: 'reader' }] });

  const names = new Map(settings.cards.map(({ uid, name }) => [uid, name]));

  function describe(card: Card | undefined, present: boolean): NodeMessage & { card: object } {
    const { uid = null, type = null } = card ?? {};
    const name = (card && names.get(card.uid)) ?? null;
    // A card that leaves has its name too, so a door needs a test that covers both.
    const accepted = present && name !== null;
    return { payload: present ? uid : null, card: { uid, type, present, name, accepted } };
  }

  async function look(): Promise<Card | undefined> {
    const sighting = await reader.look();
    const text = isCard(sighting)
      ? (names.get(sighting.uid) ?? sighting.uid)
      : WITHOUT_UID[sighting];
    if (text !== shown) status.show(() => text);
    shown = text;
    return isCard(sighting) ? sighting : undefined;
  }

  function announce(card: Card, present: boolean): void {
    const msg = { ...describe(card, present), _msgid: RED.util.generateId() };
    offer.notePassed(msg, present ? card.uid : undefined);
    node.send(msg);
  }

  async function poll(): Promise<void> {
    const card = await look();
    status.setError(undefined);
    if (card?.uid === announced?.uid) return;
    if (announced) announce(announced, false);
    if (card) announce(card, true);
    announced = card;
  }

  function answer(pending: PendingMessage, card: Card | undefined): void {
    Object.assign(pending.msg, describe(card, card !== undefined));
    // With no timer, only answers can tell of a card that has arrived.
    if (!settings.intervalMs && card?.uid !== answered?.uid)
      offer.notePassed(pending.msg, card?.uid);
    answered = card;
    pending.forward();
  }

  if (settings.intervalMs) background.every(settings.intervalMs, poll);
  runningReaders.set(node.id, look);

  return {
    handle: inBatches(look, answer),
    onReady(): void {
      shown = undefined;
    },
    onClose(): void {
      runningReaders.delete(node.id);
    },
  };
});

export = (RED: NodeAPI): Construct => {
  serveCard(RED);
  return nodeType(RED);
};
