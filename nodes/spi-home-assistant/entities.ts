/** What Home Assistant is to show for each value and each control, and what its commands become. */
import type { Control, Offer } from '../lib/red/node/offers';
import { readObject, type Saved } from '../lib/settings/fields';
import { badInput, show } from '../lib/values/errors';
import { readNumber } from '../lib/values/numbers';
import { tidy } from '../lib/values/readings';
import { guessClass, isWeightOrForce } from './classes';
import type { Value } from './values';

/** If Node-RED hangs, or has no last will, sensors expire. They are repeated while it lives. */
const EXPIRY_SECONDS = 200;
/** Home Assistant's limits for a state, and for a number's step. */
const MAX_TEXT_LENGTH = 255;
const MIN_STEP = 0.001;
/** Thresholds have no range, but a number must. */
const WIDEST = 1e12;

export interface Entity {
  component: string;
  offer: Offer | undefined;
  /** The name of its value or its control, and which of that one's entities it is. */
  value: string;
  part: string;
  name: string;
  /** The keys of its announcement that depend on its kind. */
  config: Saved;
  isAvailable: boolean;
  /** A button and a tag scanner have none. */
  state?: string | undefined;
  /** Makes the message for its node. Throws SPI_BAD_INPUT. */
  command?(text: string): Saved;
}

function refuse(text: string, cure: string): never {
  throw badInput(`${show(text)} is no command for it, so nothing was changed. Send ${cure}.`);
}

function numberIn(text: string, min: number, max: number): number {
  const number = readNumber(text);
  return number >= min && number <= max ? number : refuse(text, `a number from ${min} to ${max}`);
}

/** A power of ten that divides a span into at least `count` steps. */
function stepFor(span: number, count: number): number {
  return Math.max(MIN_STEP, Number(`1e${Math.floor(Math.log10(span / count))}`));
}

export interface ValueFacts {
  isGood: boolean;
  /** Commands can reach its node. Only then does it get buttons. */
  isWiredBack: boolean;
  unitOf(name: string): string | undefined;
}

type Base = Pick<Entity, 'offer' | 'value' | 'isAvailable'>;

function sensors(value: Value, base: Base): Entity[] {
  const { name, latest, unit, kind } = value;
  const config = {
    unit_of_measurement: unit,
    device_class: guessClass(name, unit, kind === 'total'),
    state_class: kind === 'total' ? 'total_increasing' : 'measurement',
    suggested_display_precision: value.decimals,
    entity_category: value.offered?.isDiagnostic ? 'diagnostic' : undefined,
    expire_after: EXPIRY_SECONDS,
  };
  const parts = value.hasStatistics ? (['', 'min', 'max', 'rms'] as const) : ([''] as const);
  return parts.map((part) => ({
    ...base,
    component: 'sensor',
    part,
    name: part ? `${name} ${part}` : name,
    config,
    state: String(typeof latest === 'object' ? latest?.[part || 'mean'] : latest),
  }));
}

function buttons({ name, unit, offered }: Value, base: Base): Entity[] {
  if (!offered || offered.isDiagnostic) return [];
  const labels =
    offered.kind === 'total' ? { reset: 'reset' } : { tare: 'tare', reset: 'clear tare' };
  // One stray press would shift a room's temperature for good.
  const isWanted = offered.kind === 'total' || isWeightOrForce(name, unit);
  return Object.entries(labels).map(([verb, label]) => ({
    ...base,
    component: 'button',
    part: verb,
    name: `${name} ${label}`,
    config: { entity_category: 'config', enabled_by_default: isWanted },
    command: (text) => (text === 'PRESS' ? { payload: { [verb]: name } } : refuse(text, 'PRESS')),
  }));
}

function thresholds(value: Value, base: Base, facts: ValueFacts): Entity[] {
  const { name, offered } = value;
  if (!offered?.thresholds) return [];
  const { gap, follows } = offered.thresholds;
  return Object.entries({ onAt: 'on at', offAt: 'off at' }).map(([part, label]) => ({
    ...base,
    isAvailable: base.isAvailable && Number.isFinite(value.thresholds?.[part]),
    component: 'number',
    part,
    name: `${name} ${label}`,
    config: {
      min: -WIDEST,
      max: WIDEST,
      step: stepFor(gap, 10),
      mode: 'box',
      unit_of_measurement: facts.unitOf(follows),
      entity_category: 'config',
    },
    state: String(value.thresholds?.[part]),
    command: (text) => ({ payload: { [name]: { [part]: numberIn(text, -WIDEST, WIDEST) } } }),
  }));
}

export function entitiesOfValue(value: Value, facts: ValueFacts): Entity[] {
  const { name, kind, offer, latest } = value;
  const base = { offer, value: name, isAvailable: facts.isGood };
  if (kind === 'measurement' || kind === 'total') {
    return [...sensors(value, base), ...(facts.isWiredBack ? buttons(value, base) : [])];
  }
  const own = { ...base, part: '', name, state: latest ? 'ON' : 'OFF' };
  if (kind === 'input') {
    return [{ ...own, component: 'binary_sensor', config: { expire_after: EXPIRY_SECONDS } }];
  }
  const command = (text: string): Saved =>
    text === 'ON' || text === 'OFF'
      ? { payload: { [name]: text === 'ON' } }
      : refuse(text, 'ON or OFF');
  return [{ ...own, component: 'switch', config: {}, command }, ...thresholds(value, base, facts)];
}

export function labelOf({ owner, description }: Offer): string {
  return owner.node.name || description.chip;
}

export function controlName(control: Control): string {
  return control.kind === 'level' ? `level ${control.channel}` : control.kind;
}

/** A state that may not have reached the chip is told as unknown. */
export function entityOfControl(offer: Offer, control: Control, isAvailable: boolean): Entity {
  const base = { offer, value: controlName(control), part: '', name: labelOf(offer), isAvailable };
  const { isConfirmed } = offer;
  switch (control.kind) {
    case 'level': {
      const { channel, unit, isWhole } = control;
      const [min, max] = [tidy(control.min), tidy(control.max)];
      const level = isConfirmed ? control.state() : undefined;
      const isAlone = offer.description.controls!.length === 1;
      const step = isWhole ? 1 : stepFor(max - min, 100);
      return {
        ...base,
        component: 'number',
        name: isAlone ? base.name : `${base.name} ${channel.toUpperCase()}`,
        config: { min, max, step, unit_of_measurement: unit || undefined },
        state: level === undefined ? 'None' : String(Math.max(min, Math.min(tidy(level), max))),
        command: (text) => ({ payload: numberIn(text, min, max), channel }),
      };
    }
    case 'light':
      return {
        ...base,
        component: 'light',
        name: 'light',
        config: {
          schema: 'json',
          brightness: true,
          supported_color_modes: [control.colourMode],
          effect: true,
          effect_list: control.effects,
        },
        state: JSON.stringify(isConfirmed ? control.state() : { state: null }),
        command: (text) => ({ payload: readObject(text) ?? refuse(text, 'a JSON object') }),
      };
    case 'text': {
      const fits = (text: string): boolean => text.length <= MAX_TEXT_LENGTH;
      return {
        ...base,
        component: 'text',
        config: {},
        state: isConfirmed && fits(control.state()) ? control.state() : '',
        command: (text) =>
          fits(text) ? { payload: text } : refuse(text, `up to ${MAX_TEXT_LENGTH} characters`),
      };
    }
    case 'reader':
      return { ...base, component: 'tag', config: {} };
  }
}
