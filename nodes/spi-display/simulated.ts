/** Holds a node's module against that of a simulated device. The editor uses this file too. */
import { simulatedChipOf } from '../lib/values/simulated-path';
import { moduleName, type GeometrySettings } from '../chips/displays/geometry';

/** The others' modules differ only in size, so one simulated chip shows each as a part of its glass. */
export function hasVariants(chip: string): boolean {
  return ['st7735', 'ssd1306', 'max7219'].includes(chip);
}

/** What follows the chip's name in the path of the simulated module that suits these settings. */
export function variantOf(settings: GeometrySettings & { layout: string }): string {
  if (!hasVariants(settings.chip)) return '';
  return settings.layout === 'digits' ? 'digits' : (moduleName(settings) ?? '');
}

/** The chip and the variant in a path such as `sim:ssd1306-128x32`. Both are empty for a real one. */
export function simulatedAs(path: unknown): [string, string] {
  const [chip = '', ...variant] = simulatedChipOf(path)?.split('-') ?? [];
  return [chip, variant.join('-')];
}
