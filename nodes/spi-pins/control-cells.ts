/** The line of an output's row that reads "follows soil: on at 30, off at 60". */
import { makeCell, type Cell, type CellOptions } from '../lib/red/editor/cells';
import { isEnvVar } from '../lib/red/editor/definition';
import { isBlank } from '../lib/settings/fields';
import { formatDuration } from '../lib/values/numbers';
import { FOLLOWER_WATCHDOG_MS } from './settings';
import './control-cells.css';

const LIST_ID = 'spi-pins-values';

function wordCell(options: CellOptions): Cell {
  const { node, column } = options;
  const words: Record<string, string> = {
    follows: node._('sentence.follows'),
    onAt: node._('sentence.onAt'),
    offAt: node._('sentence.offAt'),
  };
  const cell = makeCell(options);
  cell.element.addClass('spi-word').children('span').text(words[column]!);
  return cell;
}

/** `offered` gives the names of the values that it could follow. */
function followsCell(options: CellOptions, offered: () => string[]): Cell {
  const { node, data } = options;
  const cell = wordCell(options);
  const hint = $('<div class="spi-follows-hint">');
  cell.input.attr({ list: LIST_ID, placeholder: node._('sentence.nothing'), autocomplete: 'off' });
  const update = (): void => {
    const names = offered();
    const name = String(data.follows ?? '').trim();
    const isShown = name !== '' && !cell.element.hasClass('spi-hidden');
    const isStrange = names.length > 0 && !names.includes(name) && !isEnvVar(name);
    const copies = isBlank(data.onAt) && isBlank(data.offAt) ? node._('hint.copies') : '';
    // The names are not given to the catalog, which would read markers in them.
    const text = isStrange ? `${node._('hint.notWired')} ${names.join(', ')}` : copies;
    cell.element.parent().after(hint.text(isShown ? text : ''));
  };
  return { ...cell, update };
}

function timeCell(options: CellOptions, example: string): Cell {
  const { node, column, data } = options;
  const cell = makeCell(options);
  const update = (): void => {
    const hasDefault = column === 'watchdogMs' && !isBlank(data.follows);
    const like = node._('sentence.like', { time: example });
    cell.input.attr('placeholder', hasDefault ? formatDuration(FOLLOWER_WATCHDOG_MS) : like);
  };
  return { ...cell, update };
}

/** Makes the cells, and keeps the list that they offer in `form` up to date. */
export function controlCells(
  form: JQuery,
  offered: () => string[],
): Record<string, (options: CellOptions) => Cell> {
  const list = $('<datalist>').attr('id', LIST_ID).appendTo(form);
  const fill = (): void =>
    void list.empty().append(offered().map((name) => $('<option>').val(name)));
  form.on('focusin', `[list=${LIST_ID}]`, fill);
  return {
    follows: (options) => followsCell(options, offered),
    onAt: wordCell,
    offAt: wordCell,
    watchdogMs: (options) => timeCell(options, '30 s'),
    maxOnMs: (options) => timeCell(options, '10 min'),
    minOffMs: (options) => timeCell(options, '3 min'),
  };
}
