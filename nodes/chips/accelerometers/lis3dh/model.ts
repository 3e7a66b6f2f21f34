import type { ModelMakers } from '../../../lib/sim/chip-model';
import { Accelerometer } from '../models/accelerometer';
import { clamp } from '../../models/controls';

const [WHO_AM_I, CTRL0, CTRL1, CTRL4, CTRL5] = [0x0f, 0x1e, 0x20, 0x23, 0x24];
const [STATUS, DATA, FIFO_CTRL, FIFO_SRC] = [0x27, 0x28, 0x2e, 0x2f];
const [LOW_POWER, HIGH_RESOLUTION, FIFO_ENABLE] = [0x08, 0x08, 0x40];
const [FULL, EMPTY] = [0x40, 0x20];

const RATES_HZ = [0, 1, 10, 25, 50, 100, 200, 400, 1600, 1344];
/** Of the 12-bit result. The last is not the 8 that its range suggests. */
const MILLI_G_PER_DIGIT = [1, 2, 4, 12];
/** Where recordings of real chips stop. */
const [LOWEST, HIGHEST] = [-2039, 2040];

class Lis3dh extends Accelerometer {
  constructor() {
    super(10e6, DATA);
    this.reset();
  }

  protected get usesFifo(): boolean {
    return (this.registers[CTRL5]! & FIFO_ENABLE) !== 0 && this.registers[FIFO_CTRL]! >> 6 !== 0;
  }

  private get bits(): number {
    if (this.registers[CTRL1]! & LOW_POWER) return 8;
    return this.registers[CTRL4]! & HIGH_RESOLUTION ? 12 : 10;
  }

  protected override reset(): void {
    super.reset();
    this.registers[WHO_AM_I] = 0x33;
    this.registers[CTRL0] = 0x10;
    this.registers[CTRL1] = 0x07;
  }

  protected encode(g: number): number {
    const digits = (g * 1000) / MILLI_G_PER_DIGIT[(this.registers[CTRL4]! >> 4) & 3]!;
    return (clamp(Math.round(digits), LOWEST, HIGHEST) << 4) & (-1 << (16 - this.bits));
  }

  protected read(register: number): number {
    const { length } = this.unread;
    if (register === STATUS) return (length > 0 ? 0x0f : 0) | (this.hasOverrun ? 0xf0 : 0);
    if (register !== FIFO_SRC) return this.registers[register]!;
    if (!this.usesFifo || length === 0) return EMPTY;
    return length === 32 ? FULL | 31 : length;
  }

  protected write(register: number, byte: number, atUs: number): void {
    if (register < CTRL0) return;
    this.registers[register] = byte;
    if (register === FIFO_CTRL && !this.usesFifo) this.unread = [];
    if (register !== CTRL1) return;
    const rateHz = RATES_HZ[byte >> 4] ?? 0;
    // The datasheet's turn-on times.
    this.run(rateHz, atUs + (this.bits === 12 ? 7e6 / rateHz : 1600));
  }
}

export const MODELS: ModelMakers = {
  lis3dh: () => new Lis3dh(),
};
