import { pifaceRows, readPifacePin } from '../chips/pins/mcp23s/piface';
import { readPin } from '../chips/pins/pin-chip';
import { contextOf, flowDefaults, labelStyle } from '../lib/red/editor/definition';
import { prepareForm } from '../lib/red/editor/form';
import { showHint } from '../lib/red/editor/elements';
import { pickLine } from '../lib/red/editor/line-picker';
import type { EditorNode } from '../lib/red/editor/node';
import { prepareRows } from '../lib/red/editor/rows';
import { portLabels, prepareValues, type ListedValue } from '../lib/red/editor/values';
import { isOneOf, type Saved } from '../lib/settings/fields';
import { withDefaults } from '../lib/settings/read-settings';
import { readList } from '../lib/settings/rows-field';
import { CHIPS, fields } from './settings';

/** The first pin that no row has, spelled as on the chip, with the direction of the last row. */
function freshRow(node: Saved, others: Saved[]): Saved {
  const isPiface = node.chip === 'piface';
  const used = others.map(({ pin, direction }) =>
    isPiface ? readPifacePin(pin, direction) : readPin(pin),
  );
  let index = 0;
  while (used.includes(index)) index++;
  if (isPiface) return pifaceRows()[index] ?? {};
  const { ports, directions } = CHIPS.of(node);
  const pin = ports > 1 && index < 16 ? `${'AB'[index >> 3]}${index % 8}` : index;
  const direction = directions.length > 1 ? others.at(-1)?.direction : undefined;
  return { pin, name: `pin${pin}`, ...(direction !== undefined && { direction }) };
}

function values({ chip, pins }: Saved): ListedValue[] {
  const rows = readList(pins) ?? [];
  return (isOneOf(chip, 'piface') && rows.length === 0 ? pifaceRows() : rows).map((row) => ({
    name: String(row.name ?? '').trim(),
    buttons: isOneOf(row.direction, 'count') ? ['reset'] : [],
  }));
}

function hintFor(node: EditorNode, { chip }: Saved): string {
  if (chip === 'piface') return node._('hint.piface');
  if (chip === '74hc595') return node._('hint.outputChain');
  return chip === '74hc165' ? node._('hint.inputChain') : '';
}

RED.nodes.registerType('spi-pins', {
  category: 'SPI',
  color: '#9fc6d9',
  icon: 'spi-pins.svg',
  inputs: 1,
  outputs: 1,
  defaults: flowDefaults(fields),
  outputLabels: portLabels(fields, values),
  paletteLabel: 'spi pins',
  label(this: EditorNode): string {
    const saved = withDefaults(fields, this);
    const { title, addresses } = CHIPS.of(saved);
    const address = addresses && Number(saved.address) > 0 ? ` #${Number(saved.address)}` : '';
    return this.name || title + address;
  },
  labelStyle,
  oneditprepare(this: EditorNode): void {
    prepareRows(this, fields, 'pins', {
      lines: [
        ['pin', 'name', 'direction'],
        ['invert', 'pullUp', 'safe', 'debounceMs', 'perPulse', 'unit'],
      ],
      fresh: (others) => freshRow(contextOf(this, fields).saved, others),
    });
    prepareValues(this, fields, values);
    prepareForm(this, fields, {
      labels: { chip: CHIPS.titleOf },
      onChange: ({ saved }) => showHint(this, 'chip', hintFor(this, saved)),
    });
    pickLine(this, 'loadLine', 'load');
    pickLine(this, 'enableLine', 'enable');
    pickLine(this, 'readyLine', 'ready');
  },
});
