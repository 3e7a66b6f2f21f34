/** A device that a form has described, open for a moment beside the deployed ones. */
import { makeModel } from '../../../chips/catalog';
import { Device } from '../../device/device';
import { openDevices } from '../../device/neighbours';
import { locate } from '../../linux/discovery';
import { findLine } from '../../linux/gpio';
import { MODE } from '../../plan/plan';
import { deviceFields } from '../../settings/device-fields';
import type { Saved } from '../../settings/fields';
import { readSettings } from '../../settings/read-settings';
import { badConfig } from '../../values/errors';
import { isSimulated } from '../../values/simulated-path';
import { openDevice } from './open-device';

/** A device or line that is not found cannot clash. Opening the device reports it. */
const nothing = (): undefined => undefined;

/**
 * The deployed devices that select the same real chip as these settings, by whatever path.
 *
 * Throws SPI_BAD_CONFIG if the settings would invert a select line that is in use. A line idles
 * as its last user left it, so a running flow's chip would stay selected, and answer to every
 * transfer on the bus.
 */
export async function devicesOnSelect(config: Saved): Promise<Device[]> {
  const { path, csLine, csHigh } = readSettings(deviceFields, config);
  if (isSimulated(path)) return [];
  const file = await locate(path).catch(nothing);
  const line = csLine === undefined ? undefined : await findLine(csLine).catch(nothing);
  const lineId = line && `${line.chip.label}:${line.offset}`;
  // With a GPIO as chip select, the path's own pin is set to active low.
  const ownPinHigh = csHigh && csLine === undefined;

  const found: Device[] = [];
  for (const device of openDevices()) {
    const { state, settings } = device;
    if (state.kind !== 'ready') continue;
    const { modeFlags, selectLine } = state.wiring;
    const isSamePath = state.port.id === file?.name;
    const isSameLine = selectLine !== undefined && selectLine.id === lineId;
    const turnsOwnPin = isSamePath && !!(modeFlags & MODE.CS_HIGH) !== ownPinHigh;
    const turnsLine = isSameLine && settings.csHigh !== csHigh;
    if (turnsOwnPin || turnsLine) {
      throw badConfig(
        `A deployed device uses ${turnsLine ? csLine : settings.path} with the other chip-select polarity, and trying this one would leave its chip selected. Deploy the change to "Chip select is active high" first, or disable that device.`,
      );
    }
    const isSameChip = isSamePath && (csLine === undefined ? !selectLine : isSameLine);
    if (isSameChip && device instanceof Device && !device.isTemporary) found.push(device);
  }
  return found;
}

/** Resolves once the device is closed again, so that its GPIO line is free for a deploy. */
export async function withTemporaryDevice<T>(
  config: Saved,
  signal: AbortSignal,
  use: (device: Device) => Promise<T>,
): Promise<T> {
  await devicesOnSelect(config);
  signal.throwIfAborted();
  const device = openDevice('temporary', config, makeModel);
  device.isTemporary = true;
  // Nothing may reach the wire after the user has been told that it took too long.
  signal.addEventListener('abort', () => {
    for (const client of device.clients) client.abort();
  });
  try {
    return await use(device);
  } finally {
    await device.close();
  }
}
