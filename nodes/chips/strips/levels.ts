/** From a picture to the levels that its LEDs are sent: order, gamma and the current limit. */
import type { FrameLayout } from './layout';
import { shiftOf } from './pixels';

/** The usual allowance for a 5 V strip: one colour at full level, and one LED's own circuit. */
const COLOUR_MILLIAMPS = 20;
export const IDLE_MILLIAMPS = 1;

const LINEAR = Uint8Array.from({ length: 256 }, (_, level) => level);
/** The curve of node-red-node-pi-neopixel, so that its flows look the same here. */
const GAMMA = LINEAR.map((level) => Math.floor(255 * (level / 255) ** (1 / 0.45)));

/** The lowest level, of 255, that still gives light. */
export function faintest(gamma: boolean): number {
  return (gamma ? GAMMA : LINEAR).indexOf(1);
}

/** With every colour of every LED at full level. */
export function worstMilliamps({ count, order }: FrameLayout): number {
  return count * (IDLE_MILLIAMPS + order.length * COLOUR_MILLIAMPS);
}

/** The result of each call holds only until the next. */
export function makeLeveller(
  { count, order }: FrameLayout,
  gamma: boolean,
  maxMilliamps = Infinity,
): (picture: Uint32Array) => Uint8Array {
  const curve = gamma ? GAMMA : LINEAR;
  const shifts = [...order].map(shiftOf);
  const levels = new Uint8Array(count * order.length);
  const maxSum = ((maxMilliamps - count * IDLE_MILLIAMPS) / COLOUR_MILLIAMPS) * 255;

  return (picture) => {
    const stride = shifts.length;
    let sum = 0;
    for (let part = 0; part < stride; part++) {
      const shift = shifts[part]!;
      for (let led = 0, at = part; led < count; led++, at += stride) {
        sum += levels[at] = curve[(picture[led]! >>> shift) & 255]!;
      }
    }
    if (sum > maxSum) {
      // Storing rounds down, so the result is never over the limit.
      const share = maxSum / sum;
      for (let at = 0; at < levels.length; at++) levels[at] = levels[at]! * share;
    }
    return levels;
  };
}
