/**
 * What a running node has for a hub, such as Home Assistant: its values, and what can be set on it.
 * So a hub's node imports no other node, and need not guess from messages.
 */
import { EventEmitter } from 'node:events';
import type { NodeMessage } from 'node-red';
import type { Client } from '../../device/client';
import type { Measured } from '../../values/readings';
import type { Status } from './status';

/** A value in the node's named readings. */
export interface OfferedValue {
  name: string;
  /** A total, such as a count, grows until it is reset. An input and an output are true or false. */
  kind: 'measurement' | 'total' | 'input' | 'output';
  /** It tells of the chip, and not of what is measured. */
  isDiagnostic?: boolean;
  /** How far apart an output's `onAt` and `offAt` are in its row, and the value that they are of. */
  thresholds?: { gap: number; follows: string } | undefined;
}

/** A part of a node that sends no readings. */
export type Control =
  | {
      kind: 'level';
      channel: string;
      min: number;
      max: number;
      unit: string;
      isWhole: boolean;
      state(): number | undefined;
    }
  | {
      kind: 'light';
      colourMode: string;
      effects: string[];
      state(): object;
      /** No message has set it since the node started. */
      isUntouched(): boolean;
    }
  | { kind: 'text'; state(): string }
  | { kind: 'reader' };

export interface Description {
  /** As its datasheet prints it. */
  chip: string;
  values?: OfferedValue[];
  controls?: Control[];
  /** For a node that reads only when asked: when it last did, and the longest usual wait. */
  pace?(): { readAt: number; limitMs: number };
  /** For a node with controls: a message has had its effect, and is being passed on. */
  onPassed?(msg: NodeMessage): void;
}

interface Offerer {
  node: { id: string; name?: string | undefined };
  status: Status;
  client: Client;
}

/** A card has come to a reader. Each time is an object of its own. */
export interface Arrival {
  uid: string;
}

const REMEMBERED_MESSAGES = 200;

/** By the node's id. */
export const offers = new Map<string, Offer>();

/** Emits when a control's state may have changed. */
export const offerChanges = new EventEmitter<{ change: [Offer] }>().setMaxListeners(0);

export class Offer {
  /** The last named reading that the node sent. */
  sent: Measured[] = [];
  /** By `_msgid`: what a node with controls has lately sent, and the card if one has arrived. */
  readonly passed = new Map<unknown, Arrival | undefined>();
  private confirmedAt: number | undefined;

  /** It lasts until the node stops. */
  constructor(
    readonly owner: Offerer,
    readonly description: Description,
  ) {
    const { id } = owner.node;
    offers.set(id, this);
    owner.client.signal.addEventListener('abort', () => {
      if (offers.get(id) === this) offers.delete(id);
    });
  }

  /** Whether the controls' states have reached the chip, with no failure since. */
  get isConfirmed(): boolean {
    return this.confirmedAt === this.owner.status.interruptions;
  }

  /** The chip has what the controls' states say. */
  confirm(): void {
    this.confirmedAt = this.owner.status.interruptions;
    offerChanges.emit('change', this);
  }

  notePassed(msg: NodeMessage, arrivedUid?: string): void {
    if (!this.description.controls) return;
    this.passed.set(msg._msgid, arrivedUid ? { uid: arrivedUid } : this.passed.get(msg._msgid));
    if (this.passed.size > REMEMBERED_MESSAGES) this.passed.delete(this.passed.keys().next().value);
    this.description.onPassed?.(msg);
  }
}

/** A hub's output is wired to many nodes, so its commands name theirs in `msg.spi.to`. */
export function addresseeOf(msg: object): unknown {
  return (msg as { spi?: { to?: unknown } | null }).spi?.to;
}

/** The command has arrived. What becomes of it from here on is for any node. */
export function dropAddress(msg: NodeMessage): void {
  if (addresseeOf(msg) !== undefined) delete (msg as { spi?: unknown }).spi;
}
