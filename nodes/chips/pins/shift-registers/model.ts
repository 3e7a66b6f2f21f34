/** Chains of 74HC595s and 74HC165s. A chain has as many chips as its longest frame had bytes. */
import type { ModelMakers, ChipModel, ChipView, Clocking } from '../../../lib/sim/chip-model';
import type { LineRole } from '../../../lib/device/port';
import { toggle } from '../../models/controls';

type Lamp = NonNullable<ChipView['lamps']>[number];

const MAX_CHIPS = 32;

/** Nearest chip first. The select is the latch clock, and nothing drives MISO. */
class Hc595Chain implements ChipModel {
  /** Told whenever an output may have changed. */
  onOutputs?: () => void;
  private shifted = [0];
  /** The chips come up holding anything. */
  private latched: number[] | undefined;
  private received = 0;

  select(): void {
    this.received = 0;
  }

  exchange(mosi: Uint8Array, _miso: Uint8Array, { mode }: Clocking): void {
    for (const byte of mosi) {
      const length = Math.min(Math.max(this.shifted.length, ++this.received), MAX_CHIPS);
      // It samples on the rising edge, where modes 1 and 2 change the data.
      this.shifted = [mode === 1 || mode === 2 ? byte >> 1 : byte, ...this.shifted];
      this.shifted.length = length;
    }
  }

  deselect(): void {
    this.latched = [...this.shifted];
    this.onOutputs?.();
  }

  view(): ChipView {
    const lamps = Array.from(
      { length: 8 * this.shifted.length },
      (_: unknown, pin: number): Lamp => {
        const byte = this.latched?.[pin >> 3];
        const name = `Q${pin}`;
        return byte === undefined ? { name } : { name, level: (byte >> (pin % 8)) & 1 ? 1 : 0 };
      },
    );
    return { lamps, controls: [{ ...toggle('noise', false), label: 'upset' }] };
  }

  /** A spike on the clocks: other bits are shifted in and latched. */
  setControl(_id: string, value: number): void {
    if (value === 0) return;
    this.shifted = this.shifted.map((byte) => byte ^ 0xa5);
    this.deselect();
  }
}

/** Nearest chip first. The select is the clock's inhibit, and the far end's SER pin is grounded. */
class Hc165Chain implements ChipModel {
  private readonly inputs = new Uint8Array(MAX_CHIPS);
  private shifting: number[] = [];
  private isLoading = false;
  private count = 1;
  private sent = 0;

  setLine(role: LineRole, level: number): void {
    if (role !== 'load') return;
    if (this.isLoading) this.shifting = [...this.inputs];
    this.isLoading = level === 0;
  }

  select(): void {
    this.sent = 0;
  }

  exchange(_mosi: Uint8Array, miso: Uint8Array): void {
    for (let at = 0; at < miso.length; at++) {
      // While it loads it ignores the clock, and shows the nearest chip's input H.
      miso[at] = this.isLoading ? 0xff * (this.inputs[0]! >> 7) : (this.shifting.shift() ?? 0);
    }
    this.count = Math.min(Math.max(this.count, (this.sent += miso.length)), MAX_CHIPS);
  }

  view(): ChipView {
    const controls = Array.from({ length: 8 * this.count }, (_, pin) => {
      const isHigh = ((this.inputs[pin >> 3]! >> (pin % 8)) & 1) === 1;
      return { ...toggle(`D${pin}`, isHigh), label: 'pinHigh', index: `D${pin}` };
    });
    return { controls };
  }

  setControl(id: string, value: number): void {
    const pin = Number(id.slice(1));
    const others = this.inputs[pin >> 3]! & ~(1 << (pin % 8));
    this.inputs[pin >> 3] = others | (value << (pin % 8));
  }
}

export const MODELS: ModelMakers = {
  '74hc595': () => new Hc595Chain(),
  '74hc165': () => new Hc165Chain(),
};
