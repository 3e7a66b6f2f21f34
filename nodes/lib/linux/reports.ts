/**
 * Reads what a bus thread has finished, from the rows that native/src/report.h writes. Calls into
 * the addon are slow, so one brings many rows.
 */
import type { Reply } from '../plan/transaction';
import type { NativeBus } from './addon';

/** As an `errno`: the job is a stream that has blocks to take, and has not ended. */
export const BLOCKS_WAIT = -1;

/** `reply` counts only if `errno` is 0. */
export type OnReport = (id: number, errno: number, reply: Reply) => void;

const [ID, ERRNO, LENGTH, BUSY_US, SPAN_US, LATE, IDLES_HIGH, BYTES] = [0, 1, 2, 3, 4, 5, 6, 7];
/** A reply this short is in its row. */
const MAX_BYTES = 8;
const COLUMNS = BYTES + MAX_BYTES;
const ROWS = 64;
const NO_BYTES = Buffer.alloc(0);

/** One for each bus: a callback may turn the event loop, and another bus report meanwhile. */
export class Reports {
  /** As the job that was last reported left it. */
  clockIdlesHigh = false;
  private readonly table = new Float64Array(ROWS * COLUMNS);

  constructor(private readonly native: NativeBus) {}

  read(count: number, onReport: OnReport): void {
    const { table } = this;
    for (let index = 0; index < count; index++) {
      const row = (index % ROWS) * COLUMNS;
      if (row === 0) this.native.copyReports(index, table);
      this.clockIdlesHigh = table[row + IDLES_HIGH] === 1;
      try {
        onReport(table[row + ID]!, table[row + ERRNO]!, {
          bytes: this.bytesOf(index, row),
          busyUs: table[row + BUSY_US]!,
          spanUs: table[row + SPAN_US]!,
          late: table[row + LATE]!,
        });
      } catch (error) {
        // A callback threw. Throw its error later, so that the other jobs still get their results.
        process.nextTick(() => {
          throw error;
        });
      }
    }
  }

  private bytesOf(index: number, row: number): Buffer {
    const { table } = this;
    const length = table[row + ERRNO] === 0 ? table[row + LENGTH]! : 0;
    if (length === 0) return NO_BYTES;
    const bytes = Buffer.allocUnsafe(length);
    if (length > MAX_BYTES) this.native.copyReply(index, bytes);
    else for (let at = 0; at < length; at++) bytes[at] = table[row + BYTES + at]!;
    return bytes;
  }
}
