import type { ChipModel, Clocking, Control } from '../../lib/sim/chip-model';
import { ControlPanel } from './controls';

/** A chip that takes a byte at a time, and has no power while its `absent` switch is on. */
export abstract class Powered extends ControlPanel implements ChipModel {
  wake?: () => void;

  constructor(
    sliders: Control[],
    private readonly rating: { modes: number[]; maxHz: number },
  ) {
    super(sliders, []);
  }

  abstract select(atUs: number): void;
  /** Puts the chip in its state at power-on. */
  protected abstract reset(): void;
  /** Gives the byte that goes out while this one comes in, if the chip drives MISO. */
  protected abstract shift(byte: number, atUs: number, endUs: number): number | void;

  exchange(mosi: Uint8Array, miso: Uint8Array, { mode, speedHz, atUs }: Clocking): void {
    const { modes, maxHz } = this.rating;
    if (this.value('absent') || !modes.includes(mode) || speedHz > maxHz) return;
    const byteUs = 8e6 / speedHz;
    mosi.forEach((byte, at) => {
      miso[at] = this.shift(byte, atUs + at * byteUs, atUs + (at + 1) * byteUs) ?? 0xff;
    });
  }

  override setControl(id: string, value: number): void {
    if (id === 'absent' && value !== this.value(id)) this.reset();
    super.setControl(id, value);
    this.wake?.();
  }
}
