/** Reads a node's saved properties by its fields. The editor uses this file too. */
import { badConfig } from '../values/errors';
import { Invalid, isBlank } from './fields';
import type { FieldContext, Field, Fields, Saved, Settings, Translate } from './fields';

export function withDefaults(fields: Fields, config: Saved): Saved {
  const saved = { ...config };
  for (const [name, field] of Object.entries(fields)) {
    // Blank text that is to be sent as text must not turn into the default's property name.
    const isText =
      typeof saved[name] === 'string' &&
      saved[`${name}Type`] === 'str' &&
      field.types?.[0] === 'msg';
    if (isBlank(saved[name]) && !isText) saved[name] = field.default;
  }
  return saved;
}

/** Throws `Invalid`. */
export function readField<T>(field: Field<T>, name: string, context: FieldContext): T {
  const applies = field.applies?.(context.saved) ?? true;
  return field.parse(applies ? context.saved[name] : field.default, context);
}

/** A setting as errors name it: by its label in the form, and then its key in a flow file. */
export function nameSetting(name: string, translate?: Translate): string {
  const label = translate?.(`label.${name}`);
  if (!label || label.endsWith(`label.${name}`)) return `The setting ${name}`;
  return label.toLowerCase() === name.toLowerCase() ? label : `${label} (${name})`;
}

/** Throws SPI_BAD_CONFIG, naming the setting. */
export function readSettings<F extends Fields>(
  fields: F,
  config: Saved,
  bitsPerWord = 8,
  translate?: Translate,
): Settings<F> {
  const context = { saved: withDefaults(fields, config), bitsPerWord };
  const settings: Saved = {};
  for (const [name, field] of Object.entries(fields)) {
    try {
      settings[name] = readField(field, name, context);
    } catch (error) {
      if (!(error instanceof Invalid)) throw error;
      throw badConfig(error.sentence(nameSetting(name, translate), context.saved[name], translate));
    }
  }
  return settings as Settings<F>;
}
