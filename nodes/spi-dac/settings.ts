import type { Level } from '../chips/dacs/driver';
import { CHANNELS, MAX_SUPPLY_VOLTS, MCP4XXX } from '../chips/dacs/mcp4xxx/mcp4xxx';
import { ChipList } from '../lib/chip/definition';
import { choice, decimal, flag, Invalid, isOneOf, onlyIf, optional } from '../lib/settings/fields';
import { text } from '../lib/settings/fields';
import type { FieldContext, Field, Saved } from '../lib/settings/fields';
import { readSettings } from '../lib/settings/read-settings';
import { safeOnStop, watchdogMs } from '../lib/settings/output-fields';
import { SpiError } from '../lib/values/errors';
import { readQuantity, type Unit } from '../lib/values/quantities';
import { cureFor, INPUTS, KNOWN_UNITS, limitsOf, rangeOf, readIn, readLevel } from './levels';
import type { Range } from './levels';

export const CHIPS = new ChipList(MCP4XXX, 'mcp4921');

const isScaled = ({ input }: Saved): boolean => isOneOf(input, 'scaled');
const hasVrefPin = (saved: Saved): boolean => CHIPS.of(saved).ownVref === undefined;
const needsVref = (saved: Saved): boolean => hasVrefPin(saved) && isOneOf(saved.input, 'volts');

const channels = choice([...CHANNELS, 'msg'] as const);
const channel: typeof channels = {
  ...channels,
  parse(value: unknown, context: FieldContext): ReturnType<typeof channels.parse> {
    const chosen = channels.parse(value, context);
    if (chosen !== 'b' || CHIPS.find(context.saved.chip)?.channels.length !== 1) return chosen;
    throw new Invalid('This chip has only channel A. Choose that, or another chip.', 'onlyA');
  },
};

/** The Unit, or failing that the one which an end of the scale was typed with, as in `20 mA`. */
function unitOf(saved: Saved): string {
  const isTypedWith = (known: Unit): boolean =>
    [saved.scaleMin, saved.scaleMax].some(
      (end) => Number.isNaN(readQuantity(end)) && !Number.isNaN(readQuantity(end, known)),
    );
  return String(saved.unit).trim() || (KNOWN_UNITS.find(isTypedWith) ?? '');
}

const unit: Field<string> = {
  default: '',
  parse(value: unknown, context: FieldContext): string {
    return text('').parse(value, context) || unitOf(context.saved);
  },
};

function scaleEnd(fallback: number, otherEnd?: string): Field<number> {
  const parse = (value: unknown, { saved }: FieldContext): number => {
    if (!isScaled(saved)) return fallback;
    const end = readIn(value, unitOf(saved));
    if (!Number.isFinite(end)) throw new Invalid('Use a number, in the Unit.', 'scaleEnd');
    if (!otherEnd || end !== readIn(saved[otherEnd], unitOf(saved))) return end;
    throw new Invalid('The two ends of the scale must differ.', 'sameEnds');
  };
  return onlyIf(isScaled, { default: fallback, parse });
}

const rangeFields = {
  chip: CHIPS.field,
  input: { ...choice(INPUTS), fresh: 'volts' },
  vref: onlyIf(needsVref, decimal(3.3, 0.01, MAX_SUPPLY_VOLTS, 'V')),
  gain: choice(['1', '2'] as const),
  unit: onlyIf(isScaled, unit),
  scaleMin: scaleEnd(0),
  scaleMax: scaleEnd(10, 'scaleMin'),
};

/** Undefined while a setting that the range depends on is at fault, which that setting reports. */
export function savedRange(saved: Saved): Range | undefined {
  // Only these: the editor watches which properties a field reads.
  const own = Object.keys(rangeFields).map((name) => [name, saved[name]] as const);
  try {
    const settings = readSettings(rangeFields, Object.fromEntries(own));
    return rangeOf(CHIPS.of(settings), settings);
  } catch (error) {
    if (error instanceof SpiError) return undefined;
    throw error;
  }
}

const safe: Field<Level | undefined> = {
  default: '',
  parse(value: unknown, { saved }: FieldContext): Level | undefined {
    const range = savedRange(saved);
    const level = range && readLevel(value, range);
    if (level || !range) return level;
    if (range.input === 'raw') throw new Invalid(cureFor(range), 'integer', limitsOf(range));
    throw new Invalid(cureFor(range), 'decimal', limitsOf(range));
  },
};

export const fields = {
  ...rangeFields,
  channel,
  ...CHIPS.ownFields(),
  safe: optional(safe),
  safeOnStop,
  safeOnFault: { ...flag(false), fresh: true },
  watchdogMs,
};
