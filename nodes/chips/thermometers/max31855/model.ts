import type { Control, ModelMakers } from '../../../lib/sim/chip-model';
import { celsius } from '../../models/controls';
import { ReadOnlyChip } from '../models/read-only-chip';
import { typeKMillivolts } from '../models/type-k';

/** Any variant of the chip: its slider is the figure that it gives. */
class Max31855 extends ReadOnlyChip {
  protected readonly conversionUs = 100_000;

  constructor(
    probe: Control = { ...celsius('temperature', -270, 1800, 0.25), label: 'uncorrected' },
  ) {
    super(
      [probe, celsius('coldJunction', -55, 127, 0.0625)],
      ['open', 'shortToGround', 'shortToVcc', 'leak'],
    );
  }

  protected convert(): Uint8Array {
    const faults =
      this.value('open') | (this.value('shortToGround') << 1) | (this.value('shortToVcc') << 2);
    const hot = faults ? 0x1fff : Math.round(this.figure() * 4);
    // A hot probe's insulation conducts a little: the chip flags a short, and still converts.
    const flags = faults | (this.value('leak') << 1);
    const high = (hot << 2) | Number(flags !== 0);
    const low = (Math.round(this.value('coldJunction') * 16) << 4) | flags;
    return Uint8Array.of(high >> 8, high, low >> 8, low);
  }

  protected figure(): number {
    return this.value('temperature');
  }
}

/** A type K probe on its chip, which takes the probe's voltage for 41.276 µV a degree. */
class Max31855K extends Max31855 {
  constructor() {
    super(celsius('temperature', -200, 1372, 0.25));
  }

  protected override figure(): number {
    const cold = this.value('coldJunction');
    return cold + (typeKMillivolts(this.value('temperature')) - typeKMillivolts(cold)) / 0.041276;
  }
}

export const MODELS: ModelMakers = {
  max31855: () => new Max31855(),
  'max31855-k': () => new Max31855K(),
};
