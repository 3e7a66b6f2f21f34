/** Runs the tasks of a simulated bus in turn, in simulated time, and keeps that near real time. */
import { messageOf, SpiError } from '../values/errors';
import type { Controller } from './controller';

/** The longest that the simulator keeps the event loop, and the furthest that it runs ahead. */
const SLICE_US = 1000;

/**
 * One task's use of the bus. It yields after each action, and may return a callback to run
 * afterwards.
 */
export type Turn = Generator<void, (() => void) | undefined>;

/** The queue of plans, or a stream. */
export interface Task {
  /** Infinity while it has nothing to do. */
  dueUs(): number;
  turn(): Turn;
  fail(error: SpiError): void;
}

export function nowUs(): number {
  return performance.now() * 1000;
}

export class Scheduler {
  /** Whichever had its turn longest ago comes first. */
  private readonly tasks = new Set<Task>();
  private current: { task: Task; turn: Turn } | undefined;
  private isWorking = false;
  private unschedule: (() => void) | undefined;

  constructor(private readonly controller: Controller) {}

  add(task: Task): void {
    this.tasks.add(task);
    this.wake();
  }

  remove(task: Task): void {
    this.tasks.delete(task);
    this.abandon(task);
  }

  /** Cuts a task's turn short, if it is having one. */
  abandon(task: Task): void {
    if (this.current?.task === task) {
      this.current = undefined;
      this.controller.setSelected(false);
      this.controller.clockUs = Math.min(this.controller.clockUs, nowUs());
    }
    this.wake();
  }

  /** Call this when a task's due time may have changed. */
  wake(): void {
    if (this.isWorking) return;
    this.unschedule?.();
    const atUs = this.current ? this.controller.clockUs : this.next().atUs;
    const aheadUs = atUs - nowUs();
    if (aheadUs === Infinity) return;
    if (aheadUs > SLICE_US) {
      const timer = setTimeout(this.work, Math.floor(aheadUs / 1000));
      this.unschedule = (): void => clearTimeout(timer);
    } else {
      const immediate = setImmediate(this.work);
      this.unschedule = (): void => clearImmediate(immediate);
    }
  }

  private next(): { task?: Task; atUs: number } {
    let next: { task?: Task; atUs: number } = { atUs: Infinity };
    for (const task of this.tasks) {
      const atUs = Math.max(task.dueUs(), this.controller.clockUs);
      if (atUs < next.atUs) next = { task, atUs };
    }
    return next;
  }

  private readonly work = (): void => {
    const untilUs = nowUs() + SLICE_US;
    this.isWorking = true;
    while (Math.max(nowUs(), this.controller.clockUs) <= untilUs) {
      if (!this.current && !this.beginTurn(untilUs)) break;
      this.advance()?.();
    }
    this.isWorking = false;
    this.wake();
  };

  private beginTurn(untilUs: number): boolean {
    const { task, atUs } = this.next();
    if (!task || atUs > untilUs) return false;
    this.controller.clockUs = atUs;
    this.tasks.delete(task);
    this.tasks.add(task);
    this.current = { task, turn: task.turn() };
    return true;
  }

  private advance(): (() => void) | undefined {
    const { task, turn } = this.current!;
    try {
      const next = turn.next();
      if (!next.done) return undefined;
      this.current = undefined;
      return next.value;
    } catch (error) {
      this.current = undefined;
      this.controller.setSelected(false);
      // A model that throws stands for a transfer that failed.
      const failure = error instanceof SpiError ? error : new SpiError('EIO', messageOf(error));
      return () => task.fail(failure);
    }
  }
}
