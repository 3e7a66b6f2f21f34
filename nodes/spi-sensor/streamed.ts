/** The node that samples without pause. A block leaves only once the chip has proved itself. */
import { Sampler } from '../lib/chip/sensors/sampler';
import type { Block } from '../lib/device/stream-request';
import type { Behaviour, NodeContext } from '../lib/red/node/flow-node';
import type { PendingMessage, Message } from '../lib/red/node/pending-message';
import { Measurements } from '../lib/red/readings/measurements';
import { readyOf } from '../lib/settings/stream-fields';
import { Streaming } from '../lib/red/node/streaming';
import { patienceFor, WATCH_MS } from '../lib/chip/sensors/burst';
import { silent } from '../lib/chip/sensors/faults';
import type { fields } from './settings';

export function streamed(
  context: NodeContext<typeof fields>,
  sampler: Sampler,
  measurements: Measurements,
): Behaviour {
  const { settings, client, RED, background } = context;
  const { sensor, samples, hasChecks } = sampler;
  // What the pin of a chip that is not built in does between edges is unknown.
  const ready = readyOf(settings, sensor.sampling?.readyKind ?? 'pulse');
  const request = { ...sampler.request(), ready };
  let nextProof: Promise<void> | undefined;
  let quietLooks = 0;
  let isLooking = false;

  /** Blocks come in batches, and one proof after the last serves them all. */
  function prove(): Promise<void> {
    return (nextProof ??= Promise.resolve().then(() => {
      nextProof = undefined;
      return sampler.confirm();
    }));
  }

  function messageOf({ bytes, sampling }: Block): Message | undefined {
    // It may have been paused while the proof was on its way.
    if (!streaming.isRunning) return undefined;
    // The stream uses a block's memory again.
    if (sensor.conversion) sampler.latest = Buffer.from(bytes);
    const msg = { _msgid: RED.util.generateId() };
    const reading = sensor.decode(bytes, samples, settings.reduce, sampling);
    return measurements.deliver(msg, reading, sampling) ? msg : undefined;
  }

  async function look(): Promise<void> {
    try {
      await prove();
      if (quietLooks > patienceFor(request)) throw silent(sensor, ready !== undefined);
    } catch (error) {
      if (streaming.isRunning) streaming.fail(error);
    }
  }

  /** A chip that has lost power fills no FIFO and moves no line, so nothing else would tell. */
  function watch(): void {
    if (!streaming.isRunning || isLooking || quietLooks++ === 0) return;
    isLooking = true;
    void look().then(() => (isLooking = false));
  }

  const streaming: Streaming = new Streaming(context, {
    request,
    prepare(): Promise<void> {
      quietLooks = 0;
      sampler.latest = undefined;
      measurements.restart();
      return sampler.claim(() => streaming.isWanted);
    },
    onBlock(block: Block): Message | undefined | Promise<Message | undefined> {
      quietLooks = 0;
      return hasChecks ? prove().then(() => messageOf(block)) : messageOf(block);
    },
  });
  if (hasChecks) background.every(WATCH_MS, watch);

  return {
    handle(pending: PendingMessage): void {
      if (measurements.obey(pending, streaming.isRunning)) return;
      streaming.handle(pending);
      if (!streaming.isWanted) sampler.release();
    },
    onReady(): void {
      sampler.release();
      streaming.onReady();
    },
    onClose(): void {
      streaming.close();
      sampler.release();
      // A set-up may wait for seconds, and no message needs it to finish.
      client.abort();
    },
  };
}
