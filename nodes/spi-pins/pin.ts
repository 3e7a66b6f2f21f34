import type { PinSettings, Row } from './settings';

/** A pin's _value_ is what messages say. Its _level_ is on the wire, and true is high. */
export interface Pin extends Omit<Row, 'pin' | 'direction'> {
  index: number;
  isOutput: boolean;
}

/** The level of each pin of a chip or chain. */
export type Levels = (index: number) => boolean;

export function pinsOf({ chip, pins }: PinSettings): Pin[] {
  return pins.map(({ pin: index, direction, ...row }) => {
    if (chip !== 'piface') return { ...row, index, isOutput: direction === 'out' };
    if (index < 8) return { ...row, index, isOutput: true };
    // A PiFace's switches close to ground, and have no resistors of their own.
    return { ...row, index, isOutput: false, pullUp: true, invert: !row.invert };
  });
}
