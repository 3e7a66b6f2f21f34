/** The LEDs that modules wire to a MAX7219, seen with the chain's input on the right. */
import type { ChipView } from '../../../lib/sim/chip-model';

type Picture = NonNullable<ChipView['picture']>;

/** Draws what `Max7219.lit` gives. */
export type Face = (chips: number[][]) => Picture;

/** The column and the row of the LED on a digit line and a segment's bit. */
type Place = (digit: number, bit: number) => [number, number];

const LIT = [255, 0, 0];

function blank(width: number, height: number): Picture {
  return { width, height, rgb: new Uint8Array(width * height * 3) };
}

function eachLit(
  chips: number[][],
  light: (slot: number, digit: number, bit: number) => void,
): void {
  chips.toReversed().forEach((digits, slot) => {
    for (let led = 0; led < 64; led++) {
      if ((digits[led >> 3]! >> (led & 7)) & 1) light(slot, led >> 3, led & 7);
    }
  });
}

/** 8×8 matrices, a pixel for each LED. */
export function matrices(place: Place): Face {
  return (chips) => {
    const picture = blank(chips.length * 8, 8);
    eachLit(chips, (slot, digit, bit) => {
      const [x, y] = place(digit, bit);
      picture.rgb.set(LIT, (y * picture.width + slot * 8 + x) * 3);
    });
    return picture;
  };
}

const DIGIT_WIDTH = 16;
const DIGIT_HEIGHT = 26;

/** The left, top, width and height of each bit's segment: G, F, E, D, C, B, A and the point. */
const SEGMENTS = [
  [3, 12, 7, 2],
  [1, 4, 2, 8],
  [1, 14, 2, 8],
  [3, 22, 7, 2],
  [10, 14, 2, 8],
  [10, 4, 2, 8],
  [3, 2, 7, 2],
  [13, 22, 2, 2],
] as const;

/** Eight seven-segment digits on each chip, with digit 0 on the right. */
export function digits(chips: number[][]): Picture {
  const picture = blank(chips.length * 8 * DIGIT_WIDTH, DIGIT_HEIGHT);
  eachLit(chips, (slot, digit, bit) => {
    const [left, top, width, height] = SEGMENTS[bit]!;
    const start = (slot * 8 + 7 - digit) * DIGIT_WIDTH + left;
    for (let y = top; y < top + height; y++) {
      for (let x = start; x < start + width; x++) picture.rgb.set(LIT, (y * picture.width + x) * 3);
    }
  });
  return picture;
}
