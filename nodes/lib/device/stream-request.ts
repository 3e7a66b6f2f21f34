/** A request for a stream, which samples a chip without pause, and the blocks that it gives. */
import type { Transaction } from '../plan/transaction';

export type Edge = 'falling' | 'rising';

/**
 * What a ready line means. Each kind reads once if the line is active at the start, or has gone
 * from idle to active with no edge reported.
 * - `pulse`: every edge asks for a read.
 * - `data`: active until a conversion has been read, as a DRDY pin is. None is read twice.
 * - `unlatched`: as `data`, but the next conversion overwrites one that is being read. A sample
 *   that it overtakes may be half of each, and so is counted as lost. Not for a cycle.
 * - `interrupt`: active until every chip on it has been served, so reads go on while it is.
 */
export type ReadyKind = 'pulse' | 'data' | 'unlatched' | 'interrupt';

export interface ReadyLine {
  line: string;
  edge: Edge;
  kind: ReadyKind;
}

/** A queue of samples in the chip. */
export interface ChipFifo {
  /** Asks how full it is. */
  level: Transaction;
  /** How many samples wait, worked out from the last byte of the reply to `level`. */
  entries(lastByte: number): number;
  /** When it holds this many, the next sample pushes one out. */
  depth: number;
}

export interface StreamRequest {
  /**
   * One sample. A list is a cycle, for a converter that is switched between channels: each edge
   * runs the next transaction, and a sample is the replies of them all.
   */
  read: Transaction | Transaction[];
  /** How many samples make a block. */
  samples: number;
  /**
   * The pace of the reads. With `fifo` (which requires it) or `ready`, it is instead the rate at
   * which the chip is set to sample.
   */
  rateHz?: number | undefined;
  ready?: ReadyLine | undefined;
  fifo?: ChipFifo | undefined;
}

export interface Sampling {
  /** As measured. */
  rateHz: number;
  /** Samples that were taken more than half a period after their time, or whose edge was lost. */
  late: number;
  /** Samples that are missing between the last of the block before and the last of this one. */
  lost: number;
  /** The number of the block's first sample, counting lost ones. */
  index: number;
}

export interface Block {
  /** Each sample's reply, end to end. */
  bytes: Buffer;
  sampling: Sampling;
  /** When its last sample was taken, by `performance.now()`, however late it is delivered. */
  atMs: number;
}
