/** A form's list of the node's values, with their names and buttons, and an output for each. */
import type { EditorNodeDef } from 'node-red';
import { readObject, isBlank, isObject, type Fields, type Saved } from '../../settings/fields';
import { withDefaults } from '../../settings/read-settings';
import type { ErrorSummary } from '../../values/errors';
import { readSwitch } from '../../values/switches';
import { contextOf, isEnvVar } from './definition';
import { elementFor, formOf } from './elements';
import type { EditorNode } from './node';
import './values.css';

/** A value that a node sends, as far as a form that may be half filled in can tell. */
export interface ListedValue {
  name: string;
  /** What the chip calls it, if the chip fixes it. */
  fixed?: string;
  buttons: ('tare' | 'reset')[];
}

/** The definition of a node whose values other forms can offer. */
export type NodeWithValues = EditorNodeDef<Saved> & { valueNames(index: number): string[] };

export type ListValues = (saved: Saved) => ListedValue[];

/** For a node that measures, from its rows or from the values that its chip fixes. */
export function measuredValues(valuesOf: (saved: Saved) => Saved[]): ListValues {
  return (saved) =>
    valuesOf(saved).flatMap(({ name, total, isFixed }) => {
      const own = String(name ?? '').trim();
      const given = isFixed ? readObject(saved.names)?.[own] : undefined;
      const value = { name: isBlank(given) ? own : String(given).trim() };
      return [
        { ...value, ...(isFixed === true && { fixed: own }), buttons: ['tare', 'reset'] },
        ...(isBlank(total) ? [] : [{ name: String(total).trim(), buttons: ['reset' as const] }]),
      ];
    });
}

function portsOf(saved: Saved, list: ListValues): string[] {
  return readSwitch(saved.valuePorts) === false ? [] : list(saved).map(({ name }) => name);
}

/** A node's `outputLabels`. */
export function portLabels(fields: Fields, list: ListValues): (index: number) => string {
  return function (this: EditorNode, index: number): string {
    const ports = portsOf(withDefaults(fields, this), list);
    return index === 0 && ports.length > 0 ? this._('values.all') : (ports[index - 1] ?? '');
  };
}

/** A node's `valueNames`: what each of its outputs sends, for the forms of nodes that it is wired to. */
export function portValues(fields: Fields, list: ListValues): (index: number) => string[] {
  return function (this: EditorNode, index: number): string[] {
    const names = list(withDefaults(fields, this)).map(({ name }) => name);
    return index === 0 ? names : names.slice(index - 1, index);
  };
}

/**
 * Where each old output goes, as Node-RED's editor takes it: -1 for one that is gone, and a key
 * that is no number for one that is new. A wire follows its value's name, or a rename in its place.
 */
function portMap(before: string[], now: string[], count: number): Saved {
  const moved = Array.from({ length: count - 1 }, (_, at) => {
    const name = before[at];
    if (name !== undefined && now.includes(name)) return now.indexOf(name);
    return at < now.length && !before.includes(now[at]!) ? at : -1;
  });
  const added = [...now.keys()].filter((at) => !moved.includes(at));
  return Object.fromEntries([
    [0, 0],
    ...moved.map((to, at) => [at + 1, to < 0 ? -1 : to + 1]),
    ...added.map((at) => [`new${at}`, at + 1]),
  ]) as Saved;
}

async function press(node: EditorNode, verb: string, name: string): Promise<string | undefined> {
  try {
    const { error } = (await $.ajax({
      url: 'spidev/zero',
      method: 'POST',
      contentType: 'application/json',
      data: JSON.stringify({ node: node.id, [verb]: name }),
      timeout: 30_000,
    })) as { error?: ErrorSummary };
    return error?.code === 'SPI_BAD_CONFIG' ? node._('values.deploy') : error?.message;
  } catch (error) {
    const { status } = error as JQuery.jqXHR;
    return status === 401 || status === 403 ? node._('values.refused') : node._('values.silent');
  }
}

class ValueList {
  private readonly names: Saved;
  private readonly note = $('<div class="spi-hint" role="status">');
  private values: ListedValue[] = [];
  private shown = '';

  constructor(
    private readonly node: EditorNode,
    private readonly holder: JQuery,
  ) {
    const saved = node.names ?? '';
    const savedNames = readObject(saved) ?? {};
    this.names = { ...savedNames };
    const current = (): Saved =>
      // A name outlasts a look at another chip, but is saved only with a chip that has its value.
      Object.fromEntries(Object.entries(this.names).filter(([old]) => this.mayRename(old)));
    // Node-RED takes any other object for a change.
    const isUntouched = (): boolean => JSON.stringify(current()) === JSON.stringify(savedNames);
    Object.defineProperty(holder[0], 'value', {
      get: () => (isUntouched() ? saved : Object.keys(current()).length > 0 ? current() : ''),
      set: () => {},
    });
    holder.after(this.note);
  }

  show(values: ListedValue[]): void {
    this.values = values;
    this.holder.closest('.form-row').toggle(values.length > 0);
    // Typing a new name must not take the focus away.
    const key = JSON.stringify(values.map(({ fixed, name, buttons }) => [fixed ?? name, buttons]));
    if (key === this.shown) return;
    this.shown = key;
    this.holder.empty().append(values.map((value, at) => this.line(value, at)));
  }

  /** Until the list is first shown, any name may be in use. */
  private mayRename(old: string): boolean {
    return this.shown === '' || this.values.some(({ fixed }) => fixed === old);
  }

  private line({ name, fixed, buttons }: ListedValue, at: number): JQuery {
    const line = $('<div class="spi-value">').append($('<span>').text(fixed ?? name));
    if (fixed) line.append(this.nameInput(fixed));
    return line.append(buttons.map((verb) => this.button(verb, at)));
  }

  private nameInput(fixed: string): JQuery {
    const input = $('<input type="text">').val(String(this.names[fixed] ?? ''));
    const label = this.node._('values.rename');
    return input
      .attr({ placeholder: label, 'aria-label': `${fixed}: ${label}` })
      .on('change input', () => {
        if (isBlank(input.val())) delete this.names[fixed];
        else this.names[fixed] = input.val();
      });
  }

  private button(verb: 'tare' | 'reset', at: number): JQuery {
    const { node, note } = this;
    const isUntare = verb === 'reset' && this.values[at]!.buttons.includes('tare');
    const label = { tare: node._('values.tare'), reset: node._('values.reset') }[verb];
    const button = $('<button type="button" class="red-ui-button red-ui-button-small">');
    const run = async (): Promise<void> => {
      const { name } = this.values[at]!;
      note.text('');
      const error = await press(node, verb, name);
      note.text(error ?? `${name}: ${node._('values.done')}`).toggleClass('spi-error', !!error);
    };
    return button.text(isUntare ? node._('values.untare') : label).on('click', () => void run());
  }
}

/**
 * For the fields `names` and `valuePorts`, in `<div id="node-input-names">` and a hidden
 * `<input id="node-input-outputs">`. Call it before `prepareForm`.
 */
export function prepareValues(node: EditorNode, fields: Fields, list: ListValues): void {
  const before = portsOf(withDefaults(fields, node), list);
  const count = Number(node.outputs) || 1;
  const shown = new ValueList(node, elementFor(node, 'names').addClass('spi-values'));
  const refresh = (): void => {
    const { saved } = contextOf(node, fields);
    shown.show(list(saved).filter(({ fixed, buttons }) => fixed || buttons.length > 0));
    // The values of such a node are known only at deploy, so its outputs stay as they are.
    const lists = [saved.chip, saved.output, saved.inputRows, saved.description, saved.pins];
    const isKnown = readSwitch(saved.valuePorts) === false || !lists.some(isEnvVar);
    const map = isKnown ? portMap(before, portsOf(saved, list), count) : count;
    elementFor(node, 'outputs').val(isObject(map) ? JSON.stringify(map) : map);
  };
  formOf(node).on('change input', refresh);
  // The lists that the values depend on are filled by `prepareForm`, which is yet to run.
  queueMicrotask(refresh);
}
