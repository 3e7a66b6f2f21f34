/** What a simulated chip drives: lamps for its digital pins, and meters for its analogue ones. */
import type { ChipView } from '../../lib/sim/chip-model';
import { element, t } from './page';

type Lamp = NonNullable<ChipView['lamps']>[number];
type Meter = NonNullable<ChipView['meters']>[number];

function lamp({ name, level }: Lamp): HTMLElement {
  const made = element('span', 'spi-lamp', element('i'), name);
  made.dataset.level = String(level ?? '');
  made.title = level === undefined ? t('sim.undriven') : level ? t('sim.high') : t('sim.low');
  return made;
}

function meter({ name, value, max, unit }: Meter): HTMLElement {
  const bar = Object.assign(element('meter'), { max, value });
  // What has no unit is a setting of the chip, such as a step of brightness.
  const figure = element('output', '', unit ? `${value.toFixed(3)} ${unit}` : String(value));
  return element('div', 'spi-meter', element('span', '', name), bar, figure);
}

export class Outputs {
  readonly root = element('div', 'spi-outputs');
  private shown = '';

  update(lamps: Lamp[] = [], meters: Meter[] = []): void {
    const state = JSON.stringify([lamps, meters]);
    if (state === this.shown) return;
    this.shown = state;
    this.root.replaceChildren(...lamps.map(lamp), ...meters.map(meter));
    this.root.hidden = this.root.childElementCount === 0;
  }
}
