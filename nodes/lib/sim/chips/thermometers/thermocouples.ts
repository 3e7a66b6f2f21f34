/** Maxim's read-only converters. They convert while deselected, and shift out the last result. */
import type { ChipModel, Clocking, Control } from '../../chip';
import { celsius, ControlPanel } from './panel';
import { typeKMillivolts } from './type-k';

abstract class Converter extends ControlPanel implements ChipModel {
  protected abstract readonly conversionUs: number;
  private deselectedUs = -Infinity;
  private result: Uint8Array = new Uint8Array();
  private position = 0;

  protected abstract convert(): Uint8Array;

  /** Selecting the chip abandons a conversion, so one that is read too often never changes. */
  select(atUs: number): void {
    if (atUs - this.deselectedUs >= this.conversionUs) this.result = this.convert();
    this.position = 0;
  }

  exchange(_mosi: Uint8Array, miso: Uint8Array, { mode }: Clocking): void {
    if (this.value('absent') || mode > 1) return;
    for (let at = 0; at < miso.length; at++) miso[at] = this.result[this.position++] ?? 0;
  }

  deselect(atUs: number): void {
    this.deselectedUs = atUs;
  }
}

export class Max6675 extends Converter {
  protected readonly conversionUs = 220_000;

  constructor() {
    super([celsius('temperature', 0, 1023.75, 0.25)], ['open']);
  }

  protected convert(): Uint8Array {
    const open = this.value('open');
    const code = open ? 0xfff : Math.round(this.value('temperature') * 4);
    const undriven = 1;
    const word = (code << 3) | (open << 2) | undriven;
    return Uint8Array.of(word >> 8, word);
  }
}

/** Any variant of the chip: its slider is the figure that it gives. */
export class Max31855 extends Converter {
  protected readonly conversionUs = 100_000;

  constructor(
    probe: Control = { ...celsius('temperature', -270, 1800, 0.25), label: 'uncorrected' },
  ) {
    super(
      [probe, celsius('coldJunction', -55, 127, 0.0625)],
      ['open', 'shortToGround', 'shortToVcc'],
    );
  }

  protected convert(): Uint8Array {
    const faults =
      this.value('open') | (this.value('shortToGround') << 1) | (this.value('shortToVcc') << 2);
    const hot = faults ? 0x1fff : Math.round(this.figure() * 4);
    const high = (hot << 2) | Number(faults !== 0);
    const low = (Math.round(this.value('coldJunction') * 16) << 4) | faults;
    return Uint8Array.of(high >> 8, high, low >> 8, low);
  }

  protected figure(): number {
    return this.value('temperature');
  }
}

/** A type K probe on its chip, which takes the probe's voltage for 41.276 µV a degree. */
export class Max31855K extends Max31855 {
  constructor() {
    super(celsius('temperature', -200, 1372, 0.25));
  }

  protected override figure(): number {
    const cold = this.value('coldJunction');
    return cold + (typeKMillivolts(this.value('temperature')) - typeKMillivolts(cold)) / 0.041276;
  }
}
