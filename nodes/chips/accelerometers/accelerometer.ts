/** What the accelerometers have alike: three axes in six bytes, at a rate that the chip keeps. */
import { choice, type Field } from '../../lib/settings/fields';
import { readWhole } from '../../lib/values/quantities';
import type { Measured } from '../../lib/values/readings';
import { range, type Reduction } from '../../lib/values/reduce';
import type { Warn } from '../../lib/values/warnings';
import { column, reduced, type Sensor } from '../../lib/chip/sensors/sensor';

/** In g, in the order of their codes. */
export const RANGES = ['2', '4', '8', '16'] as const;
type Range = (typeof RANGES)[number];

const ranges = choice(RANGES);
export const SETTINGS: { range: Field<Range> } = {
  range: {
    ...ranges,
    parse: (value, context) =>
      ranges.parse(readWhole(String(value).replace('±', ''), 'g'), context),
  },
};

export const AXES = ['x', 'y', 'z'];

interface Coding {
  /** Unused low bits. */
  shift: number;
  gPerCode: number;
  maxCode: number;
}

/** The command bits of both chips: read, and go on to the next register. */
export const [READ, BURST] = [0x80, 0xc0];

/** The longest between two samples, as the chips' oscillators may run a tenth slow. */
export function periodMs(rateHz: number): number {
  return 1100 / rateHz;
}

export function axes(
  { shift, gPerCode, maxCode }: Coding,
  rangeG: Range,
  warn: Warn,
): Sensor['decode'] {
  return (bytes: Buffer, count: number, reduction: Reduction): Measured[] =>
    AXES.map((name, axis) => {
      const g = (at: number): number => (bytes.readInt16LE(at + 2 * axis) >> shift) * gPerCode;
      const numbers = column(bytes, count, g);
      const [least, most] = range(numbers);
      // Not a fault: an alarm must not fall silent at the hardest shocks.
      if (Math.max(-least, most) >= maxCode * gPerCode) {
        const clipped = `Axis ${name} reached the end of the range of ±${rangeG} g`;
        warn('clipped', `${clipped}, and so reads too low. Choose a wider Range.`);
      }
      return reduced({ name, unit: 'g', decimals: 4 }, numbers, reduction);
    });
}
