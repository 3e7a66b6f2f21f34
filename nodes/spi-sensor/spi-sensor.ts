import type { NodeAPI } from 'node-red';
import type { Construct } from '../lib/red/node/entry';
import { flowNode } from '../lib/red/node/flow-node';
import { replyLength } from '../lib/plan/transaction';
import { checkSize } from '../lib/values/limits';
import { sensorFor } from './choose';
import { Engine } from '../lib/chip/sampler';
import { onRequest } from '../lib/red/readings/on-request';
import { addRoutes } from './routes';
import { fields, isStreaming } from './settings';
import { streamed } from './streamed';

const nodeType = flowNode(fields, (context) => {
  const { settings, client, warn } = context;
  const sensor = sensorFor(settings, client.device.settings.speedHz, warn);
  checkSize(settings.samples * replyLength({ steps: sensor.read }));
  const engine = new Engine(client, sensor, settings.samples);
  return isStreaming(settings) ? streamed(context, engine) : onRequest(context, engine);
});

export = (RED: NodeAPI): Construct => {
  addRoutes(RED);
  return nodeType(RED);
};
