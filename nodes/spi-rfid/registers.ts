/** The MFRC522's registers, and how SPI reaches them. */
import { Link } from '../lib/chip/link';
import { DESELECT } from '../lib/chip/steps';
import type { Line, Step } from '../lib/plan/transaction';

export const REG = {
  command: 0x01,
  irq: 0x04,
  error: 0x06,
  fifo: 0x09,
  fifoLevel: 0x0a,
  control: 0x0c,
  bitFraming: 0x0d,
  collision: 0x0e,
  txControl: 0x14,
  txAsk: 0x15,
  rfConfig: 0x26,
  timerMode: 0x2a,
  prescaler: 0x2b,
  reloadHigh: 0x2c,
  reloadLow: 0x2d,
  version: 0x37,
} as const;

export type Write = readonly [register: number, ...bytes: number[]];

const READ = 0x80;

export class Registers {
  constructor(private readonly link: Link) {}

  async write(...writes: Write[]): Promise<void> {
    await this.run(
      writes.map(([register, ...bytes]) => ({
        write: Uint8Array.of(register << 1, ...bytes),
      })),
    );
  }

  /** Each in an assertion of its own, as the libraries do that clones are known to work with. */
  async read(...registers: number[]): Promise<number[]> {
    const reply = await this.run(
      registers.map((register) => ({
        transfer: Uint8Array.of(READ | (register << 1), 0),
      })),
    );
    return registers.map((_, index) => reply[2 * index + 1]!);
  }

  /** Each address brings its value one byte later. */
  async readFifo(count: number): Promise<Buffer> {
    const transfer = new Uint8Array(count + 1).fill(READ | (REG.fifo << 1), 0, count);
    return (await this.run([{ transfer }])).subarray(1);
  }

  /** NRSTPD needs 100 ns. */
  async pulse(line: Line): Promise<void> {
    const steps: Step[] = [{ line, level: 0 }, { delayUs: 100 }, { line, level: 1 }];
    await this.link.send(steps);
  }

  private async run(assertions: Step[]): Promise<Buffer> {
    const steps = assertions.flatMap((step) => [DESELECT, step]).slice(1);
    return this.link.send(steps);
  }
}
