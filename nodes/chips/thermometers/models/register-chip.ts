import type { ChipModel, Clocking } from '../../../lib/sim/chip-model';
import { ControlPanel } from '../../models/controls';

/** A chip in mode 1 or 3 that takes an address, with bit 7 set for a write, and counts on from it. */
export abstract class RegisterChip extends ControlPanel implements ChipModel {
  protected abstract readonly registers: Buffer;
  private address: number | undefined;

  protected abstract write(register: number, byte: number, atUs: number): void;
  /** Brings the registers up to this time. */
  protected abstract catchUp(atUs: number): void;

  select(atUs: number): void {
    this.address = undefined;
    this.catchUp(atUs);
  }

  exchange(mosi: Uint8Array, miso: Uint8Array, { mode, atUs }: Clocking): void {
    if (this.value('absent') || mode % 2 === 0) return;
    mosi.forEach((byte, at) => {
      if (this.address === undefined) this.address = byte;
      else if (this.address & 0x80) this.write(this.address++ & 0x7f, byte, atUs);
      else miso[at] = this.registers[this.address++] ?? 0xff;
    });
  }
}
