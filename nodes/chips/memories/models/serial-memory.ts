/** What 25-series memories share: commands, a status register, a write latch and a busy time. */
import type { ChipModel, ChipView, Clocking } from '../../../lib/sim/chip-model';
import { toggle } from '../../models/controls';

export const UNDRIVEN = 0xff;

const WRITE_STATUS = 0x01;
const WRITE_DISABLE = 0x04;
const READ_STATUS = 0x05;
const WRITE_ENABLE = 0x06;
const STATUS_WRITE_US = 5000;

/** A command that the chip is taking in. */
export interface Command {
  addressBytes: number;
  /** Gives the answer to the byte at `index` after the address. */
  answer?(address: number, index: number): number;
  /** Acts on a command that needs the write latch. Gives its busy time, or undefined to ignore it. */
  commit?(address: number, data: number[]): number | undefined;
}

export abstract class SerialMemory implements ChipModel {
  protected readonly memory: Uint8Array;
  /** Bits 7 to 2 of the status register. */
  protected protection = 0;
  protected writeEnabled = false;
  private absent = false;
  private busyUntilUs = 0;
  private command: Command | undefined;
  private count = 0;
  private address = 0;
  private data: number[] = [];

  constructor(size: number) {
    this.memory = new Uint8Array(size).fill(0xff);
  }

  /** Starts one of the chip's own commands, or gives undefined if it has no such command. */
  protected abstract decode(opcode: number): Command | undefined;
  protected abstract get writeProtect(): boolean;
  protected abstract set writeProtect(on: boolean);

  exchange(mosi: Uint8Array, miso: Uint8Array, { mode, atUs }: Clocking): void {
    if (this.absent || mode === 1 || mode === 2) return;
    for (let at = 0; at < mosi.length; at++) miso[at] = this.shift(mosi[at]!, atUs);
  }

  deselect(atUs: number): void {
    const { command } = this;
    if (command?.commit && this.writeEnabled && this.count > command.addressBytes) {
      const busyUs = command.commit(this.address, this.data);
      if (busyUs !== undefined) {
        this.busyUntilUs = atUs + busyUs;
        this.writeEnabled = this.keepsLatch();
      }
    }
    this.command = undefined;
    this.count = this.address = 0;
    this.data = [];
  }

  view(): ChipView {
    const controls = [toggle('writeProtect', this.writeProtect), toggle('absent', this.absent)];
    return { memory: this.memory, controls };
  }

  setControl(id: string, value: number): void {
    if (id === 'writeProtect') this.writeProtect = value === 1;
    if (id === 'absent') this.absent = value === 1;
  }

  /** Reading runs on past the last address to the first. */
  protected byteAt(address: number): number {
    return this.memory[address % this.memory.length]!;
  }

  /** Where a write's byte lands: past the end of its page, it wraps to the start of that page. */
  protected placeInPage(address: number, index: number, page: number): number {
    const start = address % this.memory.length;
    return start - (start % page) + ((start + index) % page);
  }

  protected canEnableWrites(): boolean {
    return true;
  }

  /** Takes the bytes of command 01, of which there is at least one. */
  protected writeStatus([status]: number[]): void {
    this.protection = status! & 0xfc;
  }

  /** Whether the write latch outlasts a command that has been carried out. */
  protected keepsLatch(): boolean {
    return false;
  }

  private shift(byte: number, atUs: number): number {
    const position = this.count++;
    if (position === 0) this.command = this.start(byte, atUs < this.busyUntilUs);
    const { command } = this;
    if (position === 0 || !command) return UNDRIVEN;
    if (position <= command.addressBytes) {
      this.address = this.address * 256 + byte;
      return UNDRIVEN;
    }
    if (command.commit) this.data.push(byte);
    return command.answer?.(this.address, position - command.addressBytes - 1) ?? UNDRIVEN;
  }

  private start(opcode: number, busy: boolean): Command | undefined {
    if (opcode === READ_STATUS) {
      const status = this.protection | (busy ? 0x03 : Number(this.writeEnabled) << 1);
      return { addressBytes: 0, answer: () => status };
    }
    if (busy) return undefined;
    if (opcode === WRITE_ENABLE) this.writeEnabled = this.canEnableWrites();
    if (opcode === WRITE_DISABLE) this.writeEnabled = false;
    if (opcode !== WRITE_STATUS) return this.decode(opcode);
    const commit = (_address: number, data: number[]): number | undefined => {
      if (data.length === 0) return undefined;
      this.writeStatus(data);
      return STATUS_WRITE_US;
    };
    return { addressBytes: 0, commit };
  }
}
