/** The MCP23S08's and MCP23S17's protocol. A register here is both ports', with A in its low byte. */
import type { Step } from '../../../lib/plan/transaction';

/** In the order of their addresses. */
const NAMES = [
  ...(['iodir', 'ipol', 'gpinten', 'defval', 'intcon', 'iocon', 'gppu'] as const),
  ...(['intf', 'intcap', 'gpio', 'olat'] as const),
];
export type Name = (typeof NAMES)[number];
export type Registers = Record<Name, number>;

const OPCODE = 0x40;
export const IOCON = { bank: 0x80, mirror: 0x40, haen: 0x08, odr: 0x04, unused: 0x01 };
/**
 * Kept in DEFVAL, which is otherwise unused, to show that the chip has not been reset. IOCON could
 * not show it, as setting up one chip also sets IOCON in its neighbours.
 */
export const MARK = 0x5aa5;

export class Protocol {
  readonly mark: number;
  /** As it reads back. INT is open-drain, so that chips may share a line, and tells of both ports. */
  readonly iocon: number;

  constructor(
    readonly ports: number,
    readonly address: number,
  ) {
    const all = 2 ** (8 * ports) - 1;
    this.mark = MARK & all;
    this.iocon = ((IOCON.haen | IOCON.odr | (ports > 1 ? IOCON.mirror : 0)) * 0x0101) & all;
  }

  write(name: Name, value: number): Step[] {
    const bytes = [value & 0xff, value >> 8].slice(0, this.ports);
    return writeAt(this.address, this.offsetOf(name), bytes);
  }

  /** Reading INTCAP or GPIO clears the interrupt, so without `inputs` they are left out. */
  read(inputs: boolean): Step[] {
    const { address, ports } = this;
    if (inputs) return readAt(address, 0, NAMES.length * ports);
    const settings = readAt(address, 0, this.offsetOf('intcap'));
    return [...settings, ...readAt(address, this.offsetOf('olat'), ports)];
  }

  /** Registers that were left out are 0. */
  decode(bytes: Buffer): Registers {
    const { ports } = this;
    const last = bytes.length - ports;
    const entries = NAMES.map((name) => {
      const at = name === 'olat' ? last : this.offsetOf(name);
      return [name, name === 'olat' || at < last ? bytes.readUIntLE(at, ports) : 0];
    });
    return Object.fromEntries(entries) as Registers;
  }

  /**
   * Until its HAEN bit is set, a chip ignores its address pins and answers to 0. By an erratum, an
   * MCP23S17 whose A2 pin is high answers to 4 to 7 instead, of which its own address is one.
   */
  get firstAddresses(): number[] {
    return [...new Set([0, this.address])];
  }

  private offsetOf(name: Name): number {
    return NAMES.indexOf(name) * this.ports;
  }
}

export function writeAt(address: number, offset: number, bytes: number[]): Step[] {
  return [{ write: Uint8Array.of(OPCODE | (address << 1), offset, ...bytes) }, { deselect: true }];
}

export function readAt(address: number, offset: number, length: number): Step[] {
  const command = Uint8Array.of(OPCODE | (address << 1) | 1, offset);
  return [{ write: command, isCommand: true }, { read: length }, { deselect: true }];
}
