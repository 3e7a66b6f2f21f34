/** The chips, and what a frame for each looks like. The editor uses this file too. */
import type { ChipRating } from '../../lib/plan/transaction';

export type SymbolBits = 3 | 4 | 8;

/** A data bit goes out as a symbol of several SPI bits, of which the first few are high. */
interface Symbols {
  clockHz: number;
  /** High bits for a 0, and for a 1. */
  high: readonly [number, number];
}

type SymbolSet = Record<SymbolBits, Symbols>;

interface OneWireChip {
  order: string;
  symbols: SymbolSet;
  /** The least and most nanoseconds high that the datasheet allows for a 0, and for a 1. */
  windows: readonly [readonly [number, number], readonly [number, number]];
  /** The least nanoseconds low after each. A longer low only idles, far below a reset. */
  lows: readonly [number, number];
}

interface ClockedChip {
  order: string;
  rating: ChipRating;
  /** Zero bytes before and after the LEDs. */
  head: number;
  tail(count: number): number;
  /** A byte before each LED's colours. */
  marker?: number;
  /** The chip latches when its clock rests this long. */
  latchUs?: number;
}

/** 333 and 667 ns suit every chip but the WS2813, also once a Pi has rounded its clock down. */
const SHORT: Symbols = { clockHz: 3_000_000, high: [1, 2] };

/** Eight bits are fine enough to put both pulses near the middle of a chip's windows. */
function symbols(clockHz: number, one: number, others?: Partial<SymbolSet>): SymbolSet {
  return { 3: SHORT, 4: SHORT, 8: { clockHz, high: [2, one] }, ...others };
}

// prettier-ignore
const SK6812 = { symbols: symbols(5_900_000, 4), windows: [[150, 450], [620, 750]], lows: [750, 450] } as const;

// prettier-ignore
export const CHIPS = {
  // The highs are what the old WS2812B and its V5 both accept: they are sold under one name. The
  // lows are the old one's. The V5 asks for 580 ns after a 1, which 4 symbol bits give.
  ws2812b: {
    order: 'grb', windows: [[250, 380], [650, 950]], lows: [700, 300],
    symbols: symbols(6_000_000, 5, { 3: { clockHz: 2_800_000, high: [1, 2] } }),
  },
  ws2812: { order: 'grb', symbols: symbols(5_700_000, 4), windows: [[200, 500], [550, 850]], lows: [650, 450] },
  // Here and on the WS2815, a longer 1 would leave too short a low.
  ws2811: { order: 'rgb', symbols: symbols(6_000_000, 4), windows: [[220, 380], [580, 1000]], lows: [580, 580] },
  ws2813: {
    order: 'grb', windows: [[300, 450], [750, 1000]], lows: [300, 300],
    symbols: symbols(5_600_000, 5, {
      3: { clockHz: 2_400_000, high: [1, 2] },
      4: { clockHz: 3_200_000, high: [1, 3] },
    }),
  },
  ws2815: { order: 'grb', symbols: symbols(6_000_000, 4), windows: [[220, 380], [580, 840]], lows: [900, 600] },
  sk6812: { order: 'grb', ...SK6812 },
  'sk6812-rgbw': { order: 'grbw', ...SK6812 },
  // Each LED delays the data by half a clock, and the SK9822 clone wants 32 more zeros to latch.
  // The marker asks for full current: the chip's own dimming flickers.
  apa102: {
    order: 'bgr', rating: { maxHz: 20_000_000, modes: [0, 3] },
    head: 4, marker: 0xff, tail: (count: number): number => 4 + Math.ceil(count / 16),
  },
  // The datasheet asks for more than 500 µs.
  ws2801: {
    order: 'rgb', rating: { maxHz: 25_000_000, modes: [0] },
    head: 0, tail: (): number => 0, latchUs: 600,
  },
} as const satisfies Record<string, OneWireChip | ClockedChip>;

export type ChipName = keyof typeof CHIPS;

/**
 * The longest reset of any one-wire chip, since newer parts are sold under the old names. It also
 * keeps a frame above the 96 bytes from which a Pi uses DMA, and so leaves no gaps between bytes.
 */
const RESET_US = 300;

export interface StripSettings {
  chip: ChipName;
  count: number;
  order: string | undefined;
  symbolBits: string;
  clockHz: number | undefined;
}

export interface Layout {
  count: number;
  /** The colours of one LED in the order sent, such as `grb`. */
  order: string;
  /** Zero bytes before the first LED. */
  head: number;
  /** The whole frame, in bytes. */
  length: number;
  /** False if a pause in a frame would latch the strip. */
  maySplit: boolean;
  wire: (Symbols & Pick<OneWireChip, 'windows' | 'lows'> & { bits: SymbolBits }) | ClockedChip;
}

/** Three letters for an RGBW chip leave its white where it is. */
function orderOf(chip: ChipName, order: string = CHIPS[chip].order): string {
  return order + CHIPS[chip].order.slice(order.length);
}

export function layoutOf(settings: StripSettings): Layout {
  const { count } = settings;
  const chip: OneWireChip | ClockedChip = CHIPS[settings.chip];
  const order = orderOf(settings.chip, settings.order);
  if ('rating' in chip) {
    const length = chip.head + count * (order.length + (chip.marker ? 1 : 0)) + chip.tail(count);
    return { count, order, head: chip.head, length, maySplit: !chip.latchUs, wire: chip };
  }
  const bits = Number(settings.symbolBits) as SymbolBits;
  const clockHz = Math.round(settings.clockHz ?? chip.symbols[bits].clockHz);
  const wire = { ...chip.symbols[bits], bits, clockHz, windows: chip.windows, lows: chip.lows };
  // MOSI may idle high, so there is a reset before the LEDs as well as after them.
  const head = Math.ceil((RESET_US * clockHz) / 8e6);
  const length = 2 * head + count * order.length * bits;
  return { count, order, head, length, maySplit: false, wire };
}

/** The nanoseconds for which the line is high, or low, for a 0 and for a 1. */
export type Pulses = { level: 'high' | 'low'; zero: number; one: number };

/** The times that the clock and the symbols put outside the chip's datasheet, if any. */
export function strayPulses({ wire }: Layout): Pulses | undefined {
  if ('rating' in wire) return undefined;
  const ns = (bits: number): number => Math.round((bits * 1e9) / wire.clockHz);
  const high = (bit: 0 | 1): number => ns(wire.high[bit]);
  const low = (bit: 0 | 1): number => ns(wire.bits - wire.high[bit]);
  const fits = (bit: 0 | 1): boolean =>
    high(bit) >= wire.windows[bit][0] && high(bit) <= wire.windows[bit][1];
  if (!fits(0) || !fits(1)) return { level: 'high', zero: high(0), one: high(1) };
  if (low(0) >= wire.lows[0] && low(1) >= wire.lows[1]) return undefined;
  return { level: 'low', zero: low(0), one: low(1) };
}
