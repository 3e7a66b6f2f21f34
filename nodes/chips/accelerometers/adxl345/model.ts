import type { ModelMakers } from '../../../lib/sim/chip-model';
import { preset, clamp } from '../../models/controls';
import { Accelerometer } from '../models/accelerometer';

const [DEVID, BW_RATE, POWER_CTL, INT_SOURCE] = [0x00, 0x2c, 0x2d, 0x30];
const [DATA_FORMAT, DATA, FIFO_CTL, FIFO_STATUS] = [0x31, 0x32, 0x38, 0x39];
const [MEASURE, FULL_RES, JUSTIFY, DATA_READY, WATERMARK] = [0x08, 0x08, 0x04, 0x80, 0x02];
const FIRST_WRITABLE = 0x1d;
const TURN_ON_US = 1100;

class Adxl345 extends Accelerometer {
  constructor() {
    super(5e6, DATA);
    this.reset();
  }

  protected get usesFifo(): boolean {
    return this.registers[FIFO_CTL]! >> 6 !== 0;
  }

  protected override reset(): void {
    super.reset();
    this.registers[DEVID] = 0xe5;
    this.registers[BW_RATE] = 0x0a;
  }

  protected encode(g: number): number {
    const format = this.registers[DATA_FORMAT]!;
    const range = format & 3;
    const bits = format & FULL_RES ? 10 + range : 10;
    const half = 2 ** (bits - 1);
    const code = clamp(Math.round((g / (2 << range)) * half), -half, half - 1);
    return format & JUSTIFY ? code << (16 - bits) : code;
  }

  protected read(register: number): number {
    const { length } = this.unread;
    const entries = this.usesFifo ? length : 0;
    if (register === FIFO_STATUS) return entries;
    if (register !== INT_SOURCE) return this.registers[register]!;
    const isAtMark = entries >= (this.registers[FIFO_CTL]! & 0x1f);
    return (length > 0 ? DATA_READY : 0) | (isAtMark ? WATERMARK : 0) | Number(this.hasOverrun);
  }

  protected write(register: number, byte: number, atUs: number): void {
    const { registers } = this;
    if (register < FIRST_WRITABLE || register > FIFO_CTL) return;
    registers[register] = byte;
    if (register === FIFO_CTL && !this.usesFifo) this.unread = [];
    if (register !== BW_RATE && register !== POWER_CTL) return;
    const rateHz = 3200 / 2 ** (15 - (registers[BW_RATE]! & 15));
    this.run(registers[POWER_CTL]! & MEASURE ? rateHz : 0, atUs + TURN_ON_US + 1e6 / rateHz);
  }
}

export const MODELS: ModelMakers = {
  adxl345: () => new Adxl345(),
  'adxl345-shaking': () => preset(new Adxl345(), 'vibration', 0.5),
};
