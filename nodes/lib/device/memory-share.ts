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
const LARGEST_SHARE = Math.floor((BUDGET * SHARE) / (SHARE + 1));

const RESERVE = 64 * 1024;
const RESERVE_FOR_OUTPUTS = 2 * MIB;
const MESSAGES_PER_HEAP_CHECK = 32;

/** By all nodes. One giant message counts as no more than a share, or it would shut out the rest. */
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

  /** A node's only message may be of any size, while any of the budget is left. */
  hasRoom(bytes: number, isOnlyMessage: boolean): boolean {
    const held = this.held + bytes;
    if (held <= this.reserve) return true;
    if (isOnlyMessage) return used - Math.min(this.held, LARGEST_SHARE) < BUDGET;
    return held <= SHARE * (BUDGET - used - bytes);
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

  /** A negative number gives memory back. */
  add(bytes: number): void {
    used += Math.min(this.held + bytes, LARGEST_SHARE) - Math.min(this.held, LARGEST_SHARE);
    this.held += bytes;
  }
}
