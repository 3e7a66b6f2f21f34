import { setImmediate as nextTurn } from 'node:timers/promises';
import { flowNode } from '../lib/red/node/flow-node';
import type { PendingMessage, Message } from '../lib/red/node/pending-message';
import { Readings } from '../lib/red/readings/readings';
import { SpiError, toSpiError } from '../lib/values/errors';
import { formatValue } from '../lib/values/readings';
import { thermometerFor } from './chips';
import { nameValues } from './named';
import { sample } from './sample';
import { fields } from './settings';
import { ProbeFault, type Reading } from '../chips/thermometers/thermometer';

/** How many messages of a flood are answered before the rest of Node-RED gets a turn. */
const ANSWERS_PER_TURN = 1000;

export = flowNode(fields, (context) => {
  const { settings, client } = context;
  const readings = new Readings(context, settings);
  const thermometer = thermometerFor(settings);
  const waiting: PendingMessage[] = [];
  let serving = false;

  /** Puts a reading in the message, or gives false if the deadband holds it back. */
  function fill(msg: Message, result: Reading | ProbeFault): boolean {
    const values = nameValues(result, settings);
    if (settings.output === 'named') return readings.deliver(msg, values);
    const [temperature, other] = [values[0]!, values[1]];
    msg.payload = temperature.value;
    if (other) msg[other.name] = other.value;
    return readings.observe([temperature], () => formatValue(temperature));
  }

  function answer(pending: PendingMessage, result: Reading | SpiError): void {
    const isNamedFault = result instanceof ProbeFault && settings.output === 'named';
    if (result instanceof SpiError && !isNamedFault) pending.fail(result);
    else if (fill(pending.msg, result)) pending.forward();
    else pending.finish();
  }

  /** Every message that is waiting when a reading comes in gets that reading. */
  async function serve(): Promise<void> {
    serving = true;
    while (waiting.length > 0) {
      const result = await sample(client, thermometer).catch(toSpiError);
      for (const [index, pending] of waiting.splice(0).entries()) {
        if (index > 0 && index % ANSWERS_PER_TURN === 0) await nextTurn();
        try {
          answer(pending, result);
        } catch (error) {
          pending.fail(error);
        }
      }
    }
    serving = false;
  }

  return {
    intervalMs: settings.intervalMs,
    onReady: () => readings.reset(),
    handle(pending: PendingMessage): void {
      waiting.push(pending);
      if (!serving) void serve();
    },
  };
});
