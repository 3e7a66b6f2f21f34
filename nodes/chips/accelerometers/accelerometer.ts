/** What the accelerometers have alike: three axes in six bytes, at a rate that the chip keeps. */
import { choice, type Field } from '../../lib/settings/fields';
import { readWhole } from '../../lib/values/quantities';
import type { Fault } from '../../lib/values/readings';
import { range } from '../../lib/values/reduce';
import type { Warning } from '../../lib/values/warnings';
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
  /** A code this far from 0 may stand for any greater acceleration. */
  endCode: number;
  /** No code is further from 0. */
  maxCode: number;
}

/** The command bits of both chips: read, and go on to the next register. */
export const [READ, BURST] = [0x80, 0xc0];

/** The longest between two samples, as the chips' oscillators may run a tenth slow. */
export function periodMs(rateHz: number): number {
  return 1100 / rateHz;
}

const ALL_ZERO: Warning = {
  brief: 'may be no measurement',
  message:
    'All three axes read exactly 0, without gravity or noise. Unless the chip is falling, check its supply. If that is sound, the chip is faulty.',
};

const GARBLED: Fault = {
  brief: 'garbled',
  fault: 'The chip gave a code that it does not have. Use shorter wires, or a lower speed.',
};

export function axes(
  { shift, gPerCode, endCode, maxCode }: Coding,
  rangeG: Range,
): Sensor['decode'] {
  return (bytes, count, reduction) => {
    const isBlank = bytes.every((byte) => byte === 0);
    return AXES.map((name, axis) => {
      const g = (at: number): number => (bytes.readInt16LE(at + 2 * axis) >> shift) * gPerCode;
      const numbers = column(bytes, count, g);
      const measured = reduced({ name, unit: 'g', decimals: 4 }, numbers, reduction);
      const [least, most] = range(numbers);
      const peak = Math.max(-least, most);
      if (peak > maxCode * gPerCode) return { ...measured, ...GARBLED };
      if (peak < endCode * gPerCode)
        return isBlank ? { ...measured, warnings: [ALL_ZERO] } : measured;
      // Not a fault: an alarm must not fall silent at the hardest shocks.
      const cure = rangeG === '16' ? '' : ' Choose a wider Range.';
      const message = `Axis ${name} reached the end of the range of ±${rangeG} g, and so reads too low.${cure} If it does so at rest, the chip is damaged.`;
      return { ...measured, isLimited: true, warnings: [{ brief: 'clipped', message }] };
    });
  };
}
