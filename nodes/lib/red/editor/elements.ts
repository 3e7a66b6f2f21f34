/** Finds and reads the inputs of a node's open form. */
import type { Fields, Saved } from '../../settings/fields';
import type { EditorNode } from './node';

const OWNER = 'spi-node';

function isConfig(node: EditorNode): boolean {
  return node.type === 'spi-device';
}

export function elementFor(node: EditorNode, name: string): JQuery {
  return $(`#${isConfig(node) ? 'node-config-input' : 'node-input'}-${name}`);
}

export function formOf(node: EditorNode): JQuery {
  return elementFor(node, 'name').closest('form');
}

/** Other nodes of the same type are validated too while a form is open, and must not read it. */
export function markEditing(node: EditorNode): void {
  formOf(node).data(OWNER, node.id);
}

export function isEditing(node: EditorNode): boolean {
  return formOf(node).data(OWNER) === node.id;
}

export function readForm(node: EditorNode, fields: Fields): Saved {
  const values: Saved = {};
  for (const name of ['device', ...Object.keys(fields)]) {
    const input = elementFor(node, name);
    if (input.length > 0)
      values[name] = input.is(':checkbox') ? input.prop('checked') : input.val();
  }
  return values;
}

export function rowOf(node: EditorNode, name: string): JQuery {
  return elementFor(node, name).closest('.form-row');
}

/** Sets the remark under an input. An empty one takes no room. */
export function showHint(node: EditorNode, name: string, text: string, isError = false): void {
  const row = rowOf(node, name);
  if (row.children('.spi-remark').length === 0) row.append('<div class="spi-hint spi-remark">');
  row
    .children('.spi-remark')
    .text(text)
    .toggleClass('spi-error', isError && text !== '');
}

/** Says under an input why it is red, above any remark. */
export function addFault(node: EditorNode, name: string, text: string): void {
  const row = rowOf(node, name);
  const fault = $('<div class="spi-hint spi-error spi-fault">').text(text).appendTo(row);
  row.children('.spi-hint').first().not(fault).before(fault);
}
