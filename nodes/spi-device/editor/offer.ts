/** When a device is added from a chip's form, offers that chip's simulation as its path. */
import { wantedChip } from '../../lib/red/editor/device-row';
import { fetchHost } from '../../lib/red/editor/host';
import { elementFor, rowOf } from '../../lib/red/editor/elements';
import type { EditorNode } from '../../lib/red/editor/node';
import { simulatedPath } from '../../lib/values/simulated-path';

export function offerSimulatedChip(node: EditorNode): void {
  const chip = wantedChip();
  if (chip === undefined || RED.nodes.node(node.id)) return;
  const row = rowOf(node, 'path');
  void fetchHost().then(({ simulated }) => {
    const path = simulatedPath(chip);
    if (!simulated.includes(path)) return;
    const button = $('<button type="button" class="red-ui-button red-ui-button-small">')
      .text(node._('path.offer', { chip: chip.toUpperCase() }))
      .on('click', () => void elementFor(node, 'path').val(path).trigger('change'));
    $('<div class="spi-hint spi-offer">').append(button).appendTo(row);
  });
}
