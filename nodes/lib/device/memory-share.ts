/** The memory that waiting messages may hold: one budget for the process, and each node's share. */
import { totalmem } from 'node:os';
import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { MIB } from '../values/limits';

/** V8's own figure includes the room for new objects, up to 192 MB, which nothing can wait in. */
function heapLimit(): number {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = [...options.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(getHeapStatistics().heap_size_limit, Number(given) * MIB || Infinity);
}

function heapInUse(): number {
  const spaces = getHeapSpaceStatistics().filter((space) => !space.space_name.startsWith('new'));
  return spaces.reduce((sum, space) => sum + space.space_used_size, 0);
}

const HEAP = heapLimit();
/** Buffers count too. They lie outside the heap, but a small board has no more room there. */
const BUDGET = Math.floor(Math.min(HEAP, totalmem()) / 3);
/** A node may hold this many times what it leaves free, so the others always find room. */
const SHARE = 2;
/** A giant message counts as no more than this, or it would shut out all the rest. */
const MOST_FOR_ONE = Math.floor(BUDGET / 2);

const RESERVE = 64 * 1024;
const RESERVE_FOR_OUTPUTS = 2 * MIB;
const MESSAGES_PER_HEAP_CHECK = 32;

/** By all nodes together. */
let used = 0;

export class MemoryShare {
  /** The node may hold this much whatever others do. */
  reserve = RESERVE;
  held = 0;
  private leastInUse = Infinity;

  /** For a node that may be told to switch something off. */
  favour(): void {
    this.reserve = RESERVE_FOR_OUTPUTS;
  }

  /**
   * Takes memory for a message that has `counted` so far, and returns what it has now. Undefined if
   * there is no room. One message of any size is let in, while any of the budget is left.
   */
  take(bytes: number, counted: number): number | undefined {
    const more = Math.min(bytes, MOST_FOR_ONE - counted);
    const held = this.held + more;
    const isAlone = this.held - counted <= this.reserve && used - counted < BUDGET;
    if (held > this.reserve && held > SHARE * (BUDGET - used - more) && !isAlone) return undefined;
    this.held = held;
    used += more;
    return counted + more;
  }

  giveBack(counted: number): void {
    this.held -= counted;
    used -= counted;
  }

  /**
   * Some memory cannot be weighed: what a function holds, or the text that a piece was cut from.
   * So a long queue also ends when the heap has grown under it, and is nearly full.
   */
  isHeapFilling(waiting: number): boolean {
    if (waiting === 0) this.leastInUse = Infinity;
    if (waiting === 0 || waiting % MESSAGES_PER_HEAP_CHECK !== 0) return false;
    const inUse = heapInUse();
    this.leastInUse = Math.min(this.leastInUse, inUse);
    return inUse > 0.75 * HEAP && inUse - this.leastInUse > HEAP / 16;
  }
}
