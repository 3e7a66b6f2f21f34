import type { NodeAPI, NodeDef } from 'node-red';
import type { DeviceNode } from '../lib/red/node/device-node';
import type { Construct } from '../lib/red/node/entry';
import type { Saved } from '../lib/settings/fields';
import { makeModel } from '../chips/catalog';
import type { ChipModel } from '../lib/sim/chip-model';
import type { Device } from '../lib/device/device';
import { toSpiError } from '../lib/values/errors';
import { warnOnce } from '../lib/values/warnings';
import { serveSidebar } from '../sidebar/sidebar';
import { openDevice } from '../lib/red/device/open-device';
import { keepRealTime } from './real-time';
import { addRoutes } from './routes';

/** By config node. Like a real chip, a simulated one keeps its state through a deploy. */
const chips = new Map<string, { path: string; chip: ChipModel }>();

function chipFor(id: string, path: string): ChipModel {
  const kept = chips.get(id);
  const chip = kept?.path === path ? kept.chip : makeModel(path);
  chips.set(id, { path, chip });
  return chip;
}

export = (RED: NodeAPI): Construct<DeviceNode> => {
  addRoutes(RED);
  const sidebar = serveSidebar(RED);
  return function (this: DeviceNode, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    let device: Device;
    try {
      device = this.device = openDevice(
        this.id,
        config as unknown as Saved,
        (path) => (this.chip = chipFor(this.id, path)),
        (key) => RED._(key),
      );
    } catch (error) {
      this.device = toSpiError(error);
      sidebar.watch(this, String((config as unknown as Saved).path ?? ''));
      return this.error(this.device.message);
    }

    if (device.settings.realTime) keepRealTime(device, warnOnce(this.warn.bind(this)));
    sidebar.watch(this, device.settings.path);
    device.on('state', () => {
      if (device.state.kind === 'failed' && !device.closing) this.warn(device.state.error.message);
    });
    this.on('close', (removed: boolean, done: () => void): void => {
      if (removed) chips.delete(this.id);
      void device.close().then(done);
    });
  };
};
