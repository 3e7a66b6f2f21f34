/** What ties a form to its device: the way to the sidebar, and the chip that the device simulates. */
import { simulatedChipOf } from '../../values/simulated-path';
import { isBlank, type Fields, type Saved } from '../../settings/fields';
import { choiceFor, isMismatch } from '../../settings/simulated';
import { isEnvVar } from './definition';
import { deviceOf } from './device';
import { elementFor, showHint } from './elements';
import type { EditorNode } from './node';

/** The action takes the id of a device, whose card it shows. */
export const SHOW_SIDEBAR = 'spidev:show-spi-tab';

/** On the document, as each node's page has its own copy of this file. */
const WANTED = 'spi-wanted-chip';

/** The chip of the flow node whose form is open, perhaps under the device's dialog. */
export function wantedChip(): string | undefined {
  return $(document).data(WANTED) as string | undefined;
}

export function addSidebarButton(node: EditorNode): void {
  const input = elementFor(node, 'name').addClass('spi-before-button');
  const deviceId = (): unknown =>
    node.type === 'spi-device' ? node.id : elementFor(node, 'device').val();
  $('<button type="button" class="red-ui-button spi-show-sidebar"><i class="fa fa-microchip">')
    .append(' SPI')
    .attr({ title: node._('showSidebar'), 'aria-label': node._('showSidebar') })
    .on('click', () => void RED.actions.invoke(SHOW_SIDEBAR, deviceId()))
    .insertAfter(input);
}

/**
 * Returns what to call after every edit. Chip follows a simulated device when that is chosen or
 * changed. A form that is only opened keeps what was saved, and says that the two differ.
 */
export function followSimulatedChip(node: EditorNode, fields: Fields): (saved: Saved) => void {
  const forget = (): void => {
    $(document).removeData(WANTED);
    RED.events.off('editor:close', forget);
  };
  RED.events.on('editor:close', forget);
  let last = isBlank(node.device) ? undefined : simulatedChipOf(deviceOf(node).path);

  return (saved) => {
    const simulated = simulatedChipOf(deviceOf(saved).path);
    const choice = simulated !== last && simulated && choiceFor(fields, simulated);
    const differs =
      !!simulated && !isEnvVar(saved.chip) && isMismatch(fields, saved.chip, simulated);
    last = simulated;
    if (differs && choice) return void elementFor(node, 'chip').val(choice).trigger('change');
    $(document).data(WANTED, String(saved.chip));
    showHint(
      node,
      'device',
      differs ? node._('otherChip', { chip: simulated.toUpperCase() }) : '',
      true,
    );
  };
}
