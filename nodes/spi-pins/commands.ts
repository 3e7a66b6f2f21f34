/** What a message asks of the outputs. */
import type { Change } from '../chips/pins/pin-chip';
import { isObject } from '../lib/settings/fields';
import type { Message } from '../lib/red/node/pending-message';
import { badInput, show } from '../lib/values/errors';
import { nearest } from '../lib/values/nearest';
import { readSwitch } from '../lib/values/switches';
import { parseJson, readText } from '../lib/values/text';
import type { Warn } from '../lib/values/warnings';
import type { Pin } from './settings';

export type Command = boolean | 'toggle';
export type Commands = Map<Pin, Command>;
type Pins = ReadonlyMap<string, Pin>;

const NAMES_IN_AN_ERROR = 8;

function readCommand(value: unknown): Command | undefined {
  return readText(value)?.trim().toLowerCase() === 'toggle' ? 'toggle' : readSwitch(value);
}

function suggest(typed: string, pins: Pins): string {
  const names = [...pins.keys()].filter((name) => pins.get(name)!.isOutput);
  const meant = nearest(typed, names);
  if (meant !== undefined) return `Did you mean ${show(meant)}?`;
  if (names.length === 0) return 'This node has no outputs.';
  const more = names.length > NAMES_IN_AN_ERROR ? ', …' : '';
  return `The outputs are ${names.slice(0, NAMES_IN_AN_ERROR).map(show).join(', ')}${more}.`;
}

function commandFor(name: string, value: unknown, pins: Pins): [Pin, Command] {
  const pin = pins.get(name);
  if (!pin) {
    throw badInput(
      `No pin is called ${show(name)}, so nothing was changed. ${suggest(name, pins)}`,
      'unknown pin',
    );
  }
  if (!pin.isOutput) {
    throw badInput(
      `${show(name)} is an input, so nothing was changed. Send only the names of outputs.`,
      'not an output',
    );
  }
  const command = readCommand(value);
  if (command !== undefined) return [pin, command];
  throw badInput(
    `${show(name)} cannot be set to ${show(value)}, so nothing was changed. Send true or false, 1 or 0, "on" or "off", or "toggle".`,
  );
}

/** Empty for a message that only reads. Throws SPI_BAD_INPUT. */
export function commandsIn({ payload, topic }: Message, pins: Pins, warn: Warn): Commands {
  const text = readText(payload)?.trim();
  const value = text?.startsWith('{') ? parseJson(text) : payload;
  if (isObject(value) && !ArrayBuffer.isView(value)) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    return new Map(
      entries.map(([name, to]: [unknown, unknown]) => commandFor(String(name), to, pins)),
    );
  }

  const name = (typeof topic === 'number' ? String(topic) : (readText(topic) ?? '')).trim();
  const pin = pins.get(name);
  const isCommand = readCommand(payload) !== undefined;
  if (pin && (isCommand || (pin.isOutput && payload !== undefined))) {
    return new Map([commandFor(name, payload, pins)]);
  }
  if (isCommand || Array.isArray(payload)) {
    warn(
      'unnamed',
      `The payload ${show(payload)} names no output, so the pins were only read. Put a name in msg.topic, or send an object like {"pump": true}. ${suggest(name, pins)}`,
    );
  }
  return new Map();
}

/** A message's commands, on their way into what a node wants of its outputs. */
export class CommandChange implements Change {
  private before: Map<Pin, boolean> | undefined;

  constructor(
    private readonly wanted: Map<Pin, boolean>,
    private readonly commands: Commands,
  ) {}

  apply(): void {
    this.before ??= new Map(this.wanted);
    for (const [pin, command] of this.commands) {
      this.wanted.set(pin, command === 'toggle' ? !this.before.get(pin) : command);
    }
  }

  /**
   * A chip that comes back must neither start a pump whose message failed, nor restart one that was
   * told to stop.
   */
  applyOnlySafe(): void {
    this.apply();
    for (const pin of this.commands.keys()) {
      if (this.wanted.get(pin) === pin.safe) continue;
      const was = this.before?.get(pin);
      if (was === undefined) this.wanted.delete(pin);
      else this.wanted.set(pin, was);
    }
  }
}
