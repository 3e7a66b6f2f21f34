import type { Saved, Translate } from '../lib/settings/fields';
import { readSettings } from '../lib/settings/read-settings';
import { isSimulated } from '../lib/values/simulated-path';
import type { ChipModel } from '../lib/sim/chip-model';
import { SimulatedPort } from '../lib/sim/port';
import { Device } from '../lib/device/device';
import { openLinuxPort } from '../lib/linux/port';
import { fields } from './settings';

/** Starts opening a real or simulated device. Throws SPI_BAD_CONFIG. */
export function openDevice(
  id: string,
  config: Saved,
  chipFor: (path: string) => ChipModel,
  translate?: Translate,
): Device {
  const saved = readSettings(fields, config, 8, translate);
  const settings = { ...saved, speedHz: Math.round(saved.speedHz), mode: Number(saved.mode) };
  const { path } = settings;
  if (!isSimulated(path)) {
    return new Device(settings, (onGone) => openLinuxPort(path, onGone));
  }
  const chip = chipFor(path);
  return new Device(settings, () => Promise.resolve(new SimulatedPort(id, chip)));
}
