import type { Extent, FlashPart } from './flash-parts';
import { SerialMemory, UNDRIVEN, type Command } from './serial-memory';

const PAGE = 256;
const PROGRAM_US = 400;
/** Any of these locks the whole chip here. On a real one, most settings lock a part. */
const BLOCK_PROTECT = 0x1c;

/** A W25Q32's typical times. */
const eraseUs = (size: number): number =>
  size <= 4096 ? 45_000 : size <= 32_768 ? 120_000 : 150_000;
const CHIP_ERASE_US = 10e6;

/** The commands that always take four address bytes, and their ordinary twins. */
const FOUR_BYTE: Record<number, number> = {
  0x13: 0x03,
  0x0c: 0x0b,
  0x12: 0x02,
  0x21: 0x20,
  0xdc: 0xd8,
};

/** A JESD216B header and basic table, with the fields that describe this model. */
function describe(size: number): Uint8Array {
  const isLarge = size > 2 ** 24;
  const sfdp = Buffer.alloc(16 + 16 * 4);
  const setDword = (dword: number, value: number): number =>
    sfdp.writeUint32LE(value, 16 + (dword - 1) * 4);
  sfdp.set([...Buffer.from('SFDP'), 6, 1, 0, 0xff, 0x00, 6, 1, 16, 16, 0, 0, 0xff]);
  setDword(1, isLarge ? 0xff8220e5 : 0xff8020e5);
  setDword(2, size * 8 - 1);
  setDword(8, 0x520f200c);
  setDword(9, 0x0000d810);
  setDword(11, Math.log2(PAGE) << 4);
  setDword(16, isLarge ? 0x21004000 : 0);
  return sfdp;
}

/** NOR flash. What one part does otherwise than the next is in flash-parts.ts. */
export class Flash extends SerialMemory {
  readonly id: Uint8Array;
  readonly sfdp: Uint8Array;
  private status2 = 0;
  private blocksLocked: boolean;
  private fourByteMode = false;
  private asleep = false;
  /** Where the next two bytes go, during a run of command AD. */
  private nextWord: number | undefined;

  constructor(private readonly part: FlashPart) {
    super(part.size);
    this.id = Uint8Array.from(part.id);
    this.sfdp = part.hasSfdp ? describe(part.size) : new Uint8Array();
    this.protection = part.status ?? 0;
    this.blocksLocked = part.hasBlockLocks ?? false;
  }

  protected get writeProtect(): boolean {
    return this.blocksLocked || (this.protection & BLOCK_PROTECT) !== 0;
  }

  protected set writeProtect(on: boolean) {
    if (this.part.hasBlockLocks) this.blocksLocked = on;
    else this.protection = on ? BLOCK_PROTECT : 0;
  }

  protected override writeStatus(data: number[]): void {
    if (!this.part.hasBlockLocks) super.writeStatus(data);
    this.status2 = data[1] ?? 0;
  }

  protected override keepsLatch(): boolean {
    return this.nextWord !== undefined;
  }

  protected decode(opcode: number): Command | undefined {
    if (opcode === 0xb9 || opcode === 0xab) this.asleep = opcode === 0xb9;
    if (this.asleep) return undefined;
    if (opcode === 0x04) this.nextWord = undefined;
    // SST's own enable for a write of the status register
    if (opcode === 0x50 && this.part.programsBytes) this.writeEnabled = true;
    const isLarge = this.memory.length > 2 ** 24;
    if (isLarge && (opcode === 0xb7 || opcode === 0xe9)) this.fourByteMode = opcode === 0xb7;
    const twin = isLarge ? FOUR_BYTE[opcode] : undefined;
    return this.commandFor(twin ?? opcode, twin !== undefined || this.fourByteMode ? 4 : 3);
  }

  private commandFor(opcode: number, addressBytes: number): Command | undefined {
    const { part } = this;
    switch (opcode) {
      case 0x9f:
        return reading(0, 0, (_from, at) => this.id[at] ?? 0);
      case 0x5a:
        return reading(3, 1, (from, at) => this.sfdp[from + at] ?? 0xff);
      case 0x35:
        // An SST26 has a configuration register there, whose bit 3 says that no lock is permanent.
        if (part.hasBlockLocks) return reading(0, 0, () => 0x08);
        return part.hasStatus2 ? reading(0, 0, () => this.status2) : undefined;
      case 0x03:
      case 0x0b:
        return reading(addressBytes, opcode === 0x0b ? 1 : 0, this.byteInDie.bind(this));
      case 0x02:
        return { addressBytes, commit: this.program.bind(this) };
      case 0xad:
        if (!part.programsBytes) return undefined;
        return {
          addressBytes: this.nextWord === undefined ? 3 : 0,
          commit: this.programWord.bind(this),
        };
      case 0x98:
        return part.hasBlockLocks ? { addressBytes: 0, commit: this.unlock.bind(this) } : undefined;
      case 0x60:
      case 0xc7:
        return this.erasing(0, part.size, part.chipEraseUs ?? CHIP_ERASE_US);
      default:
        return part.erases[opcode] ? this.erasing(addressBytes, part.erases[opcode]) : undefined;
    }
  }

  private byteInDie(from: number, at: number): number {
    return this.memory[this.placeInPage(from, at, this.part.die ?? this.part.size)]!;
  }

  /** Of more than a page of data, the last page counts. */
  private program(address: number, sent: number[]): number | undefined {
    if (this.writeProtect || sent.length === 0) return undefined;
    const { page = PAGE, programsBytes, programUs = PROGRAM_US } = this.part;
    const data = programsBytes ? sent.slice(0, 1) : sent;
    for (let index = Math.max(0, data.length - page); index < data.length; index++) {
      this.memory[this.placeInPage(address, index, page)]! &= data[index]!;
    }
    return programUs;
  }

  private programWord(address: number, data: number[]): number | undefined {
    if (this.writeProtect || data.length !== 2) return undefined;
    const at = this.nextWord ?? address - (address % 2);
    this.nextWord = at + 2;
    this.program(at, data);
    return this.program(at + 1, data.slice(1));
  }

  private unlock(): number {
    this.blocksLocked = false;
    return 0;
  }

  private erasing(addressBytes: number, extent: Extent, busyUs?: number): Command {
    const commit = (sent: number, data: number[]): number | undefined => {
      if (this.writeProtect || data.length > 0) return undefined;
      const address = sent % this.memory.length;
      const size = typeof extent === 'number' ? extent : extent(address);
      const start = address - (address % size);
      this.memory.fill(0xff, start, start + size);
      return busyUs ?? eraseUs(size);
    };
    return { addressBytes, commit };
  }
}

function reading(
  addressBytes: number,
  dummies: number,
  byteAt: (from: number, at: number) => number,
): Command {
  const answer = (address: number, index: number): number =>
    index < dummies ? UNDRIVEN : byteAt(address, index - dummies);
  return { addressBytes, answer };
}
