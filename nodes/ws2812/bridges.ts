/** Senders that wrap their command, or put part of it beside the payload. */
import { isObject } from '../lib/settings/fields';
import type { Warn } from '../lib/values/warnings';
import type { Properties } from './keys';

/** The key of a light command for the number that comes with each of Alexa's directives. */
const DIRECTIVES = new Map<unknown, string>([
  ['SetBrightness', 'brightness_pct'],
  ['AdjustBrightness', 'brightness_step_pct'],
  ['AdjustPercentage', 'brightness_step_pct'],
  ['IncrementPercentageRequest', 'brightness_step_pct'],
  ['DecrementPercentageRequest', 'brightness_step_pct'],
  ['SetColorTemperature', 'kelvin'],
  ['SetColorTemperatureRequest', 'kelvin'],
]);

const COLOURS_BESIDE = ['color', 'colour', 'rgb', 'rgb_color', 'color_temp'];

/** The payload, or the command that it makes with the rest of an Alexa bridge's message. */
export function payloadOf(msg: Properties, warn: Warn): unknown {
  const { payload, command, meta } = msg;
  const key = DIRECTIVES.get(command);
  if (key && typeof payload === 'number') {
    return { [key]: command === 'DecrementPercentageRequest' ? -Math.abs(payload) : payload };
  }
  if (command === 'SetPercentage' || command === 'SetPercentageRequest') {
    warn(
      'percentage',
      `Alexa's ${command} is drawn as a bar. To dim the strip instead, set msg.command to SetBrightness.`,
    );
  }
  if (payload !== 'on' && payload !== 'off') return payload;
  // node-red-contrib-amazon-echo gives a whole Hue lamp's state, and in meta.input what was asked.
  if ('colormode' in msg && isObject(meta) && isObject(meta.input)) {
    return { ...meta.input, on: payload };
  }
  if (msg.bri !== undefined && msg.brightness === undefined) {
    warn('bri', 'msg.bri has no effect on this strip. Move it to msg.brightness, from 0 to 255.');
  }
  const stray = COLOURS_BESIDE.find((name) => msg[name] !== undefined);
  if (stray)
    warn(stray, `msg.${stray} has no effect on this strip. Send the colour as the payload.`);
  return payload;
}

/** The command in Home Assistant's entity or action, or in WLED's whole answer. */
export function unwrap(command: Properties): Properties {
  if (isObject(command.state)) return command.state;
  const { attributes, ...entity } = command;
  if (isObject(attributes)) return { ...attributes, ...entity };
  const { service, action = service, data = {}, ...rest } = command;
  const verb = typeof action === 'string' && /^(?:light\.)?(?:turn_(on|off)|toggle)$/.exec(action);
  return verb && isObject(data) ? { state: verb[1] ?? 'toggle', ...data, ...rest } : command;
}
