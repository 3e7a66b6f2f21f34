import type { ModelMakers } from '../../../lib/sim/chip-model';
import { celsius } from '../../models/controls';
import { RegisterChip } from '../models/register-chip';

const [CONFIG, RESULT, HIGH_LIMIT, LOW_LIMIT, FAULTS] = [0, 1, 3, 5, 7];
const [BIAS, AUTOMATIC, ONE_SHOT, FAULT_CYCLE, CLEAR, HZ_50] = [0x80, 0x40, 0x20, 0x0c, 0x02, 0x01];

const REFERENCE_OHMS = 430;
const SETTLING_US = 10_000;

/** IEC 60751. */
function pt100Ohms(t: number): number {
  const belowZero = t < 0 ? -4.183e-12 * (t - 100) * t ** 3 : 0;
  return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t ** 2 + belowZero);
}

class Max31865 extends RegisterChip {
  protected readonly registers = Buffer.from([0, 0, 0, 0xff, 0xff, 0, 0, 0]);
  private biasedUs = 0;
  /** The conversion under way, and how far the bias had risen at its start. */
  private conversion: { doneUs: number; settled: number } | undefined;

  constructor() {
    super([celsius('temperature', -200, 850, 0.1)], ['open', 'short']);
  }

  protected catchUp(atUs: number): void {
    if (!this.conversion || atUs < this.conversion.doneUs) return;
    this.store(this.conversion.settled);
    this.conversion = this.config & AUTOMATIC ? { doneUs: atUs, settled: 1 } : undefined;
  }

  private get config(): number {
    return this.registers.readUint8(CONFIG);
  }

  protected write(register: number, byte: number, atUs: number): void {
    if (register >= HIGH_LIMIT && register < FAULTS) this.registers[register] = byte;
    if (register !== CONFIG) return;
    if (!(this.config & BIAS)) this.biasedUs = atUs;
    this.registers[CONFIG] = byte & ~(ONE_SHOT | FAULT_CYCLE | CLEAR);
    if (byte & CLEAR && !(byte & (ONE_SHOT | FAULT_CYCLE))) {
      this.registers[FAULTS] = 0;
      this.registers[RESULT + 1]! &= 0xfe;
    }
    if (byte & (ONE_SHOT | AUTOMATIC)) {
      const settled = byte & BIAS ? Math.min(1, (atUs - this.biasedUs) / SETTLING_US) : 0;
      this.conversion = { doneUs: atUs + (byte & HZ_50 ? 62_500 : 52_000), settled };
    }
  }

  private store(settled: number): void {
    const { registers } = this;
    const ohms = this.value('short') ? 0 : pt100Ohms(this.value('temperature')) * settled;
    const code = this.value('open') ? 0x7fff : Math.round((ohms / REFERENCE_OHMS) * 0x8000);
    if (code >= registers.readUint16BE(HIGH_LIMIT) >> 1) registers[FAULTS]! |= 0x80;
    if (code <= registers.readUint16BE(LOW_LIMIT) >> 1) registers[FAULTS]! |= 0x40;
    registers.writeUint16BE((code << 1) | Number(registers[FAULTS] !== 0), RESULT);
  }
}

export const MODELS: ModelMakers = {
  // A PT100 against 430 Ω. A PT1000 against 4300 Ω gives the same codes.
  max31865: () => new Max31865(),
};
