import { tidy, type Measured, type Value } from './readings';
import { numbersOf } from './reduce';

export interface DeadbandSettings {
  /** For the values that have none of their own. */
  deadband?: number | undefined;
  heartbeatMs?: number | undefined;
}

interface Sent {
  state: number[] | boolean | null;
  atMs: number;
}

/** A copy, as the flow may change what it was sent. */
function stateOf(value: Value): Sent['state'] {
  return value === null || typeof value === 'boolean' ? value : [...numbersOf(value)];
}

function hasMoved(before: Sent['state'], now: Sent['state'], width: number): boolean {
  if (!Array.isArray(before) || !Array.isArray(now)) return before !== now;
  if (before.length !== now.length) return true;
  return now.some((number, at) => {
    // Not a difference, whose noise would make 1000.4 more than 0.3 above 1000.1.
    const last = before[at]!;
    return Math.max(number, last) > tidy(Math.min(number, last) + width) && number !== last;
  });
}

/** Compares with what was last sent, not last read, so that a slow drift gets through in the end. */
export class Deadband {
  private readonly sent = new Map<string, Sent>();

  constructor(private readonly settings: DeadbandSettings) {}

  /**
   * Whether a reading is to be sent, and if so all its values count as sent. Once any value has a
   * deadband, one without counts when it changes at all. So does a fault that comes or goes.
   */
  passes(reading: Measured[], atMs = performance.now()): boolean {
    const { deadband, heartbeatMs } = this.settings;
    const hasWidth = (one: Measured): boolean => (one.deadband ?? deadband) !== undefined;
    if (!reading.some(hasWidth)) return true;

    const isNews = (one: Measured): boolean => {
      const last = this.sent.get(one.name);
      if (!last || (heartbeatMs && atMs - last.atMs >= heartbeatMs)) return true;
      return hasMoved(last.state, stateOf(one.value), one.deadband ?? deadband ?? 0);
    };
    if (!reading.some(isNews)) return false;
    for (const { name, value } of reading) this.sent.set(name, { state: stateOf(value), atMs });
    return true;
  }

  /** Lets the next reading through, whatever it is. */
  reset(): void {
    this.sent.clear();
  }
}
