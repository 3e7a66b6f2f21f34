/** The settings that go with named readings. */
import { TOTAL_UNITS, totalUnitOf } from '../values/over-time';
import { readQuantity } from '../values/quantities';
import { readObject, isOneOf, isBlank, flag, decimal, integer, interval, Invalid } from './fields';
import { optional, text } from './fields';
import type { Saved, FieldContext, Field } from './fields';

const MAX_NAME_LENGTH = 100;

export const deadband = optional(decimal(0, 0));
export const heartbeatMs = interval;
export const decimals = optional(integer(0, 0, 12));
export const unit = optional(text(''));

/** A row's value outside these is a fault. `checkRange` applies them. */
export const validMin = optional(decimal(0));
export const validMax = optional<number>({
  default: '',
  parse(value: unknown, context: FieldContext): number {
    const max = decimal(0).parse(value, context);
    if (!(max <= readQuantity(context.saved.validMin))) return max;
    throw new Invalid('Use a number above the lowest valid value.', 'validRange');
  },
});

/** The name of a value, in a row of a list. */
export const rowName: Field<string> = {
  default: '',
  parse(value: unknown, context: FieldContext): string {
    const name = text('').parse(value, context);
    if (name !== '' && name.length <= MAX_NAME_LENGTH) return name;
    const max = MAX_NAME_LENGTH;
    throw new Invalid(`Give it a name of up to ${max} characters.`, 'rowName', { max });
  },
};

export const smoothMs = interval;
export const valuePorts = flag(false);

/** The name of a further value: the row's own, summed over time. */
export const total: Field<string | undefined> = {
  default: '',
  parse(value: unknown, context: FieldContext): string | undefined {
    if (isBlank(value)) return undefined;
    const { kind, unit } = context.saved;
    if (isOneOf(kind, 'mains') || totalUnitOf(String(unit).trim()))
      return rowName.parse(value, context);
    const units = TOTAL_UNITS;
    throw new Invalid(`Only a rate has a total. Give the row a Unit like ${units}.`, 'total', {
      units,
    });
  },
};

/** A row, or a value that a chip fixes, as far as its name, its tare and its total go. */
export interface ValueSettings {
  name: string;
  unit?: string | undefined;
  deadband?: number | undefined;
  smoothMs?: number | undefined;
  total?: string | undefined;
  reduce?: string | undefined;
  /** Where it is read. */
  channel?: number;
  against?: number | undefined;
  byte?: number;
}

export function fixedValues(names: readonly string[]): (ValueSettings & Saved)[] {
  return names.map((name) => ({ name, isFixed: true }));
}

/** New names for the values that a chip fixes: `{temperature: "kiln"}`. */
export function names(fixedOf: (saved: Saved) => readonly string[]): Field<Map<string, string>> {
  const parse = (value: unknown, context: FieldContext): Map<string, string> => {
    const given = isBlank(value) ? {} : readObject(value);
    const fixed = fixedOf(context.saved);
    const renames = Object.entries(given ?? {}).filter(([, name]) => !isBlank(name));
    if (!given || renames.some(([old]) => !fixed.includes(old))) {
      const list = fixed.join(', ') || '–';
      throw new Invalid(`Use an object that gives new names to some of: ${list}.`, 'names', {
        list,
      });
    }
    const parsed = new Map(renames.map(([old, name]) => [old, rowName.parse(name, context)]));
    if (new Set(fixed.map((old) => parsed.get(old) ?? old)).size === fixed.length) return parsed;
    throw new Invalid('Give each value a name of its own.', 'twinNames');
  };
  return { default: '', parse };
}
