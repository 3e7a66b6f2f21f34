/** The settings that go with named readings. */
import { decimal, integer, interval, Invalid, optional, text } from './fields';
import type { FieldContext, Field } from './fields';

const MAX_NAME_LENGTH = 100;

export const deadband = optional(decimal(0, 0));
export const heartbeatMs = interval;
export const decimals = optional(integer(0, 0, 12));
export const unit = optional(text(''));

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
