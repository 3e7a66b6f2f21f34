import type { Node, NodeMessage } from 'node-red';
import type { Client } from '../../device/client';
import { messageOf, badInput, SpiError, toSpiError } from '../../values/errors';
import { snapshot } from '../../values/snapshot';
import { transactionWeight, type Reply, type Transaction } from '../../plan/transaction';
import { dropAddress, offers } from './offers';
import type { Status } from './status';

export type Message = NodeMessage & Record<string, unknown>;

export type Send = (msg: NodeMessage) => void;
export type Done = (error?: SpiError) => void;
export type Accept = (msg: NodeMessage, send: Send, done: Done) => void;

/** The node that an input came to. */
export interface Owner {
  client: Client;
  status: Status;
  node: Node;
}

/** A message on its way through a node. The first call that ends it counts; later ones do nothing. */
export class PendingMessage {
  private ended = false;
  private weight: number;

  constructor(
    readonly msg: Message,
    private readonly owner: Owner,
    private readonly send: Send,
    private readonly done: Done,
  ) {
    this.weight = owner.client.backlog.addMessage(msg);
  }

  /** Counts memory that the node takes for this message, until it ends. Throws SPI_QUEUE_FULL. */
  hold(bytes: number): void {
    if (this.ended || bytes === 0) return;
    this.weight = this.owner.client.backlog.addWeight(bytes, this.weight);
  }

  /** A copy that nobody can change while the message waits. Throws SPI_QUEUE_FULL. */
  keep<T>(value: T): T {
    const copy = snapshot(value);
    this.hold(this.owner.client.backlog.scales.weigh(copy));
    return copy;
  }

  /**
   * Runs a transaction and forwards the message. `answer` may first put the reply in the message,
   * return false to forward nothing, or throw. Throws SPI_QUEUE_FULL.
   */
  run(transaction: Transaction, answer?: (reply: Reply) => boolean | void): void {
    this.hold(transactionWeight(transaction));
    this.owner.client.run(transaction, (result) => {
      if (result instanceof SpiError) return this.fail(result);
      try {
        this.end(answer?.(result) !== false);
      } catch (error) {
        this.fail(error);
      }
    });
  }

  forward(): void {
    this.end(true);
  }

  /** Ends the input with nothing to forward. */
  finish(): void {
    this.end(false);
  }

  fail(error: unknown): void {
    this.end(false, toSpiError(error));
  }

  private end(forward: boolean, error?: SpiError): void {
    if (this.ended) return;
    this.ended = true;
    const { client, status, node } = this.owner;
    status.setError(error);
    client.backlog.removeMessage(this.weight);
    try {
      dropAddress(this.msg);
      if (forward) {
        offers.get(node.id)?.notePassed(this.msg);
        this.send(this.msg);
      }
    } catch (sendError) {
      // Node-RED clones a message for several wires here, and not every message can be cloned.
      error = badInput(messageOf(sendError));
    }
    try {
      this.done(error);
    } catch (doneError) {
      // It clones the message for a Catch or Complete node too.
      node.error(`The message could not be passed on: ${messageOf(doneError)}`);
    }
  }
}
