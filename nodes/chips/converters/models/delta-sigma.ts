/** What the ADS1256 and the ADS1220 have alike: commands, a conversion clock and a 24-bit result. */
import type { ChipView } from '../../../lib/sim/chip-model';
import { clamp, slider } from '../../models/controls';
import { Powered } from '../../models/powered';
import { Signals, type Scales, type Start } from './signals';

/** The rest of a command, which is given each byte that comes in, and gives each that goes out. */
export type Exchange = Generator<number | undefined, void, number>;

const UPDATE_US = 2;
/** Below this, an input's protection diode conducts. */
const LOWEST_VOLTS = -0.3;

const SCALES: Scales = {
  input: { id: 'ain', label: 'analogInput', range: [0, 5, 0.001], unit: 'V' },
  error: { max: 500, step: 0.1, unit: 'µV' },
};

export abstract class Converter extends Powered {
  /** When the byte in hand began and ended. */
  protected atUs = 0;
  protected endUs = 0;
  protected readonly signals: Signals;
  /** When the conversion in hand ended, and how long it took. */
  private window = { endUs: 0, spanUs: 0 };
  private code = 0;
  private clock: { firstUs: number; periodUs: number; taken: number; read: number } | undefined;
  private command: { rest: Exchange; out: number | undefined } | undefined;

  constructor(start: Start, referenceVolts: number, maxHz: number) {
    super(
      [
        slider('bridge', [-20, 20, 0.01], 0, 'mV'),
        slider('referenceVolts', [0.5, 5, 0.001], referenceVolts, 'V'),
      ],
      { modes: [1], maxHz },
    );
    this.signals = new Signals(SCALES, start);
  }

  override view(): ChipView {
    return { controls: [...this.signals.controls(), ...super.view().controls!] };
  }

  override setControl(id: string, value: number): void {
    this.signals.set(id, value);
    super.setControl(id, value);
  }

  /** The input in codes, with the converter's own error of so many volts. */
  protected abstract measure(errorVolts: number): number;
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
    const level = this.signals.levelAt(pin, this.window.endUs, this.window.spanUs);
    return Math.max(level, LOWEST_VOLTS) + (pin === 0 ? this.value('bridge') / 1000 : 0);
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
    const { firstUs, periodUs } = this.clock;
    // A single conversion has no period.
    const spanUs = Number.isFinite(periodUs) ? periodUs : 0;
    this.window = { endUs: firstUs + (done - 1) * spanUs, spanUs };
    this.code = clamp(Math.round(this.measure(this.signals.error() / 1e6)), -0x800000, 0x7fffff);
  }
}
