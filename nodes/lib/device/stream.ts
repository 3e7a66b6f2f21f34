/** Samples a device without pause, between the turns of all other work on its bus. */
import { transactionLength, type Line, type Reply, type Transaction } from '../plan/transaction';
import { decodeRx } from '../plan/wire-bytes';
import { toSpiError, type SpiError } from '../values/errors';
import type { Ready } from './connection';
import type { Device, User } from './device';
import { checkKernelSelect } from './neighbours';
import { Pacer } from './pacer';
import { notePolarity } from './polarity';
import type { Port } from './port';
import { checkStream, cycleOf, planStream, type PortStream } from './stream-plan';
import type { Block, Edge, StreamRequest } from './stream-request';
import { Tally } from './tally';

export interface StreamUser extends User {
  readonly device: Device;
  claimInput(name: string, edge: Edge): Promise<Line>;
}

/**
 * Handles a block. It may instead return a promise of a function, and then must do so for every
 * block. Those functions are called in the order of their blocks.
 */
export type OnBlock = (block: Block) => void | Promise<() => void>;

/** The most blocks that `finish` delivers. */
const LAST_BLOCKS = 256;
/** A bus thread stamps samples by `hrtime`'s clock, and the simulator by `performance.now()`. */
const HRTIME_ORIGIN_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** From a start to the next stop. */
interface Run {
  /** Blocks that have left the port, and have yet to reach `onBlock`. */
  taken: number;
  /** Blocks for which `onBlock` returned a promise that is still awaited. */
  held: Block[];
  settled: Promise<void>;
  source?: PortStream;
  pacer?: Pacer;
}

/** A stream does not time its reads, so the bus's time is that of the bits alone. */
function asReply({ bytes, sampling }: Block, whole: Transaction, { wiring }: Ready): Reply {
  const busyUs = (transactionLength(whole) * 8e6) / (whole.format ?? wiring.format).speedHz;
  return { bytes, busyUs, spanUs: 0, late: sampling.late };
}

export class Stream {
  private readonly tally: Tally;
  /** A block, as the one transaction that would give the same bytes. */
  private readonly whole: Transaction;
  private input: { port: Port; line: Promise<Line> } | undefined;
  private run: Run | undefined;

  /** `onError` is told why the stream has stopped, which may be that `onBlock` threw. */
  constructor(
    private readonly user: StreamUser,
    private readonly request: StreamRequest,
    private readonly onBlock: OnBlock,
    private readonly onError: (error: SpiError) => void,
  ) {
    checkStream(request);
    this.tally = new Tally(request);
    const cycle = cycleOf(request);
    const steps = cycle.flatMap((read: Transaction): Transaction['steps'] => [
      ...read.steps,
      { deselect: true },
    ]);
    this.whole = { ...cycle[0], steps, rounds: request.samples };
  }

  /** Resolves with its ready line, if any, once sampling has begun. A failure goes to `onError`. */
  async start(): Promise<Line | undefined> {
    if (this.run || this.user.signal.aborted) return undefined;
    const run: Run = (this.run = { taken: 0, held: [], settled: Promise.resolve() });
    this.user.signal.addEventListener('abort', this.onAbort);
    try {
      const ready = this.user.device.ready();
      const line = await this.claimInput(ready.port);
      if (this.run === run) this.begin(run, ready, line);
      return line;
    } catch (error) {
      if (this.run === run) this.fail(toSpiError(error));
      return undefined;
    }
  }

  /** Drops what has not been delivered. None of it counts as lost. */
  stop(): void {
    this.end();
    this.tally.pause();
  }

  /**
   * As `stop`, but first delivers what has been read. Use it where a read clears an event in the
   * chip, which would otherwise be lost.
   */
  finish(): void {
    this.flush();
    this.stop();
  }

  /** Hands on what has been read, without waiting for its turn. */
  flush(): void {
    const { run } = this;
    const { state } = this.user.device;
    if (run?.source && state.kind === 'ready') void this.deliver(run, state, LAST_BLOCKS);
  }

  /** Stops because of a fault. The first block after the next `start` reports the samples lost. */
  interrupt(): void {
    if (this.run) this.tally.interrupt(this.end());
  }

  private readonly onAbort = (): void => this.stop();

  /** Returns the number of samples that were read but not delivered. */
  private end(): number {
    const { run } = this;
    if (!run) return 0;
    this.run = undefined;
    this.user.signal.removeEventListener('abort', this.onAbort);
    run.pacer?.stop();
    for (const block of run.held) this.tally.refuse(block);
    return run.taken * this.request.samples + (run.source?.stop() ?? 0);
  }

  private fail(error: SpiError): void {
    this.interrupt();
    this.onError(error);
  }

  /** The line is kept through a pause, and lost with its port. */
  private async claimInput(port: Port): Promise<Line | undefined> {
    const { ready } = this.request;
    if (!ready) return undefined;
    if (this.input?.port !== port) {
      this.input = { port, line: this.user.claimInput(ready.line, ready.edge) };
    }
    try {
      return await this.input.line;
    } catch (error) {
      this.input = undefined;
      throw error;
    }
  }

  private begin(run: Run, ready: Ready, line: Line | undefined): void {
    const { user, whole } = this;
    const { port, wiring } = ready;
    checkKernelSelect(user.device, ready);
    notePolarity(user, user.device, whole);
    run.pacer = new Pacer((blocks) => this.deliver(run, ready, blocks));
    run.source = port.stream(planStream(this.request, wiring, line), {
      onBlocks: run.pacer.run,
      onError: (error) => this.fail(user.device.explain(error, user, port, whole)),
    });
  }

  private deliver(run: Run, ready: Ready, blocks: number): number | Promise<number> {
    const { storedLength } = this.tally;
    const originMs = ready.port.model ? 0 : HRTIME_ORIGIN_MS;
    const stored = run.source!.take(blocks);
    const count = (run.taken = stored.length / storedLength);
    for (let at = 0; at < stored.length && this.run === run; at += storedLength) {
      run.taken--;
      this.hand(run, ready, this.tally.block(stored.subarray(at), originMs));
    }
    const delivered = (): number => (this.run === run ? count : 0);
    return run.held.length > 0 ? run.settled.then(delivered) : delivered();
  }

  private hand(run: Run, ready: Ready, block: Block): void {
    const { user, whole } = this;
    try {
      checkKernelSelect(user.device, ready);
      decodeRx(block.bytes, whole, ready.wiring);
      user.device.observer?.(whole, user)?.(asReply(block, whole, ready));
      const later = this.onBlock(block);
      if (later instanceof Promise) this.hold(run, block, later);
    } catch (error) {
      run.held.push(block);
      if (this.run === run) this.fail(toSpiError(error));
    }
  }

  private hold(run: Run, block: Block, later: Promise<() => void>): void {
    run.held.push(block);
    // A rejection is handled below, after the earlier blocks. Until then it must not count as
    // unhandled.
    later.catch(() => {});
    run.settled = run.settled.then(async () => {
      try {
        const finish = await later;
        if (this.run !== run) return;
        run.held.shift();
        finish();
      } catch (error) {
        if (this.run === run) this.fail(toSpiError(error));
      }
    });
  }
}
