/**
 * A simulated device, alone on its bus. It takes the time that the wire would, and has the limits
 * of a 64-bit Raspberry Pi, so that a flow which works here works there.
 */
import { SpiError } from '../values/errors';
import { DEFAULT_LIMITS, type KernelLimits, type Plan } from '../plan/plan';
import { EXPRESS, type LineRole, type Port } from '../device/port';
import type { PortStream, StreamListener, StreamPlan } from '../device/stream-plan';
import type { Edge } from '../device/stream-request';
import type { Line, Outcome } from '../plan/transaction';
import type { ChipModel } from './chip-model';
import { Controller } from './controller';
import { PlanQueue } from './queue';
import { nowUs, Scheduler } from './scheduler';
import { SimulatedStream } from './stream';
import { EdgeTrigger, Metronome, type Trigger } from './triggers';

const NO_PIN =
  'This simulated chip has no ready pin, so the ready line gives no edges. To try one, set the device to sim:custom.';

export class SimulatedPort implements Port {
  readonly bus: string;
  private readonly controller: Controller;
  private readonly scheduler: Scheduler;
  private readonly queue: PlanQueue;
  private readonly express: PlanQueue;
  /** Whatever an input is called, it is wired to the chip's ready pin. */
  private readonly inputs = new Map<number, Edge>();
  private lastHandle = 0;

  constructor(
    readonly id: string,
    readonly model: ChipModel,
  ) {
    this.bus = id;
    this.controller = new Controller(id, model);
    this.scheduler = new Scheduler(this.controller);
    this.queue = new PlanQueue(this.controller);
    this.express = new PlanQueue(this.controller);
    this.scheduler.add(this.queue);
    this.scheduler.add(this.express);
  }

  limits(): Promise<KernelLimits> {
    return Promise.resolve(DEFAULT_LIMITS);
  }

  run(plan: Plan, owner: number, done: Outcome): void {
    const queue = owner === EXPRESS ? this.express : this.queue;
    const wasIdle = !queue.jobs.first;
    queue.push(plan, owner, done);
    if (wasIdle) this.scheduler.wake();
  }

  cancel(owner: number): void {
    const { jobs } = this.queue;
    const wasFirst = jobs.first?.owner === owner;
    const cancelled = jobs.remove((job) => job.owner === owner);
    if (wasFirst) this.scheduler.abandon(this.queue);
    setImmediate(() => {
      for (const { done } of cancelled) done(new SpiError('ECANCELED', 'The job was cancelled.'));
    });
  }

  stream(plan: StreamPlan, listener: StreamListener): PortStream {
    const stream = new SimulatedStream(plan, this.triggerFor(plan), this.controller, listener);
    this.scheduler.add(stream);
    return {
      take: (blocks) => stream.take(blocks),
      stop: () => {
        this.scheduler.remove(stream);
        return stream.close();
      },
    };
  }

  useRealTime(): Promise<void> {
    return Promise.resolve();
  }

  claimLine(name: string, role: LineRole, level: number): Promise<Line> {
    const handle = ++this.lastHandle;
    this.controller.lines.set(handle, role);
    if (role !== 'select') this.model.setLine?.(role, level, this.controller.clockUs);
    return Promise.resolve({ id: name, handle });
  }

  claimInput(name: string, edge: Edge): Promise<Line> {
    const handle = ++this.lastHandle;
    this.inputs.set(handle, edge);
    this.model.wake = this.onWake;
    return Promise.resolve({ id: name, handle, ...(!this.model.ready && { warning: NO_PIN }) });
  }

  releaseLine({ handle }: Line): Promise<void> {
    this.controller.lines.delete(handle);
    this.inputs.delete(handle);
    return Promise.resolve();
  }

  close(): Promise<void> {
    if (this.model.wake === this.onWake) this.model.wake = undefined;
    return Promise.resolve();
  }

  private triggerFor({ ready, periodNs }: StreamPlan): Trigger {
    const { pin, clockUs } = this.controller;
    const startUs = Math.max(clockUs, nowUs());
    if (!ready) return new Metronome(startUs, periodNs / 1000);
    const activeLevel = this.inputs.get(ready.line.handle) === 'rising' ? 1 : 0;
    return new EdgeTrigger(pin, activeLevel, ready.kind, startUs);
  }

  /** A control was moved. Simulated time stands still on an idle bus, so this goes by real time. */
  private readonly onWake = (): void => {
    const { pin, clockUs } = this.controller;
    pin.follow(clockUs);
    pin.changedAtUs = Math.max(pin.changedAtUs, nowUs());
    this.scheduler.wake();
  };
}
