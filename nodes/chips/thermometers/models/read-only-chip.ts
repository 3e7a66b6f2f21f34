/** Maxim's read-only converters. They convert while deselected, and shift out the last result. */
import type { ChipModel, Clocking } from '../../../lib/sim/chip-model';
import { ControlPanel } from '../../models/controls';

export abstract class ReadOnlyChip extends ControlPanel implements ChipModel {
  protected abstract readonly conversionUs: number;
  private deselectedUs = -Infinity;
  private result: Uint8Array = new Uint8Array();
  private position = 0;

  protected abstract convert(): Uint8Array;

  /** Selecting the chip abandons a conversion, so one that is read too often never changes. */
  select(atUs: number): void {
    if (atUs - this.deselectedUs >= this.conversionUs) this.result = this.convert();
    this.position = 0;
  }

  exchange(_mosi: Uint8Array, miso: Uint8Array, { mode }: Clocking): void {
    if (this.value('absent') || mode > 1) return;
    for (let at = 0; at < miso.length; at++) miso[at] = this.result[this.position++] ?? 0;
  }

  deselect(atUs: number): void {
    this.deselectedUs = atUs;
  }
}
