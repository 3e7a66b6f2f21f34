/**
 * One physical chip, however many nodes and config nodes reach it. Like the chip, its handle
 * outlives a deploy.
 */
import type { Ready } from '../device/connection';

/** Runs work one piece at a time, in the order in which it was given. */
export class Lock {
  private last: Promise<unknown> = Promise.resolve();

  hold<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.last.then(work);
    const forgetResult = (): void => {};
    this.last = turn.then(forgetResult, forgetResult);
    return turn;
  }
}

export class ChipHandle {
  readonly lock = new Lock();
  /** Outputs have their own, so that a safe state never waits for other work. */
  readonly outputLock = new Lock();
  /** A name for the kind of chip and the settings that it was last given. Undefined if in doubt. */
  setUp: string | undefined;
  /** Counts the set-ups, so that a node notices when another has set the chip up again. */
  generation = 0;
  /** When its last transaction ended, by `performance.now()`. */
  lastUsedAt = -Infinity;
  private readonly states = new Map<new () => object, object>();

  /** What a driver keeps for this chip: the one instance of its class, made on first use. */
  state<State extends object>(Class: new () => State): State {
    if (!this.states.has(Class)) this.states.set(Class, new Class());
    return this.states.get(Class) as State;
  }
}

/** By device and select line. */
const real = new Map<string, ChipHandle>();
/** By model, as a config node that is given another path gets a new chip. */
const simulated = new WeakMap<object, ChipHandle>();

export function handleOf({ port, wiring }: Ready): ChipHandle {
  const { id, model } = port;
  const place = `${id} ${wiring.selectLine?.id ?? ''}`;
  const handle = (model ? simulated.get(model) : real.get(place)) ?? new ChipHandle();
  if (model) simulated.set(model, handle);
  else real.set(place, handle);
  return handle;
}
