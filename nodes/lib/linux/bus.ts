/**
 * One native thread for each SPI bus, shared by all its devices. The kernel lets a second chip be
 * selected while the first still is, so work must take turns for the whole bus.
 */
import { availableParallelism, constants } from 'node:os';
import { handOverLastWrites } from '../device/exit';
import { SpiError } from '../values/errors';
import type { Outcome, Reply } from '../plan/transaction';
import { loadAddon, type NativeBus } from './addon';
import { BLOCKS_WAIT, Reports } from './reports';

const LINGER_MS = 0.06;
/** A longer transfer outlasts `LINGER_MS` even at 40 MHz, so it is not worth lingering for. */
const MAX_BRIEF_BYTES = 256;
/** Lone jobs this close together are a run, such as a flow that answers each reply with a message. */
const RUN_MS = 0.5;
const HAS_SPARE_CORE = availableParallelism() > 1;
const buses = new Map<string, Bus>();

// Node's table lacks ESHUTDOWN and EREMOTEIO. Of two names for one number, the first is the usual.
const ERRNO_NAMES = new Map(
  Object.entries({ ...constants.errno, ESHUTDOWN: 108, EREMOTEIO: 121 })
    .map(([name, errno]): [number, string] => [errno, name])
    .reverse(),
);

export function errnoName(errno: number): string {
  return ERRNO_NAMES.get(errno) ?? 'EIO';
}

/** process.exit() does not wait for threads, and one cut off mid-transfer leaves its chip selected. */
function stopAll(): void {
  handOverLastWrites();
  // All are told before any is waited for, so that a slow bus does not hold up another's outputs.
  for (const bus of buses.values()) bus.native.finish();
  for (const bus of buses.values()) bus.native.stop();
}

export class Bus {
  readonly native: NativeBus = new (loadAddon().Bus)((count) =>
    this.reports.read(count, this.onReport),
  );
  private readonly reports = new Reports(this.native);
  /** Indexed by job id. A Map that changed this often would keep the garbage collector busy. */
  private readonly pending: (Outcome | undefined)[] = [];
  private readonly freeIds: number[] = [];
  /** By job id too. */
  private readonly streams = new Map<number, () => void>();
  private lastHandle = 0;
  private users = 0;
  private lastLoneAtMs = -Infinity;
  private lastBusyUs = 0;
  private lingerUntil = 0;
  private isLingering = false;

  private constructor(private readonly name: string) {}

  /** Pair each call with `release`. */
  static acquire(name: string): Bus {
    const bus = buses.get(name) ?? new Bus(name);
    if (buses.size === 0) process.on('exit', stopAll);
    buses.set(name, bus);
    bus.users++;
    return bus;
  }

  release(): void {
    if (--this.users > 0) return;
    this.native.stop();
    buses.delete(this.name);
    if (buses.size === 0) process.off('exit', stopAll);
  }

  get clockIdlesHigh(): boolean {
    return this.reports.clockIdlesHigh;
  }

  /** For a device, a line or a stream. */
  newHandle(): number {
    return ++this.lastHandle;
  }

  /** Calls `start` with a new job's id, and `done` when the thread has finished that job. */
  submit(start: (id: number) => void, done: Outcome, bytes = 0): void {
    const id = this.freeIds.pop() ?? this.pending.length;
    start(id);
    this.pending[id] = done;
    if (this.unfinished === 1 && bytes <= MAX_BRIEF_BYTES && HAS_SPARE_CORE) this.awaitLoneJob();
  }

  /** As `submit`, for a job that calls `onBlocks` on its way. */
  submitStream(start: (id: number) => void, onBlocks: () => void, done: Outcome): void {
    this.submit((id) => {
      start(id);
      this.streams.set(id, onBlocks);
    }, done);
  }

  /** Not counting streams. */
  private get unfinished(): number {
    return this.pending.length - this.freeIds.length - this.streams.size;
  }

  /** In a run, a job is likely to take as long as the one before it. */
  private awaitLoneJob(): void {
    const now = performance.now();
    const expectedMs = now - this.lastLoneAtMs < RUN_MS ? this.lastBusyUs / 1000 : 0;
    this.lastLoneAtMs = now;
    this.lingerUntil = now + Math.min(expectedMs, RUN_MS) + LINGER_MS;
    if (!this.isLingering) this.linger();
  }

  /** Keeps the event loop turning for a moment: waking it takes longer than a short transfer. */
  private readonly linger = (): void => {
    this.isLingering = this.unfinished > 0 && performance.now() < this.lingerUntil;
    if (this.isLingering) setImmediate(this.linger);
  };

  private readonly onReport = (id: number, errno: number, reply: Reply): void => {
    if (errno === BLOCKS_WAIT) return this.streams.get(id)?.();
    const done = this.pending[id];
    this.pending[id] = undefined;
    this.freeIds.push(id);
    this.lastBusyUs = reply.busyUs;
    if (errno === 0) return done?.(reply);
    this.streams.delete(id);
    const code = errnoName(errno);
    done?.(new SpiError(code, `The kernel answered ${code}. Look at dmesg for the cause.`));
  };
}
