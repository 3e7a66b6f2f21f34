/** The admin routes behind the forms. docs/editor.md describes them. */
import type { NodeAPI } from 'node-red';
import { serveZero } from '../lib/red/routes/zero';
import { isBlank, isObject, type Saved } from '../lib/settings/fields';
import { answer, serveAction } from '../lib/red/routes/http';
import { badInput, show } from '../lib/values/errors';
import { listChips } from '../lib/linux/gpio';
import type { GpioChip } from '../lib/linux/gpio-lines';
import type { SelfTestRequest } from './api';
import { resolveVariables } from '../lib/red/device/environment';
import { selfTest } from './self-test';
import { fields } from './settings';
import { surveyHost } from './survey';

async function listGpio(): Promise<{ chips: GpioChip[] }> {
  // Without the addon no line can be used, and the device dialog says why.
  return { chips: await listChips().catch(() => []) };
}

function readSelfTest(body: Saved): SelfTestRequest {
  if (!isObject(body.settings)) {
    throw badInput('The self-test needs JSON, like {"settings": {"path": "/dev/spidev0.0"}}.');
  }
  const { flow = '', wiring = false } = body;
  const settings: Saved = {};
  for (const name of Object.keys(fields)) {
    const value = (settings[name] = body.settings[name]);
    if (typeof value !== 'object') continue;
    throw badInput(
      `The setting ${show(name)} is ${show(value)}. Use text, a number, true or false.`,
    );
  }
  if (typeof flow !== 'string') throw badInput(`flow is ${show(flow)}. Use a flow's id.`);
  if (typeof wiring !== 'boolean') throw badInput(`wiring is ${show(wiring)}. Use true or false.`);
  // The default is the first chip on the bus, and that must not be clocked by an oversight.
  if (isBlank(settings.path)) throw badInput('The self-test has no path. Choose a device first.');
  return { settings: settings as SelfTestRequest['settings'], flow: flow || undefined, wiring };
}

export function addRoutes(RED: NodeAPI): void {
  const mayRead = RED.auth.needsPermission('spi-device.read');
  serveZero(RED);
  RED.httpAdmin.get('/spidev/host', mayRead, answer(surveyHost));
  RED.httpAdmin.get('/spidev/gpio', mayRead, answer(listGpio));
  serveAction(RED, 'self-test', (body) => {
    const { settings, flow, wiring } = readSelfTest(body);
    const config = resolveVariables(RED, settings, flow);
    return selfTest(config, wiring === true, undefined, (key) => RED._(key));
  });
}
