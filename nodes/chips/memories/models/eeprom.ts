import { SerialMemory, type Command } from './serial-memory';

const WRITE = 0x02;
const READ = 0x03;
const BLOCK_PROTECT = 0x0c;

/** An EEPROM; or, with one page and no write cycle, an FRAM. */
export class Eeprom extends SerialMemory {
  /** Only on parts with one address byte does the WP pin guard the array. */
  private wpLow = false;

  constructor(
    size: number,
    private readonly page: number,
    private readonly addressBytes: number,
    private readonly writeCycleUs: number,
  ) {
    super(size);
  }

  protected get writeProtect(): boolean {
    return this.wpLow || (this.protection & BLOCK_PROTECT) !== 0;
  }

  protected set writeProtect(on: boolean) {
    this.wpLow = on && this.addressBytes === 1;
    this.protection = on && !this.wpLow ? BLOCK_PROTECT : 0;
    this.writeEnabled &&= !this.wpLow;
  }

  protected override canEnableWrites(): boolean {
    return !this.wpLow;
  }

  protected decode(opcode: number): Command | undefined {
    const { addressBytes } = this;
    const ninthBit = addressBytes === 1 ? opcode & 0x08 : 0;
    const base = ninthBit ? 256 : 0;
    const answer = (address: number, index: number): number => this.byteAt(base + address + index);
    const commit = (address: number, data: number[]): number | undefined =>
      this.write(base + address, data);
    if (opcode - ninthBit === READ) return { addressBytes, answer };
    return opcode - ninthBit === WRITE ? { addressBytes, commit } : undefined;
  }

  private write(address: number, data: number[]): number | undefined {
    const lockedQuarters = [0, 1, 2, 4][(this.protection & BLOCK_PROTECT) >> 2]!;
    const lockedFrom = (this.memory.length * (4 - lockedQuarters)) / 4;
    let written = false;
    data.forEach((byte, index) => {
      const at = this.placeInPage(address, index, this.page);
      if (at >= lockedFrom) return;
      this.memory[at] = byte;
      written = true;
    });
    return written ? this.writeCycleUs : undefined;
  }
}
