/** The form's list of `inputs`: rows with presets, live values and calibration. */
import type { Converter } from '../../values/inputs';
import type { Fields, Saved } from '../../settings/fields';
import { holdsRows } from '../../settings/input-rows';
import { contextOf } from './definition';
import { elementFor } from './elements';
import { LiveView } from './live-codes';
import type { EditorNode } from './node';
import { pointsCell } from './points-cell';
import { PRESETS, type Preset } from './presets';
import { prepareRows, type RowList } from './rows';
import './input-list.css';

export interface InputListOptions {
  /** The converter that the form describes, for presets. Without it, the last live one is taken. */
  converter?(node: Saved): Converter | undefined;
}

const LINES = [
  ['channel', 'against', 'name', 'kind', 'unit'],
  [
    'gain',
    'offset',
    'points',
    'shuntOhms',
    'min',
    'max',
    'ohms25',
    'beta',
    'seriesOhms',
    'position',
  ],
];
const MORE = ['decimals', 'deadband', 'smoothMs', 'total', 'reduce', 'supplyVolts', 'clamp'];

/** On the first channel that is free, and under a name that is. */
function placed(row: Saved, others: Saved[]): Saved {
  const isTaken = (column: string, value: unknown): boolean =>
    others.some((other) => String(other[column]) === String(value));
  let channel = 0;
  while (isTaken('channel', channel)) channel++;
  const base = String(row.name ?? `input${channel}`);
  let name = base;
  for (let count = 2; isTaken('name', name); count++) name = `${base}${count}`;
  return { channel, ...row, name };
}

function presetMenu(node: EditorNode, choose: (preset: Preset) => void): JQuery {
  const menu = $('<select class="spi-presets">').attr('aria-label', node._('preset.add'));
  $('<option value="">').text(node._('preset.add')).appendTo(menu);
  for (const { key } of PRESETS)
    $('<option>')
      .val(key)
      .text(node._(`preset.${key}`))
      .appendTo(menu);
  return menu.on('change', (): void => {
    const preset = PRESETS.find(({ key }) => key === menu.val());
    menu.val('');
    if (preset) choose(preset);
  });
}

function raiseSampling(node: EditorNode, { sampling }: Preset): void {
  const [samples, rate] = [elementFor(node, 'samples'), elementFor(node, 'rateHz')];
  if (!sampling || Number(samples.val()) > 1) return;
  // A rate that is a list is the chip's own, and stays.
  if (rate.is('input') && rate.val() === '') rate.val(sampling.rateHz);
  samples.val(sampling.samples).trigger('change').closest('details').prop('open', true);
}

/** For the field `inputRows`. Call it before `prepareForm`. */
export function prepareInputs(
  node: EditorNode,
  fields: Fields,
  options: InputListOptions = {},
): void {
  const live = new LiveView(node, fields);
  const take = (data: Saved): Promise<number | undefined> =>
    live.take(list.rows().find((row) => row.data === data)!);
  const list: RowList = prepareRows(node, fields, 'inputRows', {
    lines: LINES,
    more: MORE,
    cells: {
      points: (options) => pointsCell(options, () => take(options.data)),
    },
    fresh: (others) => placed({ kind: 'volts' }, others),
    onRow: ({ element }) => void element.children('details').before('<div class="spi-live">'),
  });

  const codeAt = (volts: number): number | '' => {
    const converter = options.converter?.(contextOf(node, fields).saved) ?? live.converter;
    return converter ? Math.min(Math.round(volts / converter.voltsPerCode), converter.maxCode) : '';
  };
  const menu = presetMenu(node, (preset) => {
    // The row that a node starts with gives way to the first part.
    const isStarter =
      JSON.stringify(elementFor(node, 'inputRows').val()) ===
      JSON.stringify(fields.inputRows!.fresh);
    if (isStarter) list.clear();
    const others = list.rows().map(({ data }) => data);
    list.add(placed(preset.row(codeAt), others));
    raiseSampling(node, preset);
  });
  elementFor(node, 'inputRows').find('.red-ui-editableList-addButton').after(menu);
  void live.watch(() => list.rows());
}

type Loaded = Saved & { _config?: { inputs?: string } };

/**
 * Lets the editor load a flow file that calls the rows `inputs`. Call it after `registerType`.
 * Node-RED makes a number of ports of that property, but keeps its JSON in `_config` if the
 * defaults have it. As it is not enumerable there, it is neither validated nor saved.
 */
export function adoptInputs(type: string): void {
  Object.defineProperty(RED.nodes.getType(type).defaults, 'inputs', { value: { value: 1 } });
  RED.events.on('nodes:add', (added: Loaded & { __node__?: Loaded }) => {
    // The editor's proxy refuses any change to a node of a locked flow.
    const node = added.__node__ ?? added;
    if (node.type !== type || node._config?.inputs === undefined) return;
    const inputs: unknown = JSON.parse(node._config.inputs);
    // Undo adds a deleted node again, and must not bring the file's rows back over edited ones.
    delete node._config.inputs;
    if (holdsRows(inputs)) node.inputRows = inputs;
    node.inputs = 1;
  });
}
