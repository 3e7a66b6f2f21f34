/** A stream on a bus's thread. */
import { HEADER } from '../device/stream-plan';
import type { PortStream, StreamListener, StreamPlan } from '../device/stream-plan';
import type { SpiError } from '../values/errors';
import type { NativeStream } from './addon';
import type { Bus } from './bus';
import { nativePlan } from './program';

const KINDS = { pulse: 0, data: 1, unlatched: 2, interrupt: 3 };
/** The most that is taken at once, unless a block is larger. */
const SCRATCH_BYTES = 64 * 1024;

function nativeStream(plan: StreamPlan, device: number): NativeStream {
  const { cycle, periodNs, ready, fifo, blockSamples, bufferSamples } = plan;
  return {
    device,
    cycle: cycle.map(nativePlan),
    periodNs,
    line: ready?.line.handle ?? 0,
    kind: KINDS[ready?.kind ?? 'pulse'],
    fifo: fifo && { ...nativePlan(fifo.level), entries: fifo.entries },
    blockSamples,
    bufferSamples,
  };
}

export class LinuxStream implements PortStream {
  private readonly handle: number;
  private readonly blockLength: number;
  private readonly scratch: Buffer;
  private isStopped = false;

  /** It is in `running` until it is stopped. */
  constructor(
    private readonly bus: Bus,
    device: number,
    plan: StreamPlan,
    listener: StreamListener,
    private readonly running: Set<LinuxStream>,
  ) {
    this.handle = bus.newHandle();
    this.blockLength = plan.blockSamples * (HEADER.length + plan.sampleLength);
    this.scratch = Buffer.allocUnsafeSlow(Math.max(this.blockLength, SCRATCH_BYTES));
    bus.submitStream(
      (id) => bus.native.startStream(id, this.handle, nativeStream(plan, device)),
      () => {
        if (!this.isStopped) listener.onBlocks();
      },
      (error) => {
        if (!this.isStopped) listener.onError(error as SpiError);
      },
    );
    running.add(this);
  }

  take(blocks: number): Buffer {
    const room = this.scratch.subarray(0, blocks * this.blockLength);
    return room.subarray(0, this.isStopped ? 0 : this.bus.native.takeBlocks(this.handle, room));
  }

  stop(): number {
    if (this.isStopped) return 0;
    this.isStopped = true;
    this.running.delete(this);
    return this.bus.native.stopStream(this.handle);
  }
}
