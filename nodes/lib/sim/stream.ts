/** A stream on a simulated device: does what native/src/stream.cc does on a real one. */
import { Fifo } from '../device/fifo';
import { HEADER, type StreamListener, type StreamPlan } from '../device/stream-plan';
import type { SpiError } from '../values/errors';
import { receivedLength, type Controller } from './controller';
import { nowUs, type Task, type Turn } from './scheduler';
import type { Trigger } from './triggers';

/** After a stall a stream catches up in simulated time, unless it is further behind than this. */
const MAX_LAG_US = 2e6;

export class SimulatedStream implements Task {
  private readonly storedLength: number;
  private readonly blocks = new Fifo<Buffer>();
  private filling: Buffer | undefined;
  private stored = 0;
  /** The sample that is being read, and the part of it that is still to come. */
  private readonly sample: Buffer;
  private rest: Uint8Array;
  private phase = 0;
  private missedTurns = 0;
  private missed = 0;
  private isAwaited = true;

  constructor(
    private readonly plan: StreamPlan,
    private readonly trigger: Trigger,
    private readonly controller: Controller,
    private readonly listener: StreamListener,
  ) {
    this.rest = this.sample = Buffer.alloc(plan.sampleLength);
    this.storedLength = HEADER.length + this.sample.length;
  }

  dueUs(): number {
    return Math.max(this.trigger.dueUs(), nowUs() - MAX_LAG_US);
  }

  *turn(): Turn {
    const { controller, trigger, plan } = this;
    const atUs = controller.clockUs;
    const firing = trigger.fire(atUs);
    if (!firing) return undefined;
    if (plan.fifo) {
      yield* this.empty(plan.fifo, atUs);
      trigger.rearm(controller.clockUs);
    } else {
      this.missedTurns += firing.missed;
      this.missed += Math.floor(this.missedTurns / plan.cycle.length);
      this.missedTurns %= plan.cycle.length;
      const isComplete = yield* this.read();
      if (!trigger.rearm(controller.clockUs)) this.missed++;
      else if (isComplete && this.admit(1)) this.store(atUs, 0, firing.isLate);
    }
    if (!this.isAwaited || !this.blocks.first) return undefined;
    this.isAwaited = false;
    return () => this.listener.onBlocks();
  }

  fail(error: SpiError): void {
    this.listener.onError(error);
  }

  /** Returns the number of samples that were never taken. */
  close(): number {
    this.trigger.close();
    return this.stored + this.missed;
  }

  take(count: number): Buffer {
    const taken: Buffer[] = [];
    while (taken.length < count && this.blocks.first) taken.push(this.blocks.shift()!);
    this.stored -= taken.length * this.plan.blockSamples;
    this.isAwaited = taken.length === 0;
    return Buffer.concat(taken);
  }

  private *empty(fifo: NonNullable<StreamPlan['fifo']>, atUs: number): Generator<void, void> {
    const reply = new Uint8Array(receivedLength(fifo.level.actions));
    yield* this.controller.run(fifo.level, reply);
    const level = fifo.entries[reply.at(-1)!]!;
    const isKept = this.admit(level);
    for (let entry = 0; entry < level; entry++) {
      yield* this.read();
      if (isKept) this.store(atUs, entry === 0 ? level : 0, false);
    }
  }

  /** Runs the cycle's next plan, and returns whether that completes a sample. */
  private *read(): Generator<void, boolean> {
    const { cycle } = this.plan;
    this.rest = yield* this.controller.run(cycle[this.phase]!, this.rest);
    this.phase = (this.phase + 1) % cycle.length;
    if (this.phase === 0) this.rest = this.sample;
    return this.phase === 0;
  }

  private admit(samples: number): boolean {
    const fits = this.stored + samples <= this.plan.bufferSamples;
    if (!fits) this.missed += samples;
    return fits;
  }

  private store(atUs: number, level: number, isLate: boolean): void {
    const { blockSamples } = this.plan;
    const block = (this.filling ??= Buffer.allocUnsafe(blockSamples * this.storedLength));
    const at = (this.stored++ % blockSamples) * this.storedLength;
    block.writeDoubleLE(atUs, at + HEADER.atUs);
    block.writeUInt32LE(Math.min(this.missed, 2 ** 32 - 1), at + HEADER.missed);
    block.writeUInt16LE(level, at + HEADER.level);
    block.writeUInt16LE(Number(isLate), at + HEADER.late);
    block.set(this.sample, at + HEADER.length);
    this.missed = 0;
    if (this.stored % blockSamples !== 0) return;
    this.blocks.push(block);
    this.filling = undefined;
  }
}
