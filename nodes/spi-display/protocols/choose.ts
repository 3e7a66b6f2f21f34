import { geometryOf, moduleOf } from '../../chips/displays/geometry';
import type { DisplaySettings } from '../settings';
import { ColourProtocol } from '../../chips/displays/colour-protocol';
import { digitLayout, matrixLayout, Max7219Protocol } from '../../chips/displays/max7219';
import { PageProtocol } from '../../chips/displays/mono-oleds';
import type { Lines, Protocol } from '../../chips/displays/protocol';

export function protocolFor(settings: DisplaySettings, lines: Lines): Protocol {
  const { chip, module, count, layout, digits, reverseChain } = settings;
  if (chip === 'max7219') {
    const leds = layout === 'digits' ? digitLayout(digits) : matrixLayout(count, module);
    return new Max7219Protocol(count, reverseChain, leds);
  }
  const { swapsRedBlue = false, inverts = false } = moduleOf(settings);
  const glass = { ...geometryOf(settings).glass, invert: settings.invert !== inverts };
  if (chip === 'ssd1306' || chip === 'sh1106') return new PageProtocol(chip, glass, lines);
  // Flows that give only a module's size tick the box to get its colours right, and not to undo that.
  const swapRedBlue = module
    ? settings.swapRedBlue !== swapsRedBlue
    : settings.swapRedBlue || swapsRedBlue;
  return new ColourProtocol(chip, { ...glass, swapRedBlue }, lines);
}
