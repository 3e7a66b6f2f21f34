/** The form's list of `inputs`: rows with presets, live values and calibration. */
import { isBlank, isOneOf, type Fields, type Saved } from '../../settings/fields';
import { holdsRows } from '../../settings/input-rows';
import type { Converter } from '../../values/input-row';
import { contextOf } from './definition';
import { elementFor, formOf } from './elements';
import { LiveView } from './live-codes';
import type { EditorNode } from './node';
import { pointsCell } from './points-cell';
import { fit, forNewUnit, placed, PRESETS, type Note, type Preset } from './presets';
import { prepareRows, type Row, type RowList } from './rows';
import './input-list.css';

/** Each function is given the node's properties as its form has them. */
export interface InputListOptions {
  converter(node: Saved): Converter | undefined;
  channels(node: Saved): number;
  /** The settings that must change for its samples to cover whole cycles of the mains. */
  wholeCycles(node: Saved): Saved;
  /** The chip's reference is seldom its supply, so a thermistor's row asks for that openly. */
  asksForSupply?: boolean;
}

const FIRST_LINE = ['channel', 'against', 'name', 'kind', 'unit'];
/** What a row of each kind cannot do without. */
const KIND_LINE = [
  ...['gain', 'offset', 'points'],
  ...['shuntOhms', 'min', 'max'],
  ...['ohms25', 'beta', 'seriesOhms', 'position'],
  ...['ampsPerVolt', 'mainsVolts'],
];
const MORE = [
  ...['decimals', 'deadband', 'smoothMs', 'validMin', 'validMax', 'total', 'reduce'],
  ...['powerFactor', 'floorAmps', 'supplyVolts', 'railIsFault', 'clamp', 'rmsPoints'],
];

function presetMenu(node: EditorNode, choose: (preset: Preset) => void): JQuery {
  const menu = $('<select class="spi-presets">').attr('aria-label', node._('preset.add'));
  $('<option value="">').text(node._('preset.add')).appendTo(menu);
  for (const { key } of PRESETS)
    $('<option>')
      .val(key)
      .text(node._(`preset.${key}`))
      .appendTo(menu);
  return menu.on('change', () => {
    const preset = PRESETS.find(({ key }) => key === menu.val());
    menu.val('');
    if (preset) choose(preset);
  });
}

function setInput(input: JQuery, value: unknown): void {
  if (typeof value === 'boolean') input.prop('checked', value).trigger('change');
  else input.val(String(value)).trigger('change');
}

/** Unfolds what a row is there for, or cannot be trusted without: a total, and a bridge's limits. */
function bringOut({ data, cells, element }: Row): void {
  const isBridge = data.kind === 'points' && !isBlank(data.against);
  const columns = ['total', ...(isBridge ? ['validMin', 'validMax'] : [])];
  const filled = columns.filter((column) => !isBlank(data[column]));
  if (filled.length === 0) return;
  $('<div class="spi-cells">')
    .append(filled.map((column) => cells.get(column)!.element))
    .insertAfter(element.children('.spi-cells').last());
}

class InputList {
  private readonly list: RowList;
  /** What the last part or kind that was chosen has changed, or lacks. */
  private readonly notes = $('<div class="spi-hint spi-preset-notes" aria-live="polite">');
  /** For each row's data, what a code was worth when each of its points got that code. */
  private readonly takenAt = new WeakMap<Saved, Map<string, number>>();

  constructor(
    private readonly node: EditorNode,
    private readonly fields: Fields,
    private readonly options: InputListOptions,
  ) {
    const live = new LiveView(node, fields);
    const kindLine = options.asksForSupply ? [...KIND_LINE, 'supplyVolts'] : KIND_LINE;
    this.list = prepareRows(node, fields, 'inputRows', {
      lines: [FIRST_LINE, kindLine],
      more: MORE.filter((column) => !kindLine.includes(column)),
      cells: { points: (cell) => pointsCell(cell, () => this.take(live, cell.data)) },
      // Rows may share a channel, so there is room for one even when none is free.
      fresh: (others) => placed({ kind: 'volts' }, others, Infinity)!,
      onRow: (row) => {
        bringOut(row);
        LiveView.addTo(row);
        this.followUnit(row);
        row.cells.get('kind')!.input.on('change', () => this.onKind(row));
      },
    });
    elementFor(node, 'inputRows')
      .after(this.notes)
      .find('.red-ui-editableList-addButton')
      .after(presetMenu(node, (preset) => this.addPart(preset)));
    void live.watch(() => this.list.rows());
    // The gain's list is filled by `prepareForm`, which is yet to run.
    queueMicrotask(() => {
      formOf(node).on('change input', () => this.markStalePoints());
      this.markStalePoints();
    });
  }

  private get saved(): Saved {
    return contextOf(this.node, this.fields).saved;
  }

  private async take(live: LiveView, data: Saved): Promise<number | undefined> {
    const row = this.list.rows().find((one) => one.data === data)!;
    const isRms = isOneOf(isBlank(data.reduce) ? this.saved.reduce : data.reduce, 'rms');
    const code = await live.take(row, isRms);
    this.takenAt.get(data)?.delete(String(code));
    if (code === undefined || !isRms) return code;
    setInput(row.cells.get('rmsPoints')!.input, true);
    return code;
  }

  private markStalePoints(): void {
    const worth = this.options.converter(this.saved)?.voltsPerCode;
    if (worth === undefined) return;
    for (const { data, cells } of this.list.rows()) {
      const points = Array.isArray(data.points) ? (data.points as unknown[]) : [];
      const codes = points.map((point) => [point].flat()[0]).filter((code) => !isBlank(code));
      const before = this.takenAt.get(data);
      const taken = new Map(codes.map(String).map((code) => [code, before?.get(code) ?? worth]));
      this.takenAt.set(data, taken);
      const isStale = [...taken.values()].some((one) => one !== worth);
      cells.get('points')!.element.children('.spi-stale').toggle(isStale);
    }
  }

  private followUnit(row: Row): void {
    const { data, cells } = row;
    let before = data.unit;
    cells.get('unit')!.input.on('change input', () => {
      const changes = forNewUnit(data, before);
      if (!changes) return;
      before = data.unit;
      const said = Object.entries(changes).map(([column, value]) => {
        setInput(cells.get(column)!.input, value);
        return `${this.node._(`column.${column}`)}: ${String(value)}`;
      });
      if (said.length > 0) this.tell([{ key: 'unit', values: { settings: said.join('; ') } }], row);
    });
  }

  private onKind(row: Row): void {
    const { data, cells } = row;
    // A saved row that names no `clamp` has it on. One that has no points yet starts without.
    if (data.kind === 'points' && data.points === undefined && data.clamp === undefined) {
      setInput(cells.get('clamp')!.input, false);
    }
    if (data.kind === 'mains') this.tell(this.change(this.options.wholeCycles(this.saved)), row);
  }

  private addPart(preset: Preset): void {
    const { list, options, saved } = this;
    // The row that a node starts with gives way to the first part.
    const isStarter =
      JSON.stringify(saved.inputRows) === JSON.stringify(this.fields.inputRows!.fresh);
    const others = isStarter ? [] : list.rows().map(({ data }) => data);
    const { row, changes, notes } = fit(preset, saved, others, (node) => ({
      node,
      converter: options.converter(node),
      channels: options.channels(node),
    }));
    if (!row) {
      const settings = this.describe(changes);
      return this.tell(notes.map(({ key, values }) => ({ key, values: { ...values, settings } })));
    }
    if (isStarter) list.clear();
    const sampling = row.kind === 'mains' && options.wholeCycles({ ...this.saved, ...changes });
    // The settings come first, as the row's points are codes at the new ones.
    const changed = this.change({ ...changes, ...sampling });
    list.add(row);
    const added = list.rows().at(-1)!;
    this.tell([...changed, ...notes], added);
    if (notes.some(({ key }) => key === 'supply')) {
      added.cells.get('supplyVolts')!.input.trigger('focus');
    }
  }

  /** Sets the node's own settings, and unfolds them. */
  private change(changes: Saved): Note[] {
    for (const [name, value] of Object.entries(changes)) {
      const input = elementFor(this.node, name);
      setInput(input, value);
      input.closest('details').prop('open', true);
    }
    const settings = this.describe(changes);
    return settings ? [{ key: 'changed', values: { settings } }] : [];
  }

  /** In the form's own words, like `Gain: × 128; Vref: 3.3`. */
  private describe(changes: Saved): string {
    const { node } = this;
    const shown = (name: string, value: unknown): string => {
      if (typeof value === 'boolean') return node._(value ? 'presetNote.on' : 'presetNote.off');
      const option = elementFor(node, name).children(`[value="${String(value)}"]`);
      return option.text() || String(value);
    };
    // A checkbox's label goes on to explain it.
    const label = (name: string): string => node._(`label.${name}`).split(/[:：]/)[0]!;
    return Object.entries(changes)
      .map(([name, value]) => `${label(name)}: ${shown(name, value)}`)
      .join('; ');
  }

  /** In the row that they are about. Notes without a row are a refusal. */
  private tell(notes: Note[], row?: Row): void {
    const lines = notes.map(({ key, values }) =>
      $('<div>').text(this.node._(`presetNote.${key}`, values)),
    );
    this.notes.empty().append(lines).toggleClass('spi-error', !row);
    if (row) row.element.children('.spi-cells').first().after(this.notes);
    else elementFor(this.node, 'inputRows').after(this.notes);
    if (lines.length > 0) (row?.element ?? this.notes)[0]!.scrollIntoView({ block: 'nearest' });
  }
}

/** For the field `inputRows`. Call it before `prepareForm`. */
export function prepareInputs(node: EditorNode, fields: Fields, options: InputListOptions): void {
  new InputList(node, fields, options);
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
