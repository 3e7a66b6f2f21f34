/** The node that samples without pause. A block leaves only once the chip has proved itself. */
import type { Block } from '../lib/device/stream-request';
import type { Behaviour, NodeContext } from '../lib/red/node/flow-node';
import type { PendingMessage, Message } from '../lib/red/node/pending-message';
import { Readings } from '../lib/red/readings/readings';
import { readyOf } from '../lib/settings/stream-fields';
import { Streaming } from '../lib/red/node/streaming';
import { patienceFor, WATCH_MS } from '../lib/chip/burst';
import type { Engine } from '../lib/chip/sampler';
import { silent } from '../lib/chip/sensor-faults';
import type { fields } from './settings';

export function streamed(context: NodeContext<typeof fields>, engine: Engine): Behaviour {
  const { settings, client, RED } = context;
  const { sensor, samples, hasChecks } = engine;
  const readings = new Readings(context, settings);
  // What the pin of a chip that is not built in does between edges is unknown.
  const ready = readyOf(settings, sensor.sampling.readyKind ?? 'pulse');
  const request = { ...engine.request(), ready };
  let nextProof: Promise<void> | undefined;
  let quietLooks = 0;
  let isLooking = false;

  /** Blocks come in batches, and one proof after the last serves them all. */
  function prove(): Promise<void> {
    return (nextProof ??= Promise.resolve().then(() => {
      nextProof = undefined;
      return engine.confirm();
    }));
  }

  function messageOf({ bytes }: Block): Message | undefined {
    // It may have been paused while the proof was on its way.
    if (!streaming.isRunning) return undefined;
    // The stream uses a block's memory again.
    if (sensor.conversion) engine.latest = Buffer.from(bytes);
    const msg = { _msgid: RED.util.generateId() };
    return readings.deliver(msg, sensor.decode(bytes, samples, settings.reduce)) ? msg : undefined;
  }

  /** A chip that has lost power fills no FIFO and moves no line, so nothing else would tell. */
  async function look(): Promise<void> {
    if (!streaming.isRunning || isLooking || quietLooks++ === 0) return;
    isLooking = true;
    try {
      await prove();
      if (quietLooks > patienceFor(request)) throw silent(sensor, ready !== undefined);
    } catch (error) {
      if (streaming.isRunning) streaming.fail(error);
    }
    isLooking = false;
  }

  const streaming: Streaming = new Streaming(context, {
    request,
    prepare(): Promise<void> {
      quietLooks = 0;
      engine.latest = undefined;
      readings.reset();
      return engine.claim(() => streaming.isWanted);
    },
    onBlock(block: Block): Message | undefined | Promise<Message | undefined> {
      quietLooks = 0;
      return hasChecks ? prove().then(() => messageOf(block)) : messageOf(block);
    },
  });
  const watch = hasChecks ? setInterval(() => void look(), WATCH_MS) : undefined;

  return {
    handle(pending: PendingMessage): void {
      streaming.handle(pending);
      if (!streaming.isWanted) engine.release();
    },
    onReady(): void {
      engine.forget();
      streaming.onReady();
    },
    onClose(): void {
      clearInterval(watch);
      streaming.close();
      engine.release();
      // A set-up may wait for seconds, and no message needs it to finish.
      client.abort();
    },
  };
}
