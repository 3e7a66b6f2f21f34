/** Puts saved properties in a form so that saving it again leaves their meaning as it was. */
import type { EditorWidgetTypedInputType } from 'node-red';
import { Invalid, type FieldContext, type Field } from '../../settings/fields';
import { BYTES_TYPES } from '../../settings/typed-field';

/** The value as the runtime reads it; or as saved, if that is `${ENV_VAR}` or a mistake. */
export function shownValue(field: Field<unknown>, name: string, context: FieldContext): unknown {
  try {
    return field.parse(context.saved[name], context) ?? '';
  } catch (error) {
    if (!(error instanceof Invalid)) throw error;
    return context.saved[name];
  }
}

export function fillList(
  list: JQuery,
  choices: readonly string[],
  label: (value: string) => string,
  value: unknown,
): void {
  const add = (option: string, text: string): unknown =>
    $('<option>').val(option).text(text).appendTo(list);
  for (const option of choices) add(option, label(option));
  if (!choices.includes(String(value))) add(String(value), String(value));
  list.val(String(value));
}

export function fillCheckbox(checkbox: JQuery, value: unknown): void {
  if (typeof value === 'boolean') checkbox.prop('checked', value);
  // A checkbox would lose `${ENV_VAR}` on saving.
  else checkbox.attr('type', 'text').addClass('spi-flag').val(String(value));
}

/**
 * An input holds one line of text, while a flow file may hold a number, an array or several lines.
 * Those get the type under which their text means the same: the number 16 is not the hex text "16".
 */
function asOneLine(value: unknown, type: string, types: readonly string[]): [string, string] {
  const isLines = typeof value === 'string' && /[\r\n]/.test(value);
  if (typeof value === 'number' && BYTES_TYPES.includes(type) && types.includes('num')) {
    return [String(value), 'num'];
  }
  const needsJson =
    typeof value === 'object' ? BYTES_TYPES.includes(type) : isLines && type === 'str';
  if (needsJson && types.includes('json')) return [JSON.stringify(value), 'json'];
  // Node-RED's expression editor keeps line breaks as tabs.
  return [String(value).replace(/\r?\n/g, '\t'), type];
}

export function fillTypedInput(
  input: JQuery,
  typeField: JQuery,
  types: readonly string[],
  savedValue: unknown,
): void {
  const [value, type] = asOneLine(savedValue, String(typeField.val()), types);
  // A type given as `${ENV_VAR}` must be on the list to be kept.
  const unlisted = types.includes(type) ? [] : [{ value: type, label: '$' }];
  typeField.val(type);
  input.val(value);
  // typedInput copies its width from this attribute, or else fixes it in pixels.
  input.attr('style', 'width: calc(100% - 130px)');
  input.typedInput({ types: [...(types as EditorWidgetTypedInputType[]), ...unlisted], typeField });
}
