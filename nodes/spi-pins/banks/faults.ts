/** What can be wrong with an expander, in words. */
import { chipFault, noChip, type SpiError } from '../../lib/values/errors';
import { CHIPS } from '../settings';
import type { Group } from '../group';

function nameChip({ context: { settings } }: Group): string {
  return `${CHIPS.titleOf(settings.chip)} at address ${settings.address}`;
}

export function absent(group: Group): SpiError {
  return noChip(
    `No ${nameChip(group)} answers on ${group.context.client.device.settings.path}. Check its power, MISO and select, that its RESET pin is tied high, that Chip is the right one, and that Address matches its address pins.`,
  );
}

export function wasReset(group: Group): SpiError {
  return chipFault(
    `The ${nameChip(group)} had lost its settings, so its outputs may have been off. It is being set up again. Check its supply and its RESET pin, and that no other program writes to it.`,
    'chip was reset',
  );
}

export function forgetful(group: Group): SpiError {
  return chipFault(
    `The ${nameChip(group)} does not keep its settings. Check that Chip is the right one, lower the device's Speed, and shorten the wires.`,
    'settings not kept',
  );
}

export function deafLine(group: Group): string {
  return `An input of the ${nameChip(group)} changed, but its Ready line, ${group.context.settings.readyLine}, did not tell, so changes are seen late. Wire it to the chip's INT pin, or empty it and set Poll inputs.`;
}
