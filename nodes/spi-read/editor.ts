import { contextOf, flowDefaults, labelStyle } from '../lib/red/editor/definition';
import { deviceOf, isOneWay } from '../lib/red/editor/device';
import type { EditorNode } from '../lib/red/editor/node';
import { prepareForm } from '../lib/red/editor/form';
import { pickLine } from '../lib/red/editor/line-picker';
import { rowOf } from '../lib/red/editor/elements';
import { checkReplies, countBytes, previewBytes, sourceOf } from '../lib/red/editor/preview';
import { summarise } from '../lib/red/editor/preview';
import { isBlank, type FieldContext } from '../lib/settings/fields';
import { readDuration, readWhole } from '../lib/values/quantities';
import { fields } from './settings';

/** NaN unless the length is a good constant. */
function lengthOf(context: FieldContext): number {
  return sourceOf('length', context) ? NaN : readWhole(context.saved.length, 'bytes');
}

function describe(node: EditorNode, context: FieldContext): string {
  const amount = countBytes(node, sourceOf('length', context) ?? (lengthOf(context) || 0));
  const command = summarise(node, 'command', context);
  const read = command ? node._('titleWith', { amount, command }) : node._('title', { amount });
  const { readyLine, intervalMs } = context.saved;
  if (!isBlank(readyLine)) return node._('titleOn', { read, line: String(readyLine) });
  // An inject node marks a repeat with the same arrow.
  return isBlank(intervalMs) || readDuration(intervalMs) === 0 ? read : `${read} ↻`;
}

function showHints(node: EditorNode, context: FieldContext): void {
  previewBytes(node, 'command', context);
  checkReplies(node, context.saved.output, [[lengthOf(context) || 0, context.bitsPerWord]]);
  rowOf(node, 'fill').toggle(
    !isOneWay(deviceOf(context.saved)) || Number(context.saved.fill) !== 0,
  );
}

RED.nodes.registerType('spi-read', {
  category: 'SPI',
  color: '#9fc6d9',
  icon: 'spi-read.svg',
  inputs: 1,
  outputs: 1,
  defaults: flowDefaults(fields),
  paletteLabel: 'spi read',
  label(this: EditorNode): string {
    return this.name || describe(this, contextOf(this, fields));
  },
  labelStyle,
  oneditprepare(this: EditorNode): void {
    prepareForm(this, fields, { onChange: (context) => showHints(this, context) });
    pickLine(this, 'readyLine', 'ready');
  },
});
