/** Microchip's MCP23S17 (DS20001952) and MCP23S08, with the MCP23S17's erratum of addressing. */

const [IODIR, IPOL, GPINTEN, DEFVAL, INTCON, IOCON, GPPU] = [0, 1, 2, 3, 4, 5, 6];
const [INTF, INTCAP, GPIO, OLAT] = [7, 8, 9, 10];
const [BANK, MIRROR, SEQOP, HAEN, ODR, INTPOL] = [0x80, 0x40, 0x20, 0x08, 0x04, 0x02];

class Port {
  /** The level that the world gives a pin. Any other follows its pull-up, or reads low. */
  readonly outside = new Map<number, number>();
  private readonly registers = new Uint8Array(OLAT + 1);
  /** The levels against which a change is judged. */
  private reference = 0;

  reset(): void {
    this.registers.fill(0)[IODIR] = 0xff;
  }

  get isInterrupting(): boolean {
    return this.get(INTF) !== 0;
  }

  /** Undefined for an input. */
  driven(bit: number): 0 | 1 | undefined {
    return (this.get(IODIR) >> bit) & 1 ? undefined : (((this.get(OLAT) >> bit) & 1) as 0 | 1);
  }

  level(bit: number): number {
    return this.driven(bit) ?? this.outside.get(bit) ?? (this.get(GPPU) >> bit) & 1;
  }

  read(register: number): number {
    const value = register === GPIO ? this.sense() : this.get(register);
    if (register === GPIO) this.reference = value;
    if (register === GPIO || register === INTCAP) this.registers[INTF] = 0;
    this.watch();
    return value;
  }

  write(register: number, value: number): void {
    if (register === INTF || register === INTCAP) return;
    this.registers[register === GPIO ? OLAT : register] = value;
    this.watch();
  }

  /** Only the first change is captured, until it has been read. */
  watch(): void {
    if (this.isInterrupting) return;
    const [now, compares] = [this.sense(), this.get(INTCON)];
    const expected = (this.get(DEFVAL) & compares) | (this.reference & ~compares);
    this.registers[INTF] = (now ^ expected) & this.get(GPINTEN) & this.get(IODIR);
    if (this.isInterrupting) this.registers[INTCAP] = now;
    this.reference = now;
  }

  private sense(): number {
    let levels = 0;
    for (let bit = 0; bit < 8; bit++) levels |= this.level(bit) << bit;
    return levels ^ (this.get(IPOL) & this.get(IODIR));
  }

  private get(register: number): number {
    return this.registers[register]!;
  }
}

export class Mcp23s {
  readonly ports: Port[];
  /** In reset, or unplugged. */
  isOff = false;
  private iocon = 0;
  private frame: number[] = [];
  private pointer = 0;

  constructor(
    ports: number,
    /** The levels of its address pins. */
    public address: number,
  ) {
    this.ports = Array.from({ length: ports }, () => new Port());
    this.reset();
  }

  reset(): void {
    this.iocon = 0;
    this.frame = [0, 0];
    for (const port of this.ports) port.reset();
  }

  select(): void {
    this.frame = [];
  }

  /** Gives the byte that goes out while this one comes in, if the chip drives MISO. */
  shift(byte: number): number | undefined {
    if (this.isOff) return undefined;
    if (this.frame.length < 2) {
      // The address is judged once, so a write to IOCON does not cut its own frame short.
      this.frame.push(this.frame.length === 1 || this.answersTo(byte) ? byte : 0);
      this.pointer = byte;
      return undefined;
    }
    const [opcode] = this.frame;
    if (!opcode) return undefined;
    const [port, register] = this.locate();
    this.advance();
    if (opcode & 1) return port && register === IOCON ? this.iocon : (port?.read(register) ?? 0);
    if (port && register === IOCON) this.iocon = byte & (this.ports.length > 1 ? 0xfe : 0x3e);
    else port?.write(register, byte);
    return undefined;
  }

  /** The last port's INT pin, with a pull-up on it. That is the one that a PiFace wires. */
  get interruptLevel(): number {
    const ports = this.iocon & MIRROR ? this.ports : this.ports.slice(-1);
    const isActive = ports.some((port) => port.isInterrupting);
    return Number(isActive === ((this.iocon & (ODR | INTPOL)) === INTPOL));
  }

  private answersTo(opcode: number): boolean {
    const address = (opcode >> 1) & 7;
    if (opcode >> 4 !== 4) return false;
    if (this.iocon & HAEN) return address === this.address;
    return this.address >= 4 ? address >= 4 : address === 0;
  }

  private locate(): [Port | undefined, number] {
    const { pointer, ports } = this;
    const [port, register] =
      this.iocon & BANK
        ? [pointer >> 4, pointer & 15]
        : [pointer % ports.length, Math.floor(pointer / ports.length)];
    return [register <= OLAT ? ports[port] : undefined, register];
  }

  private advance(): void {
    const { length } = this.ports;
    const isBanked = (this.iocon & BANK) !== 0;
    if (this.iocon & SEQOP) this.pointer ^= Number(length > 1 && !isBanked);
    else if (!isBanked) this.pointer = (this.pointer + 1) % ((OLAT + 1) * length);
    else this.pointer = (this.pointer & 15) < OLAT ? this.pointer + 1 : ~this.pointer & 16;
  }
}
