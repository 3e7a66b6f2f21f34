import type { ModelMakers } from '../../../lib/sim/chip-model';
import { celsius } from '../../models/controls';
import { RegisterChip } from '../models/register-chip';

const [CR0, CR1, COLD_OFFSET, COLD, RESULT, STATUS] = [0x0, 0x1, 0x9, 0xa, 0xc, 0xf];
const [AUTOMATIC, ONE_SHOT, OPEN_CHECK, CLEAR, HZ_50] = [0x80, 0x40, 0x30, 0x02, 0x01];
const POWER_ON = [0x00, 0x03, 0xff, 0x7f, 0xc0, 0x7f, 0xff, 0x80, 0, 0, 0, 0, 0, 0, 0, 0];

/** In °C, for types B, E, J, K, N, R, S and T. */
const LOWEST = [250, -200, -210, -200, -200, -50, -50, -200];
const HIGHEST = [1820, 1000, 1200, 1372, 1300, 1768, 1768, 400];

/** Its probe is always of the type that it has been set to. */
class Max31856 extends RegisterChip {
  protected readonly registers = Buffer.from(POWER_ON);
  private doneUs: number | undefined;

  constructor() {
    super(
      [celsius('temperature', -210, 1820, 0.25), celsius('coldJunction', -55, 125, 0.25)],
      ['open', 'overVoltage'],
    );
  }

  protected catchUp(atUs: number): void {
    if (this.value('absent')) this.registers.set(POWER_ON);
    if (this.doneUs === undefined || atUs < this.doneUs) return;
    this.convert();
    this.registers[CR0]! &= ~ONE_SHOT;
    if (!(this.registers[CR0]! & AUTOMATIC)) this.doneUs = undefined;
  }

  protected write(register: number, byte: number, atUs: number): void {
    if (register <= COLD_OFFSET) this.registers[register] = register === CR0 ? byte & ~CLEAR : byte;
    if (register !== CR0) return;
    const takesUs = (byte & HZ_50 ? 169_000 : 143_000) + (byte & OPEN_CHECK ? 13_300 : 0);
    this.doneUs = byte & (ONE_SHOT | AUTOMATIC) ? atUs + takesUs : undefined;
  }

  private convert(): void {
    const { registers } = this;
    // A voltage fault suspends conversions, which leaves the last result in place.
    registers[STATUS] = this.value('overVoltage') << 1;
    if (this.value('overVoltage')) return;

    const offset = registers.readInt8(COLD_OFFSET) / 16;
    const cold = this.value('coldJunction') + offset;
    const hot = this.value('open') ? cold : this.value('temperature') + offset;
    const type = registers[CR1]! & 0x07;
    const clamped = Math.min(Math.max(hot, LOWEST[type]!), HIGHEST[type]!);
    registers.writeInt16BE(Math.round(Math.min(cold, 127) * 64) << 2, COLD);
    registers.writeIntBE(Math.round(clamped * 128) << 5, RESULT, 3);
    if (clamped !== hot) registers[STATUS] |= 0x40;
    if (this.value('open') && registers[CR0]! & OPEN_CHECK) registers[STATUS] |= 0x01;
  }
}

export const MODELS: ModelMakers = {
  max31856: () => new Max31856(),
};
