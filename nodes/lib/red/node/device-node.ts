import type { Node, NodeAPI } from 'node-red';
import type { ChipModel } from '../../sim/chip-model';
import { Device } from '../../device/device';
import { badConfig, SpiError } from '../../values/errors';
import { onDeploy } from './deploys';

/** A running spi-device config node. */
export interface DeviceNode extends Node {
  /** The device, or why its settings are no good. */
  device: Device | SpiError;
  /** Set if the device is simulated. */
  chip?: ChipModel;
}

/** Throws SPI_BAD_CONFIG unless the id is that of a config node with good settings. */
export function findDevice(
  RED: NodeAPI,
  id: unknown,
): { device: Device; chip: ChipModel | undefined } {
  const { device, chip } = (RED.nodes.getNode(String(id)) ?? {}) as Partial<DeviceNode>;
  if (device instanceof Device) return { device, chip };
  if (device instanceof SpiError) throw device;
  throw badConfig(
    "No SPI device is chosen. Choose or add one in the node's settings, and enable it.",
    'no device',
  );
}

/**
 * A partial deploy restarts a changed config node's users, but misses those in a subflow that were
 * given it as a subflow property. This tells them. Returns how to stop watching.
 */
export function onReplaced(RED: NodeAPI, id: unknown, tell: () => void): () => void {
  let known = RED.nodes.getNode(String(id));
  return onDeploy(RED, () => {
    const before = known;
    known = RED.nodes.getNode(String(id));
    if (known !== before) tell();
  });
}
