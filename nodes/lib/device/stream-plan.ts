/** What a port is given to run a stream. Keep it in step with native/src/stream.h. */
import type { Plan, Wiring } from '../plan/plan';
import { plan } from '../plan/planner';
import { replyLength, type Line, type Transaction } from '../plan/transaction';
import { badConfig, type SpiError } from '../values/errors';
import { checkSize } from '../values/limits';
import type { ChipFifo, ReadyKind, StreamRequest } from './stream-request';

/** A stream's buffer is full at the first of these two limits, but always holds two blocks. */
const BUFFER_BLOCKS = 4096;
const BUFFER_BYTES = 4 * 1024 * 1024;
/**
 * A chip's FIFO is polled when it should be this full. The rest is room in case the thread is late.
 */
const POLL_AT = 1 / 8;
const MIN_POLLS_HZ = 20;

/** A port stores each sample behind a header. These are the offsets of its little-endian fields. */
export const HEADER = {
  /** float64: when the sample was read, or its FIFO asked. */
  atUs: 0,
  /** uint32: samples that were skipped or dropped just before it. */
  missed: 8,
  /** uint16: on the first sample that a FIFO gave, how many it gave. */
  level: 12,
  /** uint16: 1 if it was late. */
  late: 14,
  length: 16,
} as const;

export interface StreamPlan {
  /** The plans that make one sample, in order. */
  cycle: Plan[];
  /** Between samples, or between looks at a FIFO. 0 with a ready line. */
  periodNs: number;
  ready: { line: Line; kind: ReadyKind } | undefined;
  /** `entries` is indexed by the last byte that `level` receives. */
  fifo: { level: Plan; entries: Uint8Array } | undefined;
  /** The bytes that a cycle receives. */
  sampleLength: number;
  blockSamples: number;
  bufferSamples: number;
}

export interface StreamListener {
  /** A whole block is ready. It is not called again until a `take` has found none. */
  onBlocks(): void;
  /** The stream has ended. The error has the errno's name as its code. */
  onError(error: SpiError): void;
}

export interface PortStream {
  /** Up to this many whole blocks, each sample behind its header. Valid until the next call. */
  take(blocks: number): Buffer;
  /** Returns the number of samples that were never taken. */
  stop(): number;
}

export function cycleOf({ read }: StreamRequest): Transaction[] {
  return Array.isArray(read) ? read : [read];
}

export function sampleLength(request: StreamRequest): number {
  return cycleOf(request).reduce((sum, read) => sum + replyLength(read), 0);
}

/** Throws if the request is invalid on any device. */
export function checkStream(request: StreamRequest): void {
  if (!request.rateHz && (request.fifo || !request.ready)) {
    throw badConfig('A stream needs a rate or a ready line. Set one of them.');
  }
  checkSize(request.samples * sampleLength(request));
}

export function planStream(request: StreamRequest, wiring: Wiring, line?: Line): StreamPlan {
  const { samples, rateHz = 0, ready, fifo } = request;
  const once = (transaction: Transaction): Plan => plan({ ...transaction, rounds: 1 }, wiring);
  const turnsHz = fifo ? Math.max(rateHz / (fifo.depth * POLL_AT), MIN_POLLS_HZ) : rateHz;
  const fitting = Math.floor(BUFFER_BYTES / (HEADER.length + sampleLength(request)));
  return {
    cycle: cycleOf(request).map(once),
    periodNs: ready ? 0 : 1e9 / turnsHz,
    ready: ready && line && { line, kind: ready.kind },
    fifo: fifo && { level: once(fifo.level), entries: tabulate(fifo) },
    sampleLength: sampleLength(request),
    blockSamples: samples,
    bufferSamples: Math.max(
      Math.min(BUFFER_BLOCKS * samples, fitting),
      2 * samples + (fifo?.depth ?? 0),
    ),
  };
}

function tabulate(fifo: ChipFifo): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => fifo.entries(byte));
}
