/**
 * A select line idles as its last user left it. A self-test with the other polarity would leave a
 * running flow's chip selected, and that chip would then answer to every transfer on the bus.
 */
import type { Saved } from '../../settings/fields';
import { readSettings } from '../../settings/read-settings';
import { isSimulated } from '../../values/simulated-path';
import { badConfig } from '../../values/errors';
import { locate } from '../../linux/discovery';
import { findLine } from '../../linux/gpio';
import { openDevices } from '../../device/neighbours';
import { MODE } from '../../plan/plan';
import { deviceFields } from '../../settings/device-fields';

/** A device or line that is not found cannot clash. Opening the device reports it. */
const nothing = (): undefined => undefined;

/** Throws SPI_BAD_CONFIG if these settings would invert a select line that is in use. */
export async function checkPolarity(config: Saved): Promise<void> {
  const { path, csLine, csHigh } = readSettings(deviceFields, config);
  if (isSimulated(path)) return;
  const file = await locate(path).catch(nothing);
  const line = csLine === undefined ? undefined : await findLine(csLine).catch(nothing);
  const lineId = line && `${line.chip.label}:${line.offset}`;
  // With a GPIO as chip select, the path's own pin is set to active low.
  const ownPinHigh = csHigh && csLine === undefined;

  for (const { state, settings } of openDevices()) {
    if (state.kind !== 'ready') continue;
    const { modeFlags, selectLine } = state.wiring;
    const turnsOwnPin = state.port.id === file?.name && !!(modeFlags & MODE.CS_HIGH) !== ownPinHigh;
    const turnsLine = selectLine && selectLine.id === lineId && settings.csHigh !== csHigh;
    if (!turnsOwnPin && !turnsLine) continue;
    throw badConfig(
      `A deployed device uses ${turnsLine ? csLine : settings.path} with the other chip-select polarity, and the test would leave its chip selected. Deploy the change to "Chip select is active high" first, or disable that device.`,
    );
  }
}
