import { mcp23s08, mcp23s17 } from '../chips/pins/mcp23s/mcp23s';
import { piface, pifaceRows, readPifacePin } from '../chips/pins/mcp23s/piface';
import { readPin, type ChipPin, type Direction, type OwnSettings } from '../chips/pins/pin-chip';
import { hc165, hc595, MAX_COUNT } from '../chips/pins/shift-registers/shift-registers';
import { ChipList } from '../lib/chip/definition';
import { choice, duration, flag, interval, Invalid, isBlank } from '../lib/settings/fields';
import { decimal, isOneOf, onlyIf, optional, text } from '../lib/settings/fields';
import type { FieldContext, Field, Saved, Settings } from '../lib/settings/fields';
import { safeOnStop, watchdogMs } from '../lib/settings/output-fields';
import { rowName, unit, valuePorts } from '../lib/settings/reading-fields';
import { readList, rows, type RowsField } from '../lib/settings/rows-field';
import { readQuantity, readWhole } from '../lib/values/quantities';

export const CHIPS = new ChipList([mcp23s17, mcp23s08, piface, hc595, hc165], 'mcp23s17');

const isPiface = ({ chip }: Saved): boolean => isOneOf(chip, 'piface');
const isExpander = (node: Saved): boolean => CHIPS.of(node).addresses !== undefined;
const mayRead = (node: Saved): boolean => CHIPS.of(node).directions.includes('in');
const mayDrive = (node: Saved): boolean => CHIPS.of(node).directions.includes('out');

function pinCount(node: Saved): number {
  return 8 * (isExpander(node) ? CHIPS.of(node).ports : readWhole(node.count) || 1);
}

function plainPin(node: Saved): Field<number> {
  const parse = (value: unknown): number => {
    const [pin, max] = [readPin(value), pinCount(node) - 1];
    if (pin >= 0 && pin <= max) return pin;
    if (!isExpander(node)) {
      throw new Invalid(`Use 0 to ${max}, or raise the number of Chips.`, 'chainPin', { max });
    }
    const last = max > 7 ? 'B7' : 'A7';
    throw new Invalid(`Use 0 to ${max}, or A0 to ${last}.`, 'pin', { max, last });
  };
  return { default: '', parse };
}

const pifacePin: Field<number> = {
  default: '',
  parse(value: unknown, { saved }: FieldContext): number {
    const pin = readPifacePin(value, saved.direction);
    if (!(pin >= 0 && pin < 16)) {
      throw new Invalid('Use relay0, relay1, out0 to out7, switch0 to 3, or in0 to in7.', 'piface');
    }
    if (!isOneOf(saved.direction, ...(pin < 8 ? ['in', 'count'] : ['out']))) return pin;
    throw new Invalid('The board wires it the other way. Change the Direction.', 'fixed');
  },
};

/** For a row that follows a value, and gives no time of its own. */
export const FOLLOWER_WATCHDOG_MS = 300_000;

/** Both are empty for a value that is true or false. */
function threshold(
  other: 'onAt' | 'offAt',
  applies: (row: Saved) => boolean,
): Field<number | undefined> {
  const parse = (value: unknown, context: FieldContext): number | undefined => {
    const { saved } = context;
    if (!applies(saved) || (isBlank(value) && isBlank(saved[other]))) return undefined;
    if (isBlank(value)) throw new Invalid('Give both On at and Off at.', 'bothThresholds');
    const number = decimal(0).parse(value, context);
    if (other === 'offAt' || number !== readQuantity(saved[other])) return number;
    throw new Invalid('Leave a gap between On at and Off at, or the output chatters.', 'noGap');
  };
  return { default: '', parse, applies };
}

const topic: Field<string> = {
  default: '',
  parse(value: unknown, context: FieldContext): string {
    const filter = text('').parse(value, context);
    const isRight = (level: string, at: number, all: string[]): boolean =>
      !/[+#]/.test(level) || level === '+' || (level === '#' && at === all.length - 1);
    if (filter.split('/').every(isRight)) return filter;
    throw new Invalid('Use + only as a whole level, and # only as the last.', 'topic');
  },
};

export interface Row {
  pin: number;
  name: string;
  /** A PiFace's follows from the pin. */
  direction: Direction | undefined;
  pullUp: boolean;
  invert: boolean;
  debounceMs: number;
  perPulse: number;
  unit: string | undefined;
  safe: boolean;
  follows: string | undefined;
  onAt: number | undefined;
  offAt: number | undefined;
  watchdogMs: number | undefined;
  maxOnMs: number | undefined;
  minOffMs: number | undefined;
  topic: string | undefined;
}

function directionOf(node: Saved): Field<Direction> {
  const { directions } = CHIPS.of(node);
  const parse = (value: unknown, context: FieldContext): Direction => {
    const direction = choice<Direction>(['in', 'out', 'count']).parse(value, context);
    if (directions.includes(direction)) return direction;
    if (direction !== 'out') throw new Invalid('This chip has only outputs.', 'onlyOutputs');
    throw new Invalid('This chip has only inputs.', 'onlyInputs');
  };
  return { ...choice(directions), parse };
}

function columns(node: Saved): { [Column in keyof Row]: Field<Row[Column]> } {
  const isOutput = ({ pin, direction }: Saved): boolean =>
    isPiface(node) ? readPifacePin(pin, direction) < 8 : isOneOf(direction, 'out');
  const isInput = (row: Saved): boolean => !isOutput(row);
  const counts = (row: Saved): boolean => isOneOf(row.direction, 'count');
  const hasThresholds = (row: Saved): boolean => isOutput(row) && !isBlank(row.follows);
  const direction = directionOf(node);
  const mayPullUp = (row: Saved): boolean => isExpander(node) && !isPiface(node) && isInput(row);
  return {
    pin: isPiface(node) ? pifacePin : plainPin(node),
    name: rowName,
    direction: isPiface(node) ? optional(direction) : direction,
    pullUp: onlyIf(mayPullUp, flag(false)),
    invert: flag(false),
    debounceMs: onlyIf(isInput, duration(0)),
    perPulse: onlyIf(counts, decimal(1, 1e-9)),
    unit: onlyIf(counts, unit),
    safe: onlyIf(isOutput, flag(false)),
    follows: onlyIf(isOutput, optional(rowName)),
    onAt: threshold('offAt', hasThresholds),
    offAt: threshold('onAt', hasThresholds),
    watchdogMs: onlyIf(isOutput, watchdogMs),
    maxOnMs: onlyIf(isOutput, interval),
    minOffMs: onlyIf(isOutput, interval),
    topic: onlyIf(isOutput, optional(topic)),
  };
}

const list: RowsField<Row> = rows(columns, { unique: ['pin', 'name'], max: 8 * MAX_COUNT });

const pins: RowsField<Row> = {
  ...list,
  parse(value: unknown, context: FieldContext): Row[] {
    const isWholeBoard = isPiface(context.saved) && readList(value)?.length === 0;
    return list.parse(isWholeBoard ? pifaceRows() : value, context);
  },
};

const polls = (node: Saved): boolean =>
  mayRead(node) && (!isExpander(node) || isBlank(node.readyLine));

export const fields = {
  chip: CHIPS.field,
  ...(CHIPS.ownFields() as { [Name in keyof OwnSettings]: Field<OwnSettings[Name]> }),
  pins,
  intervalMs: onlyIf(polls, { ...interval, fresh: '50 ms' }),
  watchdogMs: onlyIf(mayDrive, watchdogMs),
  safeOnStop: onlyIf(mayDrive, safeOnStop),
  safeOnFault: onlyIf(mayDrive, { ...flag(false), fresh: true }),
  valuePorts,
};

/** A pin's _value_ is what messages say. Its _level_ is on the wire, and differs by `invert`. */
export interface Pin extends ChipPin, Omit<Row, 'pin' | 'direction'> {
  isCounter: boolean;
}

export function pinsOf({ chip, pins }: Settings<typeof fields>): Pin[] {
  return pins.map(({ pin: index, direction, ...rest }) => {
    const row = { ...rest, isCounter: direction === 'count' };
    if (row.follows !== undefined) row.watchdogMs ??= FOLLOWER_WATCHDOG_MS;
    if (chip !== 'piface') return { ...row, index, isOutput: direction === 'out' };
    if (index < 8) return { ...row, index, isOutput: true };
    // A PiFace's switches close to ground, and have no resistors of their own.
    return { ...row, index, isOutput: false, pullUp: true, invert: !row.invert };
  });
}
