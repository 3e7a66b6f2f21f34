/** One flow node's use of a device. Its work is done in order, and ends when the node stops. */
import { Backlog } from './backlog';
import type { Device, User } from './device';
import { closed, toSpiError, type SpiError } from '../values/errors';
import { checkSize } from '../values/limits';
import { closePatiently, EXPRESS, NO_OWNER, promised, type LineRole, type Port } from './port';
import { Stream, type OnBlock } from './stream';
import type { Edge, StreamRequest } from './stream-request';
import { PlanCache } from '../plan/planner';
import { transactionLength } from '../plan/transaction';
import type { Line, Outcome, Reply, Transaction } from '../plan/transaction';

/**
 * How a transaction passes what waits for the device.
 * - `whole`: a stop never abandons it, so keep it short.
 * - `stoppable`: a stop ends it between two ioctls.
 * - `express`: in a second queue on the bus, for outputs. A stop neither abandons nor awaits it.
 */
export type Lane = 'whole' | 'stoppable' | 'express';

interface Claim {
  port: Port;
  line: Promise<Line>;
}

let lastId = NO_OWNER;

export class Client implements User {
  readonly id = ++lastId;
  readonly backlog: Backlog;
  readonly plans = new PlanCache();
  private readonly aborter = new AbortController();
  /** Aborts with SPI_CLOSED when the grace period after a stop is over. */
  readonly signal = this.aborter.signal;
  onWarnings: User['onWarnings'];
  private aborted = false;
  private claims: Claim[] = [];

  constructor(
    readonly device: Device,
    readonly nodeId: string,
  ) {
    this.backlog = new Backlog(device.settings.path, device.backlog);
    device.clients.add(this);
  }

  /** Runs a transaction ahead of any work that waits for the device, which must be open. */
  send(transaction: Transaction, lane: Lane): Promise<Reply> {
    const owner = { whole: NO_OWNER, stoppable: this.id, express: EXPRESS }[lane];
    return promised((done) => this.device.send(this, transaction, owner, done));
  }

  /**
   * Reads the transaction's bytes before it returns, so the caller may reuse them. Calls back
   * exactly once: at once if the transaction is refused, otherwise later.
   */
  run(transaction: Transaction, done: Outcome): void {
    const bytes = transactionLength(transaction);
    try {
      this.admit(bytes);
    } catch (error) {
      return done(toSpiError(error));
    }
    this.device.submit(this, transaction, (result) => {
      this.backlog.removeJob(bytes);
      done(result);
    });
  }

  /**
   * Runs work in its turn, and keeps the device's later work waiting until it ends. The work uses
   * `send`. `bytes` is what it holds in memory as it waits.
   */
  async operate<T>(bytes: number, work: () => Promise<T>): Promise<T> {
    const start = async (): Promise<T> => work();
    this.admit(bytes);
    try {
      return await new Promise((resolve, fail: (error: Error) => void) =>
        this.device.enqueue({
          client: this,
          start: () => start().then(resolve, fail),
          fail,
        }),
      );
    } finally {
      this.backlog.removeJob(bytes);
    }
  }

  /**
   * Takes a GPIO line as an output, until this client closes. A line is lost with the device:
   * claim it again whenever the device's state is a new `ready`.
   */
  claimLine(name: string, role: LineRole, level: 0 | 1): Promise<Line> {
    return this.claim((port) => port.claimLine(name, role, level));
  }

  /** As `claimLine`, for a stream's ready line. */
  claimInput(name: string, edge: Edge): Promise<Line> {
    return this.claim((port) => port.claimInput(name, edge));
  }

  /** A stream that has yet to be started. Throws if the request is no good. */
  stream(request: StreamRequest, onBlock: OnBlock, onError: (error: SpiError) => void): Stream {
    return new Stream(this, request, onBlock, onError);
  }

  /** Fails all unfinished work with SPI_CLOSED, and any that comes later. */
  abort(): void {
    if (this.aborted) return;
    this.aborted = true;
    this.device.cancel(this);
    this.aborter.abort(closed());
  }

  async close(): Promise<void> {
    await this.backlog.drain(() => this.abort());
    this.abort();
    this.device.clients.delete(this);
    const release = async ({ port, line }: Claim): Promise<void> => port.releaseLine(await line);
    await closePatiently(Promise.allSettled(this.claims.map(release)));
  }

  private async claim(take: (port: Port) => Promise<Line>): Promise<Line> {
    this.signal.throwIfAborted();
    const { port } = this.device.ready();
    const claim = { port, line: take(port) };
    this.claims = this.claims.filter((other) => other.port === port);
    this.claims.push(claim);
    try {
      return await claim.line;
    } catch (error) {
      this.claims = this.claims.filter((other) => other !== claim);
      throw error;
    }
  }

  private admit(bytes: number): void {
    if (this.aborted) throw closed();
    checkSize(bytes);
    this.backlog.addJob(bytes);
  }
}
