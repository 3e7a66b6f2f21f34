import { Sampler } from '../lib/chip/sensors/sampler';
import { ONE_READING } from '../lib/chip/sensors/sensor';
import { flowNode } from '../lib/red/node/flow-node';
import type { Message } from '../lib/red/node/pending-message';
import { Measurements } from '../lib/red/readings/measurements';
import { onRequest } from '../lib/red/readings/on-request';
import { chipFault } from '../lib/values/errors';
import { formatValue, type Measured } from '../lib/values/readings';
import { valuesOf, CHIPS, fields } from './settings';
import { convert, SYMBOLS } from './units';

export = flowNode(fields, (context) => {
  const { settings, client } = context;
  const { unit, deadband } = settings;
  const chip = CHIPS.of(settings);
  const measurements = new Measurements(context, valuesOf(settings));
  // After the probe's temperature comes the cold junction, or the resistance.
  measurements.offer(chip.title, chip.values!.slice(1));

  function inUnit(measured: Measured): Measured {
    const { value } = measured;
    if (measured.unit === SYMBOLS.C) {
      const converted = typeof value === 'number' ? convert(value, unit) : value;
      return { ...measured, value: converted, unit: SYMBOLS[unit] };
    }
    // The deadband is in degrees, and the resistance moves only with the temperature.
    return deadband === undefined ? measured : { ...measured, deadband: Infinity };
  }

  function writeNumber(msg: Message, reading: Measured[]): boolean {
    const [temperature, other] = [reading[0]!, reading[1]];
    if (temperature.fault) throw chipFault(temperature.fault, temperature.brief!);
    msg.payload = temperature.value;
    if (other) msg[other.name] = other.value;
    if (temperature.isLimited) msg.limited = [temperature.name];
    else delete msg.limited;
    return measurements.readings.observe([temperature], () => formatValue(temperature));
  }

  const sampler = new Sampler(client, chip.create(settings, ONE_READING));
  return onRequest(context, sampler, measurements, (msg, celsius) => {
    const reading = celsius.map(inUnit);
    if (settings.output === 'named') return measurements.deliver(msg, reading);
    return writeNumber(msg, measurements.smooth(reading));
  });
});
