import type { Rates } from './protocol';

const WINDOW_MS = 5000;
/** The totals are noted at most this often, however many editors ask. */
const MARK_MS = 250;

interface Mark {
  atMs: number;
  transactions: number;
  bytes: number;
  busyUs: number;
}

/** Counts every transaction of a device, and gives its rates over the last few seconds. */
export class Meter {
  private readonly total = { transactions: 0, bytes: 0, busyUs: 0 };
  private readonly marks: Mark[];
  private errors = 0;

  constructor(nowMs: number) {
    this.marks = [{ ...this.total, atMs: nowMs }];
  }

  countReply(bytes: number, busyUs: number): void {
    this.total.transactions++;
    this.total.bytes += bytes;
    this.total.busyUs += busyUs;
  }

  countError(wasTransaction = true): void {
    if (wasTransaction) this.total.transactions++;
    this.errors++;
  }

  read(nowMs: number): Rates {
    const { marks, total, errors } = this;
    if (nowMs - marks.at(-1)!.atMs >= MARK_MS) marks.push({ ...total, atMs: nowMs });
    while (marks[1] && nowMs - marks[1].atMs >= WINDOW_MS) marks.shift();

    const from = marks[0]!;
    const seconds = Math.max(nowMs - from.atMs, MARK_MS) / 1000;
    return {
      perSecond: (total.transactions - from.transactions) / seconds,
      bytesPerSecond: (total.bytes - from.bytes) / seconds,
      // A transaction counts when it ends, and may have begun before the window did.
      load: Math.min(1, (total.busyUs - from.busyUs) / 1e6 / seconds),
      errors,
    };
  }
}
