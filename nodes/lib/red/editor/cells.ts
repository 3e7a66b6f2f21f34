/** The cells of a row in a list: a small label over an input, made from the column's field. */
import { isBlank, type FieldContext, type Field, type Saved } from '../../settings/fields';
import { fillCheckbox, fillList, shownValue } from './fill';
import type { EditorNode } from './node';

export interface Cell {
  element: JQuery;
  /** What turns red. */
  input: JQuery;
  /** Brings the cell up to date with its field, which may have changed with the chip. */
  update?(field: Field<unknown>, context: FieldContext): void;
}

export interface CellOptions {
  node: EditorNode;
  column: string;
  field: Field<unknown>;
  /** The row as it will be saved. A cell writes to it, and then lets a change event rise. */
  data: Saved;
  context: FieldContext;
  /** For options that need no translation. Others use `option.VALUE`. */
  label: ((value: string) => string) | undefined;
}

/** A number is saved as a number where that loses nothing of what was typed. */
export function typedValue(text: string): string | number {
  return text.trim() !== '' && String(Number(text)) === text && isFinite(+text) ? +text : text;
}

export function captioned({ node, column }: CellOptions, input: JQuery, tag = '<label>'): JQuery {
  const caption = $('<span>').text(node._(`column.${column}`));
  return $(tag).addClass('spi-cell').attr('data-column', column).append(caption, input);
}

function listCell(options: CellOptions): Cell {
  const { node, column, data } = options;
  const input = $('<select>').on('change', () => void (data[column] = input.val()));
  const label =
    options.label ?? ((value: string): string => node._(`option.${value || 'default'}`));
  let listed = '';
  const update = (field: Field<unknown>, context: FieldContext): void => {
    const { choices = [] } = field;
    if (choices.join() === listed) return;
    listed = choices.join();
    fillList(input.empty(), choices, label, shownValue(field, column, context));
  };
  return { element: captioned(options, input), input, update };
}

function flagCell(options: CellOptions): Cell {
  const { column, field, data, context } = options;
  const input = $('<input type="checkbox">').on('change input', () => {
    data[column] = input.is(':checkbox') ? input.prop('checked') : input.val();
  });
  const shown = shownValue(field, column, context);
  // A column that does not apply to the row may be read as nothing.
  fillCheckbox(input, shown === '' ? context.saved[column] : shown);
  return { element: captioned(options, input).addClass('spi-cell-flag'), input };
}

function textCell(options: CellOptions): Cell {
  const { column, field, data } = options;
  const input = $('<input type="text">').on('change input', () => {
    const text = String(input.val());
    data[column] = column === 'name' ? text : typedValue(text);
  });
  // A bare 4 is milliseconds, which whoever meant minutes must see.
  input.on('blur', () => {
    if (column.endsWith('Ms') && Number(data[column]) > 0) input.val(`${Number(data[column])} ms`);
  });
  input.val(isBlank(data[column]) ? '' : String(data[column]));
  input.attr('placeholder', String(field.default));
  return { element: captioned(options, input), input };
}

export function makeCell(options: CellOptions): Cell {
  if (options.field.choices) return listCell(options);
  return typeof options.field.default === 'boolean' ? flagCell(options) : textCell(options);
}
