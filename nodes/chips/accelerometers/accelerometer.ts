/** What the accelerometers have alike: three axes in six bytes, at a rate that the chip keeps. */
import type { Measured } from '../../lib/values/readings';
import { range, type Reduction } from '../../lib/values/reduce';
import type { Warn } from '../../lib/values/warnings';
import { column, reduced, type Sensor } from '../../lib/chip/sensor';

export const RANGES = ['2', '4', '8', '16'] as const;

export interface Motion {
  range: (typeof RANGES)[number];
  rateHz: number;
  /** Samples are to follow each other without a gap. */
  usesFifo: boolean;
  warn: Warn;
}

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

export function axes({ shift, gPerCode, maxCode }: Coding, motion: Motion): Sensor['decode'] {
  return (bytes: Buffer, count: number, reduction: Reduction): Measured[] =>
    ['x', 'y', 'z'].map((name, axis) => {
      const g = (at: number): number => (bytes.readInt16LE(at + 2 * axis) >> shift) * gPerCode;
      const numbers = column(bytes, count, g);
      const [least, most] = range(numbers);
      // Not a fault: an alarm must not fall silent at the hardest shocks.
      if (Math.max(-least, most) >= maxCode * gPerCode) {
        const clipped = `Axis ${name} reached the end of the range of ±${motion.range} g`;
        motion.warn('clipped', `${clipped}, and so reads too low. Choose a wider Range.`);
      }
      return reduced({ name, unit: 'g', decimals: 4 }, numbers, reduction);
    });
}
