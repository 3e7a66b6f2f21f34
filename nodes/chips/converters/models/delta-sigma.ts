/** What the ADS1256 and the ADS1220 have alike: commands, a conversion clock and a 24-bit result. */
import type { Control } from '../../../lib/sim/chip-model';
import { clamp, slider } from '../../models/controls';
import { Powered } from '../../models/powered';

/** The rest of a command, which is given each byte that comes in, and gives each that goes out. */
export type Exchange = Generator<number | undefined, void, number>;

const UPDATE_US = 2;

export abstract class Converter extends Powered {
  /** When the byte in hand began and ended. */
  protected atUs = 0;
  protected endUs = 0;
  private code = 0;
  private clock: { firstUs: number; periodUs: number; taken: number; read: number } | undefined;
  private command: { rest: Exchange; out: number | undefined } | undefined;

  constructor(volts: number[], referenceVolts: number, maxHz: number) {
    const input = (value: number, index: number): Control => ({
      ...slider(`ain${index}`, [0, 5, 0.001], value, 'V'),
      label: 'analogInput',
      index,
    });
    super(
      [
        ...volts.map(input),
        slider('bridge', [-20, 20, 0.01], 0, 'mV'),
        slider('referenceVolts', [0.5, 5, 0.001], referenceVolts, 'V'),
      ],
      { modes: [1], maxHz },
    );
  }

  /** The input, in codes. */
  protected abstract measure(): number;
  protected abstract perform(command: number): Exchange;

  select(): void {
    this.command = undefined;
  }

  /** DRDY is low while a result is unread, but for a moment before each new one. */
  ready(atUs: number): { level: 0 | 1; untilUs?: number } {
    if (!this.clock || this.value('absent')) return { level: 1 };
    const { firstUs, periodUs, read } = this.clock;
    const done = this.doneBy(atUs);
    const nextUs = done === 0 ? firstUs : firstUs + done * periodUs;
    const isLow = done > read && atUs < nextUs - UPDATE_US;
    const level = isLow ? 0 : 1;
    return nextUs === Infinity ? { level } : { level, untilUs: nextUs - (isLow ? UPDATE_US : 0) };
  }

  protected reset(): void {
    this.code = 0;
    this.halt();
  }

  /** A bridge's few millivolts are too fine for AIN0's own slider, so they are added to it. */
  protected volts(pin: number): number {
    return this.value(`ain${pin}`) + (pin === 0 ? this.value('bridge') / 1000 : 0);
  }

  /** Until the first conversion is done, the result stays as it was. */
  protected convert(firstUs: number, periodUs: number): void {
    this.clock = { firstUs, periodUs, taken: 0, read: 0 };
  }

  protected halt(): void {
    this.clock = undefined;
  }

  protected result(): number[] {
    if (this.clock) this.clock.read = this.clock.taken;
    return [(this.code >> 16) & 0xff, (this.code >> 8) & 0xff, this.code & 0xff];
  }

  protected shift(byte: number, atUs: number, endUs: number): number | void {
    this.atUs = atUs;
    this.endUs = endUs;
    if (!this.command) this.latch();
    const { rest, out } = this.command ?? { rest: this.perform(byte), out: undefined };
    const next = rest.next(byte);
    this.command = next.done ? undefined : { rest, out: next.value };
    return out;
  }

  private doneBy(atUs: number): number {
    if (!this.clock || atUs < this.clock.firstUs) return 0;
    return Math.floor((atUs - this.clock.firstUs) / this.clock.periodUs + 1e-4) + 1;
  }

  private latch(): void {
    const done = this.doneBy(this.atUs);
    if (!this.clock || done <= this.clock.taken) return;
    this.clock.taken = done;
    this.code = clamp(Math.round(this.measure()), -0x800000, 0x7fffff);
  }
}
