/** TI's ADS1256 on a 7.68 MHz crystal. */
import type { ModelMakers, Clocking } from '../../../lib/sim/chip-model';
import { Converter, type Exchange } from '../models/delta-sigma';

const [STATUS, MUX, ADCON, DRATE] = [0, 1, 2, 3];
const [RDATA, RREG, WREG, SELFCAL] = [0x01, 0x10, 0x50, 0xf0];
const [SYNC, STANDBY, RESET] = [0xfc, 0xfd, 0xfe];
const POWER_ON = [0x30, 0x01, 0x20, 0xf0, 0xe0, 0, 0, 0, 0x08, 0xac, 0x44];

/** By DRATE: how many of the modulator's 30,000 results a second make one. */
// prettier-ignore
const AVERAGES: Record<number, number> = {
  0xf0: 1, 0xe0: 2, 0xd0: 4, 0xc0: 8, 0xb0: 15, 0xa1: 30, 0x92: 60, 0x82: 300,
  0x72: 500, 0x63: 600, 0x53: 1000, 0x43: 1200, 0x33: 2000, 0x23: 3000, 0x13: 6000, 0x03: 12000,
};
/** t6 in the datasheet, from a command to its reply: 50 periods of the crystal. */
const TURNAROUND_US = 6.51;
const SETTLING_US = 180;
const BUFEN = 0x02;
/** The buffer is rated up to 3 V on a supply of 5 V, and follows its input a little further. */
const BUFFER_TOP_VOLTS = 3.4;
/** With the buffer off, by PGA: ZeffA from each input to half the supply, and ZeffB between them. */
// prettier-ignore
const KILOHMS = [[260, 220], [130, 110], [65, 55], [33, 28], [16, 14], [8, 7], [8, 7]] as const;
const HALF_SUPPLY_VOLTS = 2.5;

class Ads1256 extends Converter {
  private registers = [...POWER_ON];
  private isHalted = false;
  private calibratedUs = 0;
  /** A command has been taken whose reply is yet to begin. */
  private isTurning = false;

  constructor() {
    super({ levels: [2.5, 2.5, 1, 1.5, 2, 3, 3.3, 0.5] }, 2.5, 1.92e6);
    this.reset();
  }

  override exchange(mosi: Uint8Array, miso: Uint8Array, clocking: Clocking): void {
    const isHasty = this.isTurning && clocking.atUs - this.endUs < TURNAROUND_US;
    super.exchange(mosi, miso, clocking);
    if (isHasty) miso.fill(0xff);
  }

  private get periodUs(): number {
    return (AVERAGES[this.registers[DRATE]!] ?? 1) / 0.03;
  }

  /** It converts from power-on, unasked: AIN0 against AIN1, at the highest rate. */
  protected override reset(): void {
    super.reset();
    this.registers = [...POWER_ON];
    this.isHalted = this.isTurning = false;
    this.calibratedUs = 0;
    this.convert(this.endUs, this.periodUs);
  }

  protected measure(errorVolts: number): number {
    const mux = this.registers[MUX]!;
    const pga = Math.min(this.registers[ADCON]! & 7, 6);
    const volts = this.between(mux >> 4, mux & 15, pga) + errorVolts;
    return (volts * 2 ** pga * 0x7fffff) / (2 * this.value('referenceVolts'));
  }

  /** AINCOM, whose code is 8 or more, is wired straight to ground. */
  private between(plus: number, minus: number, pga: number): number {
    if (this.registers[STATUS]! & BUFEN) {
      const pin = (code: number): number =>
        code & 8 ? 0 : Math.min(this.volts(code), BUFFER_TOP_VOLTS);
      return pin(plus) - pin(minus);
    }
    const [toMiddle, across] = KILOHMS[pga]!;
    const source = this.signals.sourceOhms / 1000;
    const share = source / (source + toMiddle);
    // A source and its ZeffA act as one voltage behind one resistance.
    const side = (code: number): [volts: number, kilohms: number] => {
      if (code & 8) return [0, 0];
      const volts = this.volts(code);
      return [volts + share * (HALF_SUPPLY_VOLTS - volts), share * toMiddle];
    };
    const [[high, highKilohms], [low, lowKilohms]] = [side(plus), side(minus)];
    return (high - low) * (across / (across + highKilohms + lowKilohms));
  }

  protected *perform(command: number): Exchange {
    if (this.atUs < this.calibratedUs) return;
    const first = command & 15;
    if (command === RDATA) yield* this.reply(this.result());
    else if ((command & 0xf0) === RREG) {
      const count = ((yield) & 15) + 1;
      yield* this.reply(this.registers.slice(first, first + count));
    } else if ((command & 0xf0) === WREG) {
      const last = first + ((yield) & 15);
      for (let register = first; register <= last; register++) this.write(register, yield);
    } else this.obey(command);
  }

  private *reply(bytes: number[]): Exchange {
    this.isTurning = true;
    for (const byte of bytes) {
      yield byte;
      this.isTurning = false;
    }
  }

  private write(register: number, byte: number): void {
    if (register >= POWER_ON.length) return;
    this.registers[register] = register === STATUS ? 0x30 | (byte & 0x0e) : byte;
  }

  private obey(command: number): void {
    const { endUs, periodUs } = this;
    if (command === RESET) this.reset();
    else if (command === SELFCAL) {
      this.calibratedUs = endUs + 3.07 * periodUs + 500;
      this.convert(this.calibratedUs, periodUs);
    } else if (command === SYNC || command === STANDBY) {
      this.isHalted = true;
      this.halt();
    } else if (this.isHalted && (command === 0x00 || command === 0xff)) {
      this.isHalted = false;
      this.convert(endUs + periodUs + SETTLING_US, periodUs);
    }
  }
}

export const MODELS: ModelMakers = {
  ads1256: () => new Ads1256(),
};
