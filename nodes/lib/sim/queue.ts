/** A simulated device's plans. They run in order, one round for each turn on the bus. */
import { Fifo } from '../device/fifo';
import { MODE, type Plan, type PlannedSeries, type Probe } from '../plan/plan';
import type { Outcome, Reply } from '../plan/transaction';
import { SpiError } from '../values/errors';
import { receivedLength, type Controller } from './controller';
import { nowUs, type Task, type Turn } from './scheduler';

/** A busy chip is asked again after a sixteenth of the time that it has taken so far, or after this. */
const MIN_POLL_GAP_US = 100;

export interface Job {
  plan: Plan;
  owner: number;
  done: Outcome;
  round: number;
  /** When it was submitted, and then when its first round began. */
  startUs: number;
  reply?: Reply;
  /** In a series, while the chip is busy with the last round. */
  wait?: { sinceUs: number; dueUs: number } | undefined;
}

export class PlanQueue implements Task {
  readonly jobs = new Fifo<Job>();

  constructor(private readonly controller: Controller) {}

  push(plan: Plan, owner: number, done: Outcome): void {
    const copy = { ...plan, tx: Buffer.from(plan.tx) };
    if (plan.series) copy.series = structuredClone(plan.series);
    this.jobs.push({ plan: copy, owner, done, round: 0, startUs: nowUs() });
  }

  dueUs(): number {
    const job = this.jobs.first;
    if (job?.wait) return job.wait.dueUs;
    return job ? job.startUs + (job.round * job.plan.periodNs) / 1000 : Infinity;
  }

  *turn(): Turn {
    const job = this.jobs.first!;
    const { plan } = job;
    // Like a Pi's controller, so that LSB-first is done in software and reaches the chip model.
    if (plan.mode & MODE.LSB_FIRST) throw new SpiError('ENOTSUP', 'No LSB-first.');
    const isDone = yield* plan.series ? this.continueSeries(job, plan.series) : this.runRound(job);
    if (!isDone) return undefined;
    this.jobs.shift();
    return () => job.done(job.reply ?? emptyReply(0));
  }

  fail(error: SpiError): void {
    this.jobs.shift()?.done(error);
  }

  /** Gives whether that was the last. */
  private *runRound(job: Job): Generator<void, boolean> {
    const { controller } = this;
    const { plan } = job;
    const length = receivedLength(plan.actions);
    const atUs = controller.clockUs;
    if (job.round === 0) job.startUs = atUs;
    job.reply ??= emptyReply(length * plan.rounds);
    const { reply } = job;
    if (plan.periodNs > 0 && atUs - this.dueUs() > plan.periodNs / 2000) reply.late++;

    yield* controller.run(plan, reply.bytes.subarray(job.round * length));
    reply.spanUs = atUs - job.startUs;
    reply.busyUs += controller.clockUs - atUs;
    return ++job.round === plan.rounds;
  }

  /** A round and a first look at the chip, or another look. Gives whether all is done. */
  private *continueSeries(job: Job, series: PlannedSeries): Generator<void, boolean> {
    const { controller } = this;
    const { tx, rounds } = job.plan;
    if (!job.wait) {
      if (job.round === 0 && series.onlyIf && !(yield* this.passes(series.onlyIf))) return true;
      const length = series.records.length / rounds;
      tx.set(series.records.subarray(job.round * length).subarray(0, length), tx.length - length);
      yield* this.runRound(job);
    }
    const sinceUs = job.wait?.sinceUs ?? controller.clockUs;
    const waitedUs = controller.clockUs - sinceUs;
    job.wait = undefined;
    if (yield* this.passes(series.until)) return job.round === rounds;
    if (waitedUs > series.limitUs) throw new SpiError('ETIME', 'The chip stayed busy.');
    job.wait = { sinceUs, dueUs: controller.clockUs + Math.max(waitedUs / 16, MIN_POLL_GAP_US) };
    return false;
  }

  private *passes({ plan, expect, mask }: Probe): Generator<void, boolean> {
    const reply = new Uint8Array(expect.length);
    yield* this.controller.run(plan, reply);
    return reply.every((byte, at) => ((byte ^ expect[at]!) & mask[at]!) === 0);
  }
}

function emptyReply(length: number): Reply {
  return { bytes: Buffer.alloc(length), busyUs: 0, spanUs: 0, late: 0 };
}
