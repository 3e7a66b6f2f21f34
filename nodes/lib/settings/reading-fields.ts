/** The settings that go with named readings. */
import { readQuantity } from '../values/quantities';
import { decimal, integer, interval, Invalid, optional, text } from './fields';
import type { FieldContext, Field } from './fields';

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
