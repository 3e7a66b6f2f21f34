/** What a message asks of the outputs: commands, new thresholds, or a reading to follow. */
import type { Message } from '../lib/red/node/pending-message';
import { isObject, type Saved } from '../lib/settings/fields';
import { badInput, show } from '../lib/values/errors';
import { nearest } from '../lib/values/nearest';
import { readQuantity } from '../lib/values/quantities';
import { readSwitch } from '../lib/values/switches';
import { parseJson, readText } from '../lib/values/text';
import type { Warning } from '../lib/values/warnings';
import type { Thresholds } from './output-rules';
import type { Pin } from './settings';

export type Command = boolean | 'toggle';

/** The values in a message, any of which an output may follow. */
export interface Reading {
  values: Map<string, unknown>;
  /** The names of those that are only a bound. */
  limited: unknown[];
  /** The id of the node that measured them, if it is one of ours. */
  source: unknown;
  at: number;
}

/** Empty for a message that only reads. */
export class Request {
  readonly at = performance.now();
  readonly commands = new Map<Pin, Command>();
  readonly thresholds = new Map<Pin, Partial<Thresholds>>();
  readonly readings: Reading[] = [];

  get isEmpty(): boolean {
    return this.commands.size + this.thresholds.size + this.readings.length === 0;
  }
}

const NAMES_IN_AN_ERROR = 8;

function readCommand(value: unknown): Command | undefined {
  return readText(value)?.trim().toLowerCase() === 'toggle' ? 'toggle' : readSwitch(value);
}

/** As MQTT has it: `+` is any one level, and `#` is all the rest, or none. */
function matches(filter: string, topic: string): boolean {
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const isOpen = wanted.at(-1) === '#';
  if (isOpen) wanted.pop();
  if (isOpen ? levels.length < wanted.length : levels.length !== wanted.length) return false;
  return wanted.every((level, at) => level === '+' || level === levels[at]);
}

/** The name that a topic has as one of its levels, or nearly is. */
function nearTopic(topic: string, names: string[]): string | undefined {
  const levels = topic.toLowerCase().split('/');
  const isLevel = (name: string): boolean => levels.includes(name.toLowerCase());
  return topic === '' ? undefined : (names.find(isLevel) ?? nearest(topic, names));
}

function entriesOf(payload: unknown): Map<string, unknown> | undefined {
  const text = readText(payload)?.trim();
  const value = text?.startsWith('{') ? parseJson(text) : payload;
  if (!isObject(value) || ArrayBuffer.isView(value)) return undefined;
  const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  return new Map(entries.map(([name, to]) => [String(name), to]));
}

function isThresholds(value: unknown): value is Saved {
  return isObject(value) && ('onAt' in value || 'offAt' in value);
}

function readThresholds({ name, onAt }: Pin, given: Saved): Partial<Thresholds> {
  if (onAt === undefined) {
    throw badInput(
      `${show(name)} has no thresholds to move, so nothing was changed. Give its row a value to follow, On at and Off at.`,
      'bad thresholds',
    );
  }
  const read = ([key, value]: [string, unknown]): [string, number] => {
    const number = readQuantity(value);
    if (['onAt', 'offAt'].includes(key) && Number.isFinite(number)) return [key, number];
    throw badInput(
      `${show(name)} cannot have ${show(value)} as its ${show(key)}, so nothing was changed. Send numbers, like {"onAt": 30, "offAt": 60}.`,
      'bad thresholds',
    );
  };
  return Object.fromEntries(Object.entries(given).map(read));
}

export class RequestReader {
  private readonly byName: Map<string, Pin>;
  private readonly outputs: Pin[];
  /** The names that are followed, but for the node's own inputs. */
  private readonly followed: string[];

  constructor(
    pins: Pin[],
    private readonly warn: (warning: Warning) => void,
  ) {
    this.byName = new Map(pins.map((pin) => [pin.name, pin]));
    this.outputs = pins.filter(({ isOutput }) => isOutput);
    this.followed = this.outputs
      .flatMap(({ follows }) => follows ?? [])
      .filter((name) => this.byName.get(name)?.isOutput !== false);
  }

  /** `isOwn`: the message has been through this node, and so is no reading. Throws SPI_BAD_INPUT. */
  read(msg: Message, isOwn: boolean): Request {
    const { payload } = msg;
    const request = new Request();
    const topic = (typeof msg.topic === 'number' ? String(msg.topic) : readText(msg.topic)) ?? '';
    const name = topic.trim();
    const entries = entriesOf(payload);
    const values = isOwn ? undefined : this.valuesIn(msg, name, entries);
    const pin = this.byName.get(name);
    const listeners = this.outputs.filter((one) => one.topic && matches(one.topic, name));
    const isCommand = readCommand(payload) !== undefined;

    if (values) {
      const limited: unknown[] = Array.isArray(msg.limited) ? msg.limited : [];
      const { node: source } = Object(msg.spi) as Saved;
      request.readings.push({ values, limited, source, at: request.at });
    } else if (entries) {
      const isForPins = [...entries.keys()].some((key) => this.byName.has(key));
      const targets = isForPins ? [] : pin ? [pin] : listeners;
      const given = entries.has('state') ? entries.get('state') : Object.fromEntries(entries);
      if (targets.length > 0 && (entries.has('state') || isThresholds(given))) {
        for (const target of targets) this.add(request, target.name, given);
      } else for (const [key, value] of entries) this.add(request, key, value);
    } else if (pin && (isCommand || (pin.isOutput && payload !== undefined))) {
      this.add(request, name, payload);
    } else if (listeners.length > 0 && payload !== undefined) {
      for (const listener of listeners) this.add(request, listener.name, payload);
    } else if (isCommand || Array.isArray(payload)) this.refuseTopic(name, payload);
    else if (payload !== undefined) this.doubtValue(name, payload);
    return request;
  }

  /** The values of a message that is a reading. Undefined for any other. */
  private valuesIn(
    msg: Message,
    topic: string,
    entries: Map<string, unknown> | undefined,
  ): Map<string, unknown> | undefined {
    if (this.followed.length === 0) return undefined;
    const isOutput = (name: string): boolean => this.byName.get(name)?.isOutput === true;
    const isNamed = entries !== undefined && isObject(msg.units);
    const isFromPort = typeof msg.unit === 'string';
    // Where a value has an output's name, only a node that measures can mean the value.
    const isFollowed = (name: string): boolean =>
      this.followed.includes(name) && (isNamed || isFromPort || !isOutput(name));
    const names = [...(entries?.keys() ?? [])];
    if (names.some(isFollowed)) {
      const ignored = isNamed ? undefined : names.find(isOutput);
      if (ignored === undefined) return entries;
      this.warn({
        brief: `${ignored} in a reading`,
        message: `A message with a value that an output follows is no command, so its ${show(ignored)} was ignored. Send the command on its own.`,
      });
      return entries;
    }
    // An object under such a topic may be a command that has kept the topic of an earlier message.
    const isForOutputs = names.length > 0 && names.every(isOutput);
    if (isForOutputs) return undefined;
    if (isNamed) return entries;
    return isFollowed(topic) ? new Map([[topic, msg.payload]]) : undefined;
  }

  private add(request: Request, name: string, value: unknown): void {
    const pin = this.byName.get(name);
    if (!pin) {
      throw badInput(
        `No pin is called ${show(name)}, so nothing was changed. ${this.suggest(name)}`,
        'unknown pin',
      );
    }
    if (!pin.isOutput) {
      throw badInput(
        `${show(name)} is an input, so nothing was changed. Send only the names of outputs.`,
        'not an output',
      );
    }
    if (isThresholds(value)) return void request.thresholds.set(pin, readThresholds(pin, value));
    const command = readCommand(value);
    if (command !== undefined) return void request.commands.set(pin, command);
    throw badInput(
      `${show(name)} cannot be set to ${show(value)}, so nothing was changed. Send true or false, 1 or 0, "on" or "off", or "toggle".`,
    );
  }

  /** A topic that was surely meant for an output is an error. Any other may be meant to read. */
  private refuseTopic(topic: string, payload: unknown): void {
    const known = this.outputs.flatMap((pin) => (pin.topic ? [pin.name, pin.topic] : [pin.name]));
    const meant = nearTopic(topic, known);
    if (meant !== undefined) {
      throw badInput(
        `No output has the topic ${show(topic)}, so ${show(payload)} changed nothing. Did you mean ${show(meant)}? Send that, or put this topic in the row's Topic.`,
        'unknown topic',
      );
    }
    const under = topic === '' ? '' : ` under the topic ${show(topic)}`;
    this.warn({
      // The editor would take what comes before a colon for the name of a catalog.
      brief: topic === '' ? 'no topic' : `unknown topic ${show(topic).replaceAll(':', ' ')}`,
      message: `The payload ${show(payload)}${under} names no output, so the pins were only read. Put a name in msg.topic, or send an object like {"pump": true}. ${this.suggest(topic)}`,
    });
  }

  /** Any other message only reads, but these were meant for an output. */
  private doubtValue(topic: string, payload: unknown): void {
    const [word = '', command] = readText(payload)?.trim().split(/\s+/, 2) ?? [];
    const isSpelledOut = this.byName.get(word)?.isOutput && readCommand(command) !== undefined;
    if (isSpelledOut) return this.refuseTopic(topic, payload);
    const meant = nearTopic(topic, this.followed);
    if (meant === undefined) return;
    this.warn({
      brief: `topic is not ${meant}`,
      message: `No output follows the topic ${show(topic)}, so its value changed nothing. Did you mean ${show(meant)}?`,
    });
  }

  private suggest(typed: string): string {
    const names = this.outputs.map(({ name }) => name);
    const meant = nearest(typed, names);
    if (meant !== undefined) return `Did you mean ${show(meant)}?`;
    if (names.length === 0) return 'This node has no outputs.';
    const more = names.length > NAMES_IN_AN_ERROR ? ', …' : '';
    return `The outputs are ${names.slice(0, NAMES_IN_AN_ERROR).map(show).join(', ')}${more}.`;
  }
}
