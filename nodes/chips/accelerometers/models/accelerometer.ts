/** What the ADXL345 and the LIS3DH have alike: their framing, a sample clock and a FIFO. */
import { slider } from '../../models/controls';
import { Powered } from '../../models/powered';

const [READ, INCREMENT, ADDRESS] = [0x80, 0x40, 0x3f];
const FIFO_DEPTH = 32;

export abstract class Accelerometer extends Powered {
  protected readonly registers = Buffer.alloc(64);
  /** Unread samples, oldest first. With the FIFO off, only the latest. */
  protected unread: Buffer[] = [];
  protected hasOverrun = false;
  private output: Buffer = Buffer.alloc(6);
  private command: number | undefined;
  private address = 0;
  private wasRead = false;
  private clock: { firstUs: number; periodUs: number; taken: number } | undefined;

  constructor(
    maxHz: number,
    private readonly dataAt: number,
  ) {
    super(
      [
        slider('accelerationX', [-16, 16, 0.01], 0, 'g'),
        slider('accelerationY', [-16, 16, 0.01], 0, 'g'),
        slider('accelerationZ', [-16, 16, 0.01], 1, 'g'),
        slider('vibration', [0, 8, 0.01], 0, 'g'),
        slider('vibrationHz', [1, 500, 1], 50, 'Hz'),
      ],
      { modes: [3], maxHz },
    );
  }

  /** The content of an axis's two registers. */
  protected abstract encode(g: number): number;
  protected abstract read(register: number): number;
  protected abstract write(register: number, byte: number, atUs: number): void;
  protected abstract get usesFifo(): boolean;

  select(atUs: number): void {
    this.command = undefined;
    const { clock } = this;
    if (!clock) return;
    const due = Math.floor((atUs - clock.firstUs) / clock.periodUs + 1e-6) + 1;
    const depth = this.usesFifo ? FIFO_DEPTH : 1;
    for (let next = Math.max(clock.taken, due - depth - 1); next < due; next++) {
      this.unread.push(this.sample(clock.firstUs + next * clock.periodUs));
    }
    clock.taken = Math.max(clock.taken, due);
    if (this.unread.length > depth) this.hasOverrun = true;
    this.unread = this.unread.slice(-depth);
    this.output = this.unread[0] ?? this.output;
  }

  deselect(): void {
    if (!this.wasRead) return;
    this.wasRead = this.hasOverrun = false;
    this.unread.shift();
  }

  protected reset(): void {
    this.registers.fill(0);
    this.output = Buffer.alloc(6);
    this.unread = [];
    this.clock = undefined;
  }

  /** Starts sampling afresh, or with a rate of 0 stops. */
  protected run(rateHz: number, firstUs: number): void {
    this.clock = rateHz > 0 ? { firstUs, periodUs: 1e6 / rateHz, taken: 0 } : undefined;
  }

  protected shift(byte: number, atUs: number): number | void {
    const { command, address } = this;
    if (command === undefined) {
      this.command = byte;
      this.address = byte & ADDRESS;
      return;
    }
    if (command & INCREMENT) this.address = (address + 1) & ADDRESS;
    if (!(command & READ)) return this.write(address, byte, atUs);
    const data = this.output[address - this.dataAt];
    this.wasRead ||= data !== undefined;
    return data ?? this.read(address);
  }

  /** The vibration is a sine along X. */
  private sample(atUs: number): Buffer {
    const phase = 2 * Math.PI * this.value('vibrationHz') * (atUs / 1e6);
    const bytes = Buffer.alloc(6);
    const x = this.value('accelerationX') + this.value('vibration') * Math.sin(phase);
    bytes.writeInt16LE(this.encode(x), 0);
    bytes.writeInt16LE(this.encode(this.value('accelerationY')), 2);
    bytes.writeInt16LE(this.encode(this.value('accelerationZ')), 4);
    return bytes;
  }
}
