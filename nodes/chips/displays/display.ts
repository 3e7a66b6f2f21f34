/** The controllers, and the modules that they are sold on. The editor uses this file too. */

export type Pair = readonly [number, number];

/** A kind of glass, as it differs from its chip's usual one. */
export interface Module {
  /** Its width and height, upright. */
  size?: Pair;
  /** Where it starts in the chip's memory. */
  offset?: Pair;
  swapsRedBlue?: boolean;
  inverts?: boolean;
}

export interface DisplayChip {
  /** A colour LCD, a colour OLED, a monochrome OLED, or a chain of LED drivers. */
  kind: 'lcd' | 'oled' | 'mono' | 'leds';
  /** The usual screen's width and height, upright. */
  size: Pair;
  /** The chip's memory, where it is larger than that. */
  memory?: Pair;
  /** By name. One that is named `WIDTHxHEIGHT` is also known by that size. */
  modules?: Record<string, Module>;
  /** The fastest write clock. */
  maxHz: number;
  /** What a pixel takes on the wire, if not 16. */
  pixelBits?: number;
  isRound?: boolean;
}

// Offsets and colours are those of Adafruit's ST7735, ST7789 and SSD1351 libraries and of luma.oled,
// for the scan direction that we set.
const TABLE = {
  ili9341: { kind: 'lcd', size: [240, 320], maxHz: 10_000_000 },
  ili9488: { kind: 'lcd', size: [320, 480], maxHz: 20_000_000, pixelBits: 24 },
  st7735: {
    kind: 'lcd',
    size: [128, 160],
    memory: [132, 162],
    modules: {
      '128x160-red': { swapsRedBlue: true },
      '128x160-green': { offset: [2, 1], swapsRedBlue: true },
      '128x128': { size: [128, 128], offset: [2, 3], swapsRedBlue: true },
      '80x160': { size: [80, 160], offset: [24, 0] },
      '80x160-ips': { size: [80, 160], offset: [26, 1], swapsRedBlue: true, inverts: true },
    },
    maxHz: 15_000_000,
  },
  st7789: {
    kind: 'lcd',
    size: [240, 320],
    modules: {
      '240x240': { size: [240, 240] },
      '240x280': { size: [240, 280], offset: [0, 20] },
      '172x320': { size: [172, 320], offset: [34, 0] },
      '170x320': { size: [170, 320], offset: [35, 0] },
      '135x240': { size: [135, 240], offset: [52, 40] },
    },
    maxHz: 62_500_000,
  },
  st7796: { kind: 'lcd', size: [320, 480], maxHz: 15_000_000 },
  // The clock is the one that Adafruit_GC9A01A uses on a Raspberry Pi.
  gc9a01: { kind: 'lcd', size: [240, 240], maxHz: 80_000_000, isRound: true },
  hx8357: { kind: 'lcd', size: [320, 480], maxHz: 16_000_000 },
  ssd1351: {
    kind: 'oled',
    size: [128, 128],
    modules: { '128x96': { size: [128, 96], offset: [0, 32] } },
    // Datasheet revisions differ. This is the ceiling in Adafruit's CircuitPython driver.
    maxHz: 16_000_000,
  },
  ssd1331: { kind: 'oled', size: [96, 64], maxHz: 6_600_000 },
  ssd1306: {
    kind: 'mono',
    size: [128, 64],
    modules: {
      '128x32': { size: [128, 32] },
      '64x48': { size: [64, 48] },
      '64x32': { size: [64, 32] },
    },
    maxHz: 10_000_000,
    pixelBits: 1,
  },
  sh1106: { kind: 'mono', size: [128, 64], memory: [132, 64], maxHz: 4_000_000, pixelBits: 1 },
  // The usual module is the FC-16. How each is wired is in protocols/led-layouts.ts.
  max7219: {
    kind: 'leds',
    size: [8, 8],
    modules: { generic: {}, parola: {}, icstation: {} },
    maxHz: 10_000_000,
  },
} satisfies Record<string, DisplayChip>;

export type ChipName = keyof typeof TABLE;
export const CHIPS: Record<ChipName, DisplayChip> = TABLE;
export const CHIP_NAMES = Object.keys(CHIPS) as ChipName[];

export function moduleNames(chip: ChipName): string[] {
  return Object.keys(CHIPS[chip].modules ?? {});
}
