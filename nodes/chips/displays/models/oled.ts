/**
 * Solomon's colour OLED controllers, in their 65k-colour mode. The SSD1351 takes parameters with D/C
 * high, and pixels after a command. The SSD1331 takes parameters with D/C low, and all else is pixels.
 */
import { Display, type Glass, type Look } from './display';

const SET_COLUMNS = 0x15;
const WRITE_RAM = 0x5c;
const SET_ROWS = 0x75;
const REMAP = 0xa0;
const FIRST_MODE = 0xa4;
const INVERSE = 0xa7;
const OFF = 0xae;
const ON = 0xaf;
const NORMAL = { ssd1331: 0xa4, ssd1351: 0xa6 };

// The re-map's bits.
const DOWN_FIRST = 0x01;
const MIRROR_COLUMNS = 0x02;
const BGR = 0x04;
const MIRROR_ROWS = 0x10;

/** The SSD1331's set-up commands that have one parameter. */
const ONE_PARAMETER = [
  0x81, 0x82, 0x83, 0x87, 0x8a, 0x8b, 0x8c, 0xa0, 0xa1, 0xa2, 0xa8, 0xad, 0xb0, 0xb1, 0xb3, 0xbb,
  0xbe, 0xfd,
];

export class Oled extends Display {
  private code = 0;
  private parameters: number[] = [];
  /** Parameters that an SSD1331 still waits for. */
  private owed = 0;
  private highByte: number | undefined;
  private remap = 0;
  private mode = 0;
  private isOn = false;

  constructor(
    private readonly model: keyof typeof NORMAL,
    glass: Glass,
  ) {
    super(glass);
    this.reset();
  }

  protected reset(): void {
    this.resetWindow();
    this.code = this.owed = this.remap = 0;
    this.mode = NORMAL[this.model];
    this.isOn = false;
  }

  protected command(byte: number): void {
    if (this.owed > 0) {
      this.owed--;
      return this.parameter(byte);
    }
    this.code = byte;
    this.parameters = [];
    this.highByte = undefined;
    if (this.model === 'ssd1331') {
      this.owed = byte === SET_COLUMNS || byte === SET_ROWS ? 2 : +ONE_PARAMETER.includes(byte);
    }
    if (byte === OFF || byte === ON) this.isOn = byte === ON;
    if (byte >= FIRST_MODE && byte <= INVERSE) this.mode = byte;
  }

  protected data(byte: number): void {
    if (this.model === 'ssd1351' && this.code !== WRITE_RAM) return this.parameter(byte);
    if (this.highByte === undefined) {
      this.highByte = byte;
      return;
    }
    const x = this.remap & MIRROR_COLUMNS ? this.glass.width - 1 - this.column : this.column;
    this.store(x, this.row, (this.highByte << 8) | byte);
    this.advance((this.remap & DOWN_FIRST) !== 0);
    this.highByte = undefined;
  }

  /** The two test modes, all on and all off, both show as off. */
  protected look(): Look | undefined {
    const { remap, mode } = this;
    if (!this.isOn || (mode !== NORMAL[this.model] && mode !== INVERSE)) return undefined;
    return {
      mirrorY: (remap & MIRROR_ROWS) !== 0,
      bgr: (remap & BGR) !== 0,
      negative: mode === INVERSE,
    };
  }

  private parameter(byte: number): void {
    if (this.parameters.length === 2) return;
    this.parameters.push(byte);
    const [first = 0, last] = this.parameters;
    if (this.code === REMAP) this.remap = first;
    if (last === undefined) return;
    if (this.code === SET_COLUMNS) [this.column, this.columns] = [first, [first, last]];
    if (this.code === SET_ROWS) [this.row, this.rows] = [first, [first, last]];
  }
}
