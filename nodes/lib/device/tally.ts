/** Makes blocks of a port's samples, and keeps count of them through pauses and outages. */
import { FifoWatch } from './fifo-watch';
import { HEADER, sampleLength } from './stream-plan';
import type { Block, StreamRequest } from './stream-request';

export class Tally {
  /** The bytes of one block as a port stores it, with its samples' headers. */
  readonly storedLength: number;
  private readonly sampleLength: number;
  private readonly fifo: FifoWatch | undefined;
  private nextIndex = 0;
  private refused = 0;
  private lastAtUs: number | undefined;
  /** Set during an outage: how many samples were read before it and never delivered. */
  private unread: number | undefined;

  constructor(private readonly request: StreamRequest) {
    const { fifo, rateHz, samples } = request;
    this.sampleLength = sampleLength(request);
    this.storedLength = samples * (HEADER.length + this.sampleLength);
    this.fifo = fifo && new FifoWatch(fifo.depth, rateHz!);
  }

  /** Nobody wants the samples from here to the next block, so they are not lost. */
  pause(): void {
    this.lastAtUs = this.unread = undefined;
    this.refused = 0;
    this.fifo?.restart();
  }

  interrupt(unread: number): void {
    this.unread = (this.unread ?? 0) + unread;
    this.fifo?.restart();
  }

  /** One of the latest blocks was not delivered after all, so the next one counts it as lost. */
  refuse({ sampling }: Block): void {
    const count = this.request.samples + sampling.lost;
    this.refused += count;
    this.nextIndex -= count;
  }

  /** `originMs` is what the port's clock read when `performance.now()` was 0. */
  block(stored: Buffer, originMs = 0): Block {
    const { sampleLength, fifo } = this;
    const { samples } = this.request;
    const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
    const bytes = Buffer.allocUnsafe(samples * sampleLength);
    const firstUs = view.getFloat64(HEADER.atUs, true);
    const sampling = { rateHz: 0, late: 0, lost: this.refused + this.endOutage(firstUs), index: 0 };
    this.refused = 0;

    let atUs = firstUs;
    for (let sample = 0, from = 0, to = 0; sample < samples; sample++) {
      atUs = view.getFloat64(from + HEADER.atUs, true);
      const missed = view.getUint32(from + HEADER.missed, true);
      const level = view.getUint16(from + HEADER.level, true);
      sampling.lost += missed + (fifo && level > 0 ? fifo.overrun(atUs, level, missed) : 0);
      sampling.late += view.getUint16(from + HEADER.late, true);
      if (sample === 0) sampling.index = this.nextIndex + sampling.lost;
      from += HEADER.length;
      // For a few bytes, this is many times faster than Buffer's copy.
      for (const end = to + sampleLength; to < end;) bytes[to++] = stored[from++]!;
    }

    sampling.rateHz = Number(this.measure(firstUs, atUs).toPrecision(6));
    this.nextIndex += samples + sampling.lost;
    this.lastAtUs = atUs;
    return { bytes, sampling, atMs: atUs / 1000 - originMs };
  }

  /** Returns how many samples an outage lost, if the sample at this time is the first after one. */
  private endOutage(atUs: number): number {
    const { unread, lastAtUs = atUs } = this;
    if (unread === undefined) return 0;
    this.unread = undefined;
    const rateHz = this.fifo?.rateHz ?? this.request.rateHz ?? 0;
    return Math.max(unread, Math.round(((atUs - lastAtUs) * rateHz) / 1e6) - 1);
  }

  private measure(firstUs: number, lastUs: number): number {
    if (this.fifo) return this.fifo.rateHz;
    const { samples, rateHz = 0 } = this.request;
    const spanUs = lastUs - (samples > 1 ? firstUs : (this.lastAtUs ?? lastUs));
    return spanUs > 0 ? (Math.max(samples - 1, 1) * 1e6) / spanUs : rateHz;
  }
}
