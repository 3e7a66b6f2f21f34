/** A simulated device's plans. They run in order, one round for each turn on the bus. */
import { Fifo } from '../device/fifo';
import { MODE, type Plan } from '../plan/plan';
import type { Outcome, Reply } from '../plan/transaction';
import { SpiError } from '../values/errors';
import { receivedLength, type Controller } from './controller';
import { nowUs, type Task, type Turn } from './scheduler';

export interface Job {
  plan: Plan;
  owner: number;
  done: Outcome;
  round: number;
  /** When it was submitted, and then when its first round began. */
  startUs: number;
  reply?: Reply;
}

export class PlanQueue implements Task {
  readonly jobs = new Fifo<Job>();

  constructor(private readonly controller: Controller) {}

  push(plan: Plan, owner: number, done: Outcome): void {
    const copy = { ...plan, tx: Buffer.from(plan.tx) };
    this.jobs.push({ plan: copy, owner, done, round: 0, startUs: nowUs() });
  }

  dueUs(): number {
    const job = this.jobs.first;
    return job ? job.startUs + (job.round * job.plan.periodNs) / 1000 : Infinity;
  }

  *turn(): Turn {
    const { controller } = this;
    const job = this.jobs.first!;
    const { plan } = job;
    // Like a Pi's controller, so that LSB-first is done in software and reaches the chip model.
    if (plan.mode & MODE.LSB_FIRST) throw new SpiError('ENOTSUP', 'No LSB-first.');
    const length = receivedLength(plan.actions);
    const atUs = controller.clockUs;
    if (job.round === 0) job.startUs = atUs;
    job.reply ??= { bytes: Buffer.alloc(length * plan.rounds), busyUs: 0, spanUs: 0, late: 0 };
    const { reply } = job;
    if (plan.periodNs > 0 && atUs - this.dueUs() > plan.periodNs / 2000) reply.late++;

    yield* controller.run(plan, reply.bytes.subarray(job.round * length));
    reply.spanUs = atUs - job.startUs;
    reply.busyUs += controller.clockUs - atUs;
    if (++job.round < plan.rounds) return undefined;
    this.jobs.shift();
    return () => job.done(reply);
  }

  fail(error: SpiError): void {
    this.jobs.shift()?.done(error);
  }
}
