import type { NodeMessage } from 'node-red';
import { flowNode } from '../lib/red/node/flow-node';
import type { Done, PendingMessage, Send } from '../lib/red/node/pending-message';
import { serveRequests } from '../lib/red/node/requests';
import { startTimer } from '../lib/red/node/timer';
import { SpiError, toSpiError } from '../lib/values/errors';
import type { Card } from './iso14443';
import { isCard, Reader } from './reader';
import { fields } from './settings';

function describe(card: Card | undefined, present: boolean): NodeMessage & { card: object } {
  const { uid = null, type = null } = card ?? {};
  return { payload: present ? uid : null, card: { uid, type, present } };
}

export = flowNode(fields, (context) => {
  const { settings, status } = context;
  const reader = new Reader(context);
  /** The card that the timer has announced. Answers to messages do not count. */
  let announced: Card | undefined;
  let shown: string | undefined;

  async function look(): Promise<Card | SpiError | undefined> {
    const sighting = await reader.look().catch(toSpiError);
    if (sighting instanceof SpiError) return sighting;
    const text = isCard(sighting)
      ? sighting.uid
      : sighting === 'none'
        ? 'no card'
        : 'unreadable card';
    if (text !== shown) status.show(() => text);
    shown = text;
    return isCard(sighting) ? sighting : undefined;
  }

  async function poll(send: Send, done: Done): Promise<void> {
    const card = await look();
    status.setError(card instanceof SpiError ? card : undefined);
    if (card instanceof SpiError) return done(card);
    if (card?.uid !== announced?.uid) {
      if (announced) send(describe(announced, false));
      if (card) send(describe(card, true));
      announced = card;
    }
    done();
  }

  function answer(pending: PendingMessage, card: Card | undefined): void {
    Object.assign(pending.msg, describe(card, card !== undefined));
    pending.forward();
  }

  const onBeat = (_msg: NodeMessage, send: Send, done: Done): void => void poll(send, done);
  const timer = settings.intervalMs ? startTimer(context, settings.intervalMs, onBeat) : undefined;

  return {
    handle: serveRequests(look, answer),
    onReady(): void {
      shown = undefined;
      reader.forget();
    },
    onClose: () => clearInterval(timer),
  };
});
