/**
 * NXP's MFRC522, register by register: its FIFO, timer and CRC unit, and Transceive at 106 kbit/s.
 * It has no MIFARE authentication and no IRQ pin.
 */
import type { LineRole } from '../../../lib/device/port';
import type { ChipView, ChipModel, ModelMakers } from '../../../lib/sim/chip-model';
import { Powered } from '../../models/powered';
import { toggle } from '../../models/controls';
import { crc16, toBits, toBytes } from '../models/card';
import { Field, type Heard } from '../models/field';

const [COMMAND, COM_IRQ, DIV_IRQ, ERROR] = [0x01, 0x04, 0x05, 0x06];
const [FIFO_DATA, FIFO_LEVEL, CONTROL, BIT_FRAMING, COLL] = [0x09, 0x0a, 0x0c, 0x0d, 0x0e];
const [MODE, TX_CONTROL, TX_ASK, CRC_HIGH, CRC_LOW] = [0x11, 0x14, 0x15, 0x21, 0x22];
const [T_MODE, T_PRESCALER, T_RELOAD, VERSION] = [0x2a, 0x2b, 0x2c, 0x37];
const [CALC_CRC, TRANSCEIVE, SOFT_RESET] = [0x03, 0x0c, 0x0f];

/** The first 40 registers at reset. The timer's are 0. */
const AT_RESET =
  '002080001400002100000008 1000a000 003f000080001084844d0000620000eb 00ffff8826874888';
const CRC_PRESETS = [0x0000, 0x6363, 0xa671, 0xffff];
const FIFO_BYTES = 64;
const CARRIER_MHZ = 13.56;
/** With its share of a parity bit. */
const BIT_US = ((128 / CARRIER_MHZ) * 9) / 8;
const TURNAROUND_US = 91;

class Mfrc522 extends Powered {
  readonly field = new Field();
  private readonly registers = Buffer.alloc(64);
  private fifo: number[] = [];
  /** The address byte in force. */
  private address: number | undefined;
  /** How the frame that is under way will end. Without an answer, the timer runs out. */
  private ending: { atUs: number; heard?: Heard } | undefined;
  private isHeldInReset = false;

  constructor(private readonly version: number) {
    // A hung reader finishes no command, and a deaf one hears no card. A reset cures both.
    super([toggle('hung', false), toggle('deaf', false)], { modes: [0], maxHz: 10e6 });
    this.reset();
  }

  select(): void {
    this.address = undefined;
  }

  setLine(role: LineRole, level: number): void {
    if (role !== 'reset') return;
    this.isHeldInReset = level === 0;
    if (this.isHeldInReset) this.reset();
  }

  override view(): ChipView {
    const { controls = [] } = super.view();
    return { controls: [...this.field.switches(), ...controls], texts: this.field.texts() };
  }

  override setControl(id: string, value: number): void {
    if (this.field.cards.has(id)) this.field.present(id, value === 1);
    else super.setControl(id, value);
  }

  setText(_id: string, text: string): void {
    this.field.setFirstUid(text);
  }

  protected reset(): void {
    this.registers.fill(0).write(AT_RESET.replaceAll(' ', ''), 'hex');
    this.registers[VERSION] = this.version;
    this.fifo = [];
    this.ending = undefined;
    this.field.turnOff();
    for (const fault of ['hung', 'deaf']) this.setControl(fault, 0);
  }

  /** In a read every byte is the next address. In a write every byte goes to the first. */
  protected shift(byte: number, atUs: number): number | void {
    if (this.isHeldInReset) return;
    if (this.ending && atUs >= this.ending.atUs) this.finish(this.ending.heard);
    const { address } = this;
    if (address === undefined || address & 0x80) this.address = byte;
    if (address === undefined) return 0;
    if (address & 0x80) return this.read((address >> 1) & 0x3f);
    this.write(address >> 1, byte, atUs);
    return 0;
  }

  private get(register: number): number {
    return this.registers[register]!;
  }

  private read(register: number): number {
    if (register === FIFO_DATA) return this.fifo.shift() ?? 0;
    return register === FIFO_LEVEL ? this.fifo.length : this.get(register);
  }

  private write(register: number, value: number, atUs: number): void {
    const { registers } = this;
    switch (register) {
      case ERROR:
      case VERSION:
        return;
      case COM_IRQ:
      case DIV_IRQ:
        // The top bit says whether the marked bits are set or cleared.
        if (value & 0x80) registers[register]! |= value & 0x7f;
        else registers[register]! &= ~value;
        return;
      case FIFO_DATA:
        if (this.fifo.length < FIFO_BYTES) this.fifo.push(value);
        else registers[ERROR]! |= 0x10;
        return;
      case FIFO_LEVEL:
        if (value & 0x80) this.fifo = [];
        if (value & 0x80) registers[ERROR]! &= ~0x10;
        return;
    }
    registers[register] = value;
    if (register === COMMAND) this.start(value & 0x0f);
    if (register === BIT_FRAMING && value & 0x80) this.transmit(atUs);
    const isRadiating = this.get(TX_CONTROL) & 0x03 && !(this.get(COMMAND) & 0x10);
    if (isRadiating) this.field.turnOn(atUs);
    else this.field.turnOff();
  }

  private start(command: number): void {
    this.ending = undefined;
    if (command === SOFT_RESET) this.reset();
    if (command !== CALC_CRC || this.value('hung')) return;
    const [low, high] = crc16(this.fifo.splice(0), CRC_PRESETS[this.get(MODE) & 0x03]);
    this.registers[CRC_LOW] = low;
    this.registers[CRC_HIGH] = high;
    this.registers[DIV_IRQ]! |= 0x04;
  }

  private transmit(atUs: number): void {
    if ((this.get(COMMAND) & 0x0f) !== TRANSCEIVE || this.value('hung')) return;
    const frame = toBits(this.fifo.splice(0));
    const lastBits = this.get(BIT_FRAMING) & 0x07;
    if (lastBits && frame.length > 0) frame.length -= 8 - lastBits;
    this.registers[ERROR]! &= 0x10;
    this.registers[COM_IRQ]! |= 0x40;

    const sentUs = atUs + frame.length * BIT_US;
    const isUnderstood = this.get(TX_ASK) & 0x40 && !this.value('deaf');
    const heard = isUnderstood ? this.field.send(frame, atUs) : undefined;
    const prescaler = ((this.get(T_MODE) & 0x0f) << 8) | this.get(T_PRESCALER);
    const ticks = this.registers.readUInt16BE(T_RELOAD) + 1;
    if (heard) this.ending = { atUs: sentUs + TURNAROUND_US + heard.bits.length * BIT_US, heard };
    else if (this.get(T_MODE) & 0x80) {
      this.ending = { atUs: sentUs + ((2 * prescaler + 1) * ticks) / CARRIER_MHZ };
    }
  }

  private finish(heard: Heard | undefined): void {
    const { registers } = this;
    this.ending = undefined;
    registers[COM_IRQ]! |= heard ? 0x20 : 0x01;
    if (!heard) return;
    const align = (this.get(BIT_FRAMING) >> 4) & 0x07;
    const bits = [...new Array<number>(align).fill(0), ...heard.bits];
    const keepsValues = this.get(COLL) & 0x80;
    registers[COLL] = keepsValues | 0x20;
    if (heard.collision >= 0) {
      const position = align + heard.collision + 1;
      if (!keepsValues) bits.fill(0, position);
      if (position <= 32) registers[COLL] = keepsValues | (position % 32);
      // Parity bits collide too.
      registers[ERROR]! |= 0x0a;
      registers[COM_IRQ]! |= 0x02;
    }
    registers[CONTROL] = 0x10 | (bits.length % 8);
    this.fifo.push(...toBytes(bits));
  }
}

function withCard(): ChipModel {
  const reader = new Mfrc522(0x92);
  reader.setControl('card1', 1);
  return reader;
}

export const MODELS: ModelMakers = {
  mfrc522: () => new Mfrc522(0x92),
  'mfrc522-card': withCard,
  // Fudan's FM17522.
  'mfrc522-clone': () => new Mfrc522(0x88),
};
