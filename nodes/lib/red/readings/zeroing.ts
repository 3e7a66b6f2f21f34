/** The payloads `{tare: NAME}` and `{reset: NAME}`. */
import { isObject } from '../../settings/fields';
import { badInput, show } from '../../values/errors';
import { nearest } from '../../values/nearest';
import { parseJson, readText } from '../../values/text';
import type { Warn } from '../../values/warnings';
import type { Message } from '../node/pending-message';

const VERBS = ['tare', 'reset'] as const;
type Verb = (typeof VERBS)[number];

export interface Zeroing {
  verb: Verb;
  name: string;
}

const NONE: Zeroing[] = [];
/** No command is longer, and a long payload is not worth reading. */
const MAX_TEXT_LENGTH = 1000;

function cureFor(verb: Verb, typed: unknown, names: string[]): string {
  if (names.length === 0) return `This node has nothing to ${verb}. It needs named values.`;
  const meant = nearest(String(typed), names) ?? names[0];
  return `Send a value's name, like ${JSON.stringify({ [verb]: meant })}.`;
}

/** JSON, or what a dashboard's button is likely to send: `tare`, or `reset energy`. */
function readCommand(text: string, names: Record<Verb, string[]>, warn: Warn): unknown {
  if (/^\{.*\b(tare|reset)\b/is.test(text)) return parseJson(text);
  const [, word, name = ''] = /^(tare|reset)(?:\s+(.+))?$/is.exec(text) ?? [];
  const verb = VERBS.find((one) => one === word?.toLowerCase());
  if (!verb) return undefined;
  if (names[verb].includes(name)) return { [verb]: name };
  if (verb === 'tare' && name === '' && names.tare.length === 1) return { tare: names.tare };
  // Any text asks for a reading, and may be meant to.
  warn(text, `The text ${show(text)} is no command. ${cureFor(verb, name, names[verb])}`);
  return undefined;
}

/**
 * The commands in a message, where `names` are what each verb can act on. A named reading from
 * another node holds none, whatever its values are called. Throws SPI_BAD_INPUT.
 */
export function zeroingsIn(
  { payload, units }: Message,
  names: Record<Verb, string[]>,
  warn: Warn,
): Zeroing[] {
  if (typeof payload !== 'object' && typeof payload !== 'string') return NONE;
  const isText = typeof payload === 'string' || Buffer.isBuffer(payload);
  const text = isText && payload.length < MAX_TEXT_LENGTH ? readText(payload)?.trim() : undefined;
  const given = text === undefined ? payload : readCommand(text, names, warn);
  if (!isObject(given) || ArrayBuffer.isView(given) || isObject(units)) return NONE;
  return Object.entries(given).flatMap(([key, value]) => {
    const verb = VERBS.find((one) => one === key.toLowerCase());
    if (!verb) return [];
    return (Array.isArray(value) && value.length > 0 ? (value as unknown[]) : [value]).map(
      (typed) => {
        const isName = typeof typed === 'string' || typeof typed === 'number';
        const name = isName ? String(typed).trim() : '';
        if (names[verb].includes(name)) return { verb, name };
        const cure = cureFor(verb, name, names[verb]);
        throw badInput(`There is no ${show(typed)} to ${verb}. ${cure}`, 'unknown value');
      },
    );
  });
}
