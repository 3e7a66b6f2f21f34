/**
 * Edits a field made by `rows`, in `<div class="form-row"><div id="node-input-NAME"></div></div>`.
 * The div has a `value`, so that Node-RED validates and saves the list like any other input.
 */
import type { FieldContext, Field, Fields, Saved } from '../../settings/fields';
import { readList, rowContext, type CellFault, type RowsField } from '../../settings/rows-field';
import { makeCell, type Cell, type CellOptions } from './cells';
import { contextOf, ifKnown, isEnvVar } from './definition';
import { formOf, elementFor, markEditing } from './elements';
import type { EditorNode } from './node';
import './rows.css';

export interface Row {
  /** The row as it will be saved. */
  data: Saved;
  element: JQuery;
  cells: Map<string, Cell>;
}

export interface RowsOptions {
  /** The columns, line by line. One that the field lacks is left out. */
  lines: string[][];
  /** Columns that are folded away under "More options". */
  more?: string[];
  /** Labels for the options of a column, where they need no translation. */
  labels?: Record<string, (value: string) => string>;
  /** Makes the cells of columns that need more than an input. */
  cells?: Record<string, (options: CellOptions) => Cell>;
  /** What the add button adds. */
  fresh?(others: Saved[]): Saved;
  /** A row has been made, and may be added to. */
  onRow?(row: Row): void;
}

export interface RowList {
  rows(): Row[];
  add(data: Saved): void;
  clear(): void;
}

/**
 * Node-RED's search indexes every text of a node in a plain object. For a row named `__proto__` that
 * puts the node on Object.prototype, after which no dialog can be closed.
 */
function mendSearchIndex({ id }: EditorNode): void {
  if (Object.keys(Object.prototype).includes(id)) delete (Object.prototype as Saved)[id];
}
for (const event of ['nodes:add', 'nodes:change']) RED.events.on(event, mendSearchIndex);

function makeCells(
  node: EditorNode,
  row: Row,
  columns: Fields,
  context: FieldContext,
  options: RowsOptions,
): void {
  const { data, element, cells } = row;
  const line = (names: string[]): JQuery => {
    const box = $('<div class="spi-cells">');
    for (const column of names) {
      const field = columns[column];
      if (!field) continue;
      const label = options.labels?.[column];
      const make = options.cells?.[column] ?? makeCell;
      const cell = make({ node, column, field, data, context, label });
      cells.set(column, cell);
      box.append(cell.element);
    }
    return box;
  };
  element.append(options.lines.map(line));
  if (options.more) {
    const summary = $('<summary>').text(node._('label.more'));
    $('<details>').append(summary, line(options.more)).appendTo(element);
  }
  element.append('<div class="spi-entry-faults">');
}

function showRow(
  node: EditorNode,
  row: Row,
  columns: Fields,
  context: FieldContext,
  faults: CellFault[],
): void {
  const notes = row.element.children('.spi-entry-faults').empty();
  for (const [column, cell] of row.cells) {
    const field: Field<unknown> | undefined = columns[column];
    const applies = ifKnown(context, ({ saved }) => field?.applies?.(saved));
    cell.element.toggleClass('spi-hidden', !field || applies === false);
    if (field) cell.update?.(field, context);
    const fault = faults.find((one) => one.column === column);
    const isWrong = fault !== undefined && !isEnvVar(row.data[column]);
    cell.input.toggleClass('input-error', isWrong);
    if (!isWrong) continue;
    const cure = node._(`invalid.${fault.cause.key}`, fault.cause.values);
    notes.append($('<div>').text(`${node._(`column.${column}`)}: ${cure}`));
    cell.element.closest('details', row.element[0]!).prop('open', true);
  }
  const more = row.element.children('details');
  more.toggle(more.find('.spi-cell:not(.spi-hidden)').length > 0);
}

/** Call it before `prepareForm`. */
export function prepareRows(
  node: EditorNode,
  fields: Fields,
  name: string,
  options: RowsOptions,
): RowList {
  markEditing(node);
  const field = fields[name] as RowsField;
  const holder = elementFor(node, name).addClass('spi-entries');
  const list = $('<ol>').appendTo(holder);
  const rows = (): Row[] =>
    list
      .find('.spi-entry')
      .toArray()
      .map((item) => $(item).data('row') as Row);
  const current = (): Saved[] => rows().map(({ data }) => ({ ...data }));

  // What is no list, such as `${ENV_VAR}`, is kept until a row is added. So is a list's JSON text.
  const saved = node[name] ?? field.default;
  const savedRows = readList(saved) ?? [];
  const isUntouched = (): boolean => JSON.stringify(current()) === JSON.stringify(savedRows);
  Object.defineProperty(holder[0], 'value', {
    get: () => (isUntouched() ? saved : current()),
    set: () => {},
  });
  if (isEnvVar(saved)) holder.prepend($('<code>').text(String(saved)));

  let isFilled = false;
  const changed = (): void => void (isFilled && holder.trigger('change'));
  list.editableList({
    sortable: true,
    removable: true,
    scrollOnAdd: false,
    addItem(element: JQuery, _index: number, item: { data?: Saved }): void {
      const data = item.data ?? options.fresh?.(current()) ?? {};
      const row = { data, element, cells: new Map<string, Cell>() };
      const context = contextOf(node, fields);
      const columns = field.columns(context.saved);
      makeCells(node, row, columns, rowContext(columns, data, context), options);
      element.addClass('spi-entry').data('row', row);
      options.onRow?.(row);
      changed();
    },
    removeItem: changed,
    sortItems: changed,
  });
  const add = (data: Saved): void =>
    void list.editableList('addItem', { data: structuredClone(data) });
  savedRows.forEach(add);
  isFilled = true;

  const refresh = (): void => {
    const context = contextOf(node, fields);
    const columns = field.columns(context.saved);
    const faults = ifKnown(context, (known) => field.faults(current(), known));
    for (const [at, row] of rows().entries()) {
      const own = (faults ?? []).filter((fault) => fault.row === at);
      showRow(node, row, columns, rowContext(columns, row.data, context), own);
    }
  };
  formOf(node).on('change input', refresh);
  // The lists that columns depend on are filled by `prepareForm`, which is yet to run.
  queueMicrotask(refresh);
  return { rows, add, clear: () => void list.editableList('empty') };
}
