/** The node that reads when a message or its timer asks. */
import type { Behaviour, NodeContext } from '../node/flow-node';
import type { PendingMessage } from '../node/pending-message';
import { Readings } from './readings';
import { serveRequests } from '../node/requests';
import { toSpiError, type SpiError } from '../../values/errors';
import type { Measured } from '../../values/readings';
import type { Engine, Samples } from '../../chip/sampler';
import type { fields } from '../../../spi-sensor/settings';

/** A shorter wait is a gap in a frame, and not a conversion. */
const MIN_CONVERSION_US = 100;

interface Result {
  measured: Measured[];
  sampling: Samples['sampling'];
}

export function onRequest(context: NodeContext<typeof fields>, engine: Engine): Behaviour {
  const { settings, status } = context;
  const { sensor, samples } = engine;
  const readings = new Readings(context, settings);

  // A flood would otherwise queue up conversions for hours.
  const isShared =
    samples > 1 ||
    sensor.read.some((step) => 'delayUs' in step && step.delayUs >= MIN_CONVERSION_US);

  async function read(): Promise<Result | SpiError> {
    try {
      const { bytes, sampling } = await engine.read();
      return { measured: sensor.decode(bytes, samples, settings.reduce), sampling };
    } catch (error) {
      return toSpiError(error);
    }
  }

  function answer(pending: PendingMessage, result: Result): void {
    if (!readings.deliver(pending.msg, result.measured)) return pending.finish();
    if (result.sampling) pending.msg.sampling = { ...result.sampling, index: 0 };
    pending.forward();
  }

  return {
    intervalMs: settings.intervalMs,
    handle: serveRequests(read, answer, isShared),
    onReady(): void {
      readings.reset();
      engine.forget();
      // So that a wiring fault shows at once. The first message reports it.
      engine.prepare().catch((error: unknown) => status.setError(toSpiError(error)));
    },
  };
}
