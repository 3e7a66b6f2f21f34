import type { NodeAPI } from 'node-red';
import { Sampler } from '../lib/chip/sensors/sampler';
import type { Construct } from '../lib/red/node/entry';
import { flowNode } from '../lib/red/node/flow-node';
import { replyLength } from '../lib/plan/transaction';
import { Measurements } from '../lib/red/readings/measurements';
import { checkSize } from '../lib/values/limits';
import { onRequest } from '../lib/red/readings/on-request';
import { addRoutes } from './routes';
import { CHIPS, valuesOf, sensorFor, fields, isStreaming } from './settings';
import { streamed } from './streamed';

const nodeType = flowNode(fields, (context) => {
  const { settings, client, warn } = context;
  const sensor = sensorFor(settings, { speedHz: client.device.settings.speedHz, warn });
  context.status.setWarnings('settings', sensor.warnings ?? []);
  checkSize(settings.samples * replyLength({ steps: sensor.sampling?.cycle.flat() ?? [] }));
  const sampler = new Sampler(client, sensor, settings.samples);
  const measurements = new Measurements(context, valuesOf(settings));
  measurements.offer(CHIPS.of(settings).title);
  return (isStreaming(settings) ? streamed : onRequest)(context, sampler, measurements);
});

export = (RED: NodeAPI): Construct => {
  addRoutes(RED);
  return nodeType(RED);
};
