/** The form for `custom`. Its box has a `value`, so Node-RED saves it as the one `description`. */
import { elementFor } from '../../lib/red/editor/elements';
import type { EditorNode } from '../../lib/red/editor/node';
import { prepareRows, type RowList } from '../../lib/red/editor/rows';
import { Invalid, isBlank, isObject, text, type Saved } from '../../lib/settings/fields';
import { readList } from '../../lib/settings/rows-field';
import { parseSteps } from '../../lib/plan/steps';
import { replyLength } from '../../lib/plan/transaction';
import { readJson } from '../../lib/values/text';
import { parseDescription } from '../../chips/custom/description';
import { flagRows } from '../../chips/custom/flags';
import { valueRows, widthOf } from '../../chips/custom/values';
import { makeParts, type Part } from './parts';
import { prepareTrial } from './trial';

/** Like the row before it, and just behind it in the reply, as a second axis is. */
function nextRow(others: Saved[]): Saved {
  const last = others.at(-1);
  if (!last) return { name: 'value', byte: 0, type: 'uint8' };
  const byte = (Number(last.byte) || 0) + widthOf(last.type) / 8;
  // Nothing that is folded away is taken over, as it would change the value unseen.
  const { type, scale, unit } = last;
  const row = Object.entries({ name: `value${others.length + 1}`, byte, type, scale, unit });
  return Object.fromEntries(row.filter(([, cell]) => !isBlank(cell)));
}

/** Blank while the steps are wrong. */
function lengthOf(read: unknown): number | '' {
  try {
    return replyLength({ steps: parseSteps(read as unknown[], 'hex', 8) }) || '';
  } catch {
    return '';
  }
}

const asObject = (value: unknown): unknown => readJson(value) ?? value;

export class DescriptionForm {
  private readonly parts: Record<string, Part>;
  private readonly values: RowList;
  private readonly flags: RowList;
  private readonly json = $('#spi-sensor-json').hide();
  /** As saved or pasted, until an input is edited: the inputs cannot hold every mistake. */
  private verbatim: { value: unknown } | undefined;
  private isFilling = false;

  constructor(private readonly node: EditorNode) {
    const holder = elementFor(node, 'description');
    Object.defineProperty(holder[0], 'value', {
      get: () => this.value,
      set: () => {},
    });
    this.parts = makeParts(node);
    this.values = prepareRows(node, { values: valueRows, replyLength: text('') }, 'values', {
      lines: [['name', 'byte', 'type', 'scale', 'unit']],
      more: [
        'shift',
        'bits',
        'offset',
        'validMin',
        'validMax',
        'clips',
        'decimals',
        'deadband',
        'smoothMs',
        'total',
        'reduce',
      ],
      labels: { type: String },
      fresh: nextRow,
    });
    this.flags = prepareRows(node, { flags: flagRows, replyLength: text('') }, 'flags', {
      lines: [
        ['byte', 'bit', 'when', 'effect'],
        ['means', 'value'],
      ],
    });
    this.fill(node.description ?? '');
    holder.on('input change', (event: JQuery.TriggeredEvent) => this.onEdit(event));
    $('#spi-sensor-copy').on('click', () => this.showJson(true));
    $('#spi-sensor-paste').on('click', () => this.showJson(false));
    prepareTrial(node, () => this.value);
  }

  /** The runtime's own words, which name the part and the row, and quote what is wrong. */
  showProblem(): void {
    let problem = '';
    try {
      if (!isBlank(this.value)) parseDescription(this.value);
    } catch (error) {
      if (!(error instanceof Invalid)) throw error;
      problem = error.message;
    }
    $('#spi-sensor-problem').text(problem);
  }

  private get value(): unknown {
    if (this.verbatim) return this.verbatim.value;
    const entries = Object.entries(this.parts)
      .map(([key, part]) => [key, part.get()] as const)
      .filter(([, value]) => value !== undefined);
    const values = this.values.rows().map(({ data }) => ({ ...data }));
    const flags = this.flags.rows().map(({ data }) => ({ ...data }));
    return { ...Object.fromEntries(entries), values, ...(flags.length > 0 && { flags }) };
  }

  private get text(): string {
    const object = asObject(this.value);
    return typeof object === 'string' ? object : JSON.stringify(object, undefined, 2);
  }

  private fill(value: unknown): void {
    this.verbatim = { value };
    const object = asObject(value);
    if (isObject(object) || isBlank(value)) {
      const saved = isObject(object) ? object : {};
      this.isFilling = true;
      for (const [key, part] of Object.entries(this.parts)) part.set(saved[key]);
      elementFor(this.node, 'values').find('ol').editableList('empty');
      for (const row of readList(saved.values) ?? []) this.values.add(row);
      this.flags.clear();
      for (const row of readList(saved.flags) ?? []) this.flags.add(row);
      if (this.flags.rows().length > 0) $('#spi-sensor-flags').prop('open', true);
      this.isFilling = false;
    } else if (!this.json.is(':visible')) this.json.val(this.text).show();
    this.measure();
  }

  private measure(): void {
    elementFor(this.node, 'replyLength').val(lengthOf(this.parts.read!.get()));
  }

  private onEdit({ target, type }: JQuery.TriggeredEvent): void {
    // Node-RED fires a change at the box itself when the form opens.
    if (this.isFilling || elementFor(this.node, 'description').is(target as Element)) return;
    // A change also comes when an input is left, which may be by a click on a button.
    if (type === 'input') $('#spi-sensor-trial').empty();
    if (!this.json.is(target as Element)) {
      this.verbatim = undefined;
      this.measure();
      this.json.val(this.text);
    } else if (type === 'input') this.fill(asObject(this.json.val()));
  }

  /** Selected, so that a paste replaces it. A page on plain HTTP may not read the clipboard. */
  private showJson(copies: boolean): void {
    this.json.val(this.text).show().trigger('focus').trigger('select');
    const note = $('<div class="spi-hint">').appendTo($('#spi-sensor-trial').empty());
    if (!copies) note.text(this.node._('json.pasteHere'));
    else if (document.execCommand('copy')) note.text(this.node._('json.copied'));
  }
}
