/**
 * A chain of MAX7219s. Each is a 16-bit shift register that takes its word, a register's address and
 * a value, as LOAD rises. The chain is as long as the last set-up that it was sent.
 */
import type { ChipModel, ChipView, Clocking } from '../../../lib/sim/chip-model';
import type { Face } from './led-faces';

const DECODE = 0x9;
const INTENSITY = 0xa;
const SCAN_LIMIT = 0xb;
const RUNNING = 0xc;
const TEST = 0xf;

/** The datasheet's Code B: 0 to 9, "-", E, H, L, P and a blank. */
// prettier-ignore
const CODE_B = [0x7e, 0x30, 0x6d, 0x79, 0x33, 0x5b, 0x5f, 0x70, 0x7f, 0x7b, 0x01, 0x4f, 0x37, 0x0e, 0x67, 0x00];
const POINT = 0x80;

const MAX_CHIPS = 64;

function addressOf(word: number): number {
  return (word >> 8) & 15;
}

function litBy(registers: Uint8Array): number[] {
  return Array.from(registers.subarray(1, 9), (value, digit) => {
    if (registers[TEST]! & 1) return 0xff;
    if (!(registers[RUNNING]! & 1) || digit > (registers[SCAN_LIMIT]! & 7)) return 0;
    return (registers[DECODE]! >> digit) & 1 ? CODE_B[value & 15]! | (value & POINT) : value;
  });
}

export class Max7219 implements ChipModel {
  /** Each chip's 16 registers, from the chip nearest the board. */
  chips: Uint8Array[] = [];
  /** The shift registers of the longest chain, the newest byte last. */
  private readonly shifted = Buffer.alloc(MAX_CHIPS * 2);
  private received = 0;

  constructor(
    private readonly face: Face,
    count: number,
  ) {
    this.resize(count);
  }

  select(): void {
    this.received = 0;
  }

  exchange(mosi: Uint8Array, _miso: Uint8Array, { mode }: Clocking): void {
    // It samples on the rising edge.
    if (mode === 1 || mode === 2) return;
    const kept = mosi.subarray(-this.shifted.length);
    this.shifted.copyWithin(0, kept.length).set(kept, this.shifted.length - kept.length);
    this.received += mosi.length;
  }

  deselect(): void {
    const words = Array.from({ length: MAX_CHIPS }, (_, chip) =>
      this.shifted.readUInt16BE((MAX_CHIPS - 1 - chip) * 2),
    );
    const sent = words.slice(0, this.received >> 1);
    const isSetUp = sent.every((word) => addressOf(word) === SCAN_LIMIT);
    if (isSetUp && sent.length > 0) this.resize(sent.length);
    this.chips.forEach((registers, chip) => {
      registers[addressOf(words[chip]!)] = words[chip]!;
    });
  }

  /** For each chip, the segments that are lit on each of its eight digit lines. */
  lit(): number[][] {
    return this.chips.map(litBy);
  }

  view(): ChipView {
    const value = this.chips[0]![INTENSITY]! & 15;
    return {
      picture: this.face(this.lit()),
      meters: [{ name: 'INTENSITY', value, max: 15, unit: '' }],
    };
  }

  private resize(length: number): void {
    this.chips = Array.from({ length }, (_, chip) => this.chips[chip] ?? new Uint8Array(16));
  }
}
