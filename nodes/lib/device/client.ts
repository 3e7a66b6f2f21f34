/** One flow node's use of a device. Its work is done in order, and ends when the node stops. */
import { Backlog } from './backlog';
import type { Device, User } from './device';
import { closed, toSpiError, type SpiError } from '../values/errors';
import { checkSize } from '../values/limits';
import { closePatiently, EXPRESS, NO_OWNER, promised, type LineRole, type Port } from './port';
import { Stream, type OnBlock } from './stream';
import type { Edge, StreamRequest } from './stream-request';
import { transactionLength } from '../plan/transaction';
import type { Line, Outcome, Reply, Transaction } from '../plan/transaction';

/** What an operation works through. */
export interface Session {
  /** Names the chip. The same for every config node that reaches it. */
  readonly chip: string;
  /** Never abandoned by a stop, so keep each transaction short. Several may be under way. */
  run(transaction: Transaction): Promise<Reply>;
  /** Aborts with SPI_CLOSED after a stop's grace period. Check it wherever stopping is safe. */
  readonly signal: AbortSignal;
}

/** The last operation to have asked for each chip, whichever config node it came through. */
const chipQueues = new Map<string, Promise<unknown>>();

function withChip<T>(chip: string, work: () => Promise<T>): Promise<T> {
  const turn = (chipQueues.get(chip) ?? Promise.resolve()).then(work, work);
  chipQueues.set(chip, turn);
  return turn.finally(() => {
    if (chipQueues.get(chip) === turn) chipQueues.delete(chip);
  });
}

interface Claim {
  port: Port;
  line: Promise<Line>;
}

let lastId = NO_OWNER;

export class Client implements User {
  readonly id = ++lastId;
  readonly backlog: Backlog;
  private readonly aborter = new AbortController();
  /** Aborts with SPI_CLOSED when the grace period after a stop is over. */
  readonly signal = this.aborter.signal;
  private aborted = false;
  private claims: Claim[] = [];

  constructor(
    readonly device: Device,
    readonly nodeId: string,
  ) {
    this.backlog = new Backlog(device.settings.path, device.backlog);
    device.clients.add(this);
  }

  /** As a session's. Throws the reason if the device is not open. */
  get chip(): string {
    const { port, wiring } = this.device.ready();
    return `${port.id} ${wiring.selectLine?.id ?? ''}`;
  }

  /**
   * Runs a short transaction past whatever waits for the device, which must be open. A stop
   * neither abandons it nor waits for it. It is for lib/red/outputs/outputs.ts, which does the waiting.
   */
  express(transaction: Transaction): Promise<Reply> {
    return promised((done) => this.device.send(this, transaction, EXPRESS, done));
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
   * Runs work of several transactions with the chip to itself, while other chips still use the
   * bus. `bytes` is what the work holds in memory as it waits.
   */
  async operate<T>(bytes: number, work: (session: Session) => Promise<T>): Promise<T> {
    const { device, signal } = this;
    const run = (transaction: Transaction): Promise<Reply> =>
      promised((done) => device.send(this, transaction, NO_OWNER, done));
    const start = async (): Promise<T> => {
      const { chip } = this;
      return withChip(chip, async () => {
        signal.throwIfAborted();
        return work({ chip, run, signal });
      });
    };

    this.admit(bytes);
    try {
      return await new Promise((resolve, fail: (error: Error) => void) =>
        device.enqueue({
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
