/** A node that reads its sensor when a message or its timer asks. */
import { inBatches } from '../../chip/batches';
import type { Sampler } from '../../chip/sensors/sampler';
import type { Sampling } from '../../device/stream-request';
import { toSpiError } from '../../values/errors';
import { outputWeight } from '../../values/output';
import type { Measured } from '../../values/readings';
import type { Reduction } from '../../values/reduce';
import type { Behaviour } from '../node/flow-node';
import type { Message, Owner, PendingMessage } from '../node/pending-message';
import { Measurements } from './measurements';

interface Result {
  measured: Measured[];
  sampling: Sampling | undefined;
}

/** `write` puts a reading in a message. It returns false to hold it back, or throws. */
export function onRequest(
  { settings, status }: Owner & { settings: { intervalMs?: number; reduce?: Reduction } },
  sampler: Sampler,
  measurements: Measurements,
  write = (msg: Message, reading: Measured[]): boolean => measurements.deliver(msg, reading),
): Behaviour {
  const { sensor, samples } = sampler;

  async function read(): Promise<Result> {
    const { bytes, sampling } = await sampler.read();
    return {
      measured: sensor.decode(bytes, samples, settings.reduce ?? 'mean', sampling),
      sampling,
    };
  }

  function answer(pending: PendingMessage, { measured, sampling }: Result): void {
    if (!write(pending.msg, measured)) return pending.finish();
    if (sampling) pending.msg.sampling = { ...sampling, index: 0 };
    pending.forward();
  }

  // One result answers many messages at once, and each gets its own copy of a block.
  const blocks = settings.reduce === 'none' ? measurements.count : 0;
  const replyBytes = outputWeight(blocks * samples, 'array');
  const enqueue = inBatches(read, answer, sampler.sharing);
  return {
    intervalMs: settings.intervalMs,
    handle(pending: PendingMessage): void {
      measurements.check(pending.msg);
      pending.hold(replyBytes);
      enqueue(pending);
    },
    // So that a wiring fault shows at once. The first message reports it.
    onReady: () => void sampler.prepare().catch((error) => status.setError(toSpiError(error))),
  };
}
