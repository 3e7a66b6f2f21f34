/** Microchip's MCP48xx and MCP49xx on a 5 V supply, with LDAC tied low and SHDN high. */
import type { ChipModel, ModelMakers, ChipView } from '../../../lib/sim/chip-model';
import { slider } from '../../models/controls';
import { Powered } from '../../models/powered';

const SUPPLY_VOLTS = 5;
const BANDGAP_VOLTS = 2.048;

class Dac extends Powered {
  /** Each output's input register. At power-on it is clear, and the output shut down. */
  private readonly registers: Uint16Array;
  private shifted: number[] = [];

  constructor(
    private readonly hasVrefPin: boolean,
    private readonly bits: number,
    outputs: number,
  ) {
    const reference = slider('referenceVolts', [0, SUPPLY_VOLTS, 0.001], 3.3, 'V');
    super(hasVrefPin ? [reference] : [], { modes: [0, 3], maxHz: 20e6 });
    this.registers = new Uint16Array(outputs);
  }

  select(): void {
    this.shifted = [];
  }

  /** Fewer than 16 clocks abort a write. A chip with one output ignores a word for B. */
  deselect(): void {
    const [high, low] = this.shifted.splice(0);
    if (high === undefined || low === undefined) return;
    if (high >> 7 < this.registers.length) this.registers[high >> 7] = (high << 8) | low;
  }

  override view(): ChipView {
    const meters = Array.from(this.registers, (word, index) => {
      const name = this.registers.length > 1 ? `VOUT${'AB'[index]}` : 'VOUT';
      return { name, ...this.output(word), unit: 'V' };
    });
    return { ...super.view(), meters };
  }

  protected reset(): void {
    this.registers.fill(0);
    this.shifted = [];
  }

  /** Clocks past the 16th are ignored, and there is no data output. */
  protected shift(byte: number): void {
    if (this.shifted.length < 2) this.shifted.push(byte);
  }

  private output(word: number): { value: number; max: number } {
    const reference = this.hasVrefPin ? this.value('referenceVolts') : BANDGAP_VOLTS;
    if (!(word & 0x1000)) return { value: 0, max: reference };
    const span = word & 0x2000 ? reference : 2 * reference;
    const code = (word & 0x0fff) >> (12 - this.bits);
    const value = Math.min((span * code) / 2 ** this.bits, SUPPLY_VOLTS);
    return { value, max: Math.min(span, SUPPLY_VOLTS) };
  }
}

/** In MCP4xyz, x is 9 with a VREF pin, y counts 8, 10 and 12 bits from 0, and z counts the outputs. */
function makerOf(part: string): [string, () => ChipModel] {
  const [, family, size, outputs] = Array.from(part, Number);
  return [`mcp${part}`, (): ChipModel => new Dac(family === 9, 8 + 2 * size!, outputs!)];
}

export const MODELS: ModelMakers = Object.fromEntries(
  '4801 4811 4821 4802 4812 4822 4901 4911 4921 4902 4912 4922'.split(' ').map(makerOf),
);
