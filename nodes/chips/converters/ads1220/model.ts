/** TI's ADS1220 on its own oscillator. Its supply and both external references are one slider. */
import type { ModelMakers } from '../../../lib/sim/chip-model';
import { clamp, preset } from '../../models/controls';
import { Converter, type Exchange } from '../models/delta-sigma';
import type { Start } from '../models/signals';

const [POWERDOWN, RESET, START, RDATA, RREG, WREG] = [0x02, 0x06, 0x08, 0x10, 0x20, 0x40];
const [CONTINUOUS, TURBO, PGA_BYPASS] = [0x04, 0x10, 0x01];
const INTERNAL_VOLTS = 2.048;
/** A lower reference is taken to come from elsewhere. */
const LEAST_SUPPLY_VOLTS = 3.3;
const CLOCK_MHZ = 4.096;
/** Its inputs are always buffered, and draw a few nanoamperes. */
const INPUT_OHMS = 200e6;
/** Each of the amplifier's two outputs stays this far from a rail. */
const SWING_VOLTS = 0.2;

/** The datasheet's conversion times in normal mode, in periods of the clock. Turbo halves them. */
const CLOCKS = [204768, 91120, 46128, 23664, 12464, 6896, 4144];
/** By MUX: the positive pin, and the negative one or none for AVSS. */
const PINS = ['01', '02', '03', '12', '13', '23', '10', '32', '0', '1', '2', '3'];

class Ads1220 extends Converter {
  private registers = [0, 0, 0, 0];
  private isRunning = false;

  constructor(start: Start = {}) {
    super({ levels: [1.65, 1.65, 1, 0.5], ...start }, 3.3, 6.67e6);
  }

  protected override reset(): void {
    super.reset();
    this.registers = [0, 0, 0, 0];
    this.isRunning = false;
  }

  protected measure(errorVolts: number): number {
    const [first = 0, , third = 0] = this.registers;
    const [plus, minus] = PINS[first >> 4] ?? '';
    const pin = (name?: string): number => (name === undefined ? 0 : this.volts(Number(name)));
    const gain = 2 ** ((first >> 1) & 7);
    // The amplifier cannot work down to AVSS, and without it the gain is 4 at most.
    if (minus === undefined && (gain > 4 || !(first & PGA_BYPASS))) return 0;
    const reference = third >> 6 === 0 ? INTERNAL_VOLTS : this.value('referenceVolts');
    const volts =
      (pin(plus) - pin(minus)) / (1 + this.signals.sourceOhms / INPUT_OHMS) + errorVolts;
    const supply = Math.max(this.value('referenceVolts'), LEAST_SUPPLY_VOLTS);
    const most = gain <= 4 && first & PGA_BYPASS ? Infinity : supply - 2 * SWING_VOLTS;
    return (clamp(volts * gain, -most, most) * 0x800000) / reference;
  }

  protected *perform(command: number): Exchange {
    const first = (command >> 2) & 3;
    const end = first + (command & 3) + 1;
    if ((command & 0xf0) === RDATA) for (const byte of this.result()) yield byte;
    else if ((command & 0xf0) === RREG) {
      for (const byte of this.registers.slice(first, end)) yield byte;
    } else if ((command & 0xf0) === WREG) {
      for (let register = first; register < end; register++) this.registers[register & 3] = yield;
      if (this.isRunning) this.start();
    } else if ((command & 0xfe) === RESET) this.reset();
    else if ((command & 0xfe) === START) this.start();
    else if ((command & 0xfe) === POWERDOWN) {
      this.isRunning = false;
      this.halt();
    }
  }

  private start(): void {
    const second = this.registers[1]!;
    const periodUs = (CLOCKS[second >> 5] ?? Infinity) / CLOCK_MHZ / (second & TURBO ? 2 : 1);
    this.isRunning = (second & CONTINUOUS) !== 0;
    this.convert(this.endUs + periodUs + 50, this.isRunning ? periodUs : Infinity);
  }
}

export const MODELS: ModelMakers = {
  ads1220: () => new Ads1220(),
  'ads1220-load-cell': () => preset(new Ads1220({ offset: 0.5, noise: 0.1 }), 'bridge', 3.3),
};
