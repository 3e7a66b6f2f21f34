import type { ModelMakers } from '../../../lib/sim/chip-model';
import { celsius } from '../../models/controls';
import { ReadOnlyChip } from '../models/read-only-chip';

class Max6675 extends ReadOnlyChip {
  protected readonly conversionUs = 220_000;

  constructor() {
    super([celsius('temperature', 0, 1023.75, 0.25)], ['open']);
  }

  protected convert(): Uint8Array {
    const open = this.value('open');
    const code = open ? 0xfff : Math.round(this.value('temperature') * 4);
    const undriven = 1;
    const word = (code << 3) | (open << 2) | undriven;
    return Uint8Array.of(word >> 8, word);
  }
}

export const MODELS: ModelMakers = {
  max6675: () => new Max6675(),
};
