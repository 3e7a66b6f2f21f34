/** What a flow node's form needs to know of its config node. */
import { DEFAULT_SPEED_HZ } from '../../values/limits';
import { readFrequency } from '../../values/numbers';
import { readSwitch } from '../../values/switches';
import { isBlank, type Saved } from '../../settings/fields';

/** The properties of the config node that a flow node uses. Empty if it has none. */
export function deviceOf({ device }: Saved): Saved {
  return (RED.nodes.node(String(device)) as Saved | null) ?? {};
}

/** Whether a device with these properties cannot send and receive at once. */
export function isOneWay({ threeWire, halfDuplex }: Saved): boolean {
  return readSwitch(threeWire) === true || readSwitch(halfDuplex) === true;
}

/** NaN while the speed is a mistake, or known only at deploy. */
export function speedOf({ speedHz }: Saved): number {
  return isBlank(speedHz) ? DEFAULT_SPEED_HZ : readFrequency(speedHz);
}
