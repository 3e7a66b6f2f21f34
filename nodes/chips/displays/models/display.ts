/** What colour controllers have in common: their memory, and a window to write in. */
import type { ChipView } from '../../../lib/sim/chip-model';
import { FourWire, noise } from './four-wire';

/** Ways in which a picture can be changed, by the chip's registers or by how the glass is fitted. */
export interface Look {
  mirrorX?: boolean;
  mirrorY?: boolean;
  bgr?: boolean;
  negative?: boolean;
}

export interface Glass extends Look {
  /** The size of the chip's memory. */
  width: number;
  height: number;
  /** The part of it that a smaller glass shows, seen upright. */
  part?: { x: number; y: number; width: number; height: number };
  isRound?: boolean;
}

export abstract class Display extends FourWire {
  /** RGB565. It starts as noise, and a reset leaves it alone. */
  private readonly memory: Uint16Array;
  /** The window: its first and last column and row. */
  protected columns: [number, number] = [0, 0];
  protected rows: [number, number] = [0, 0];
  protected column = 0;
  protected row = 0;

  constructor(protected readonly glass: Glass) {
    super();
    this.memory = new Uint16Array(glass.width * glass.height).map(noise);
  }

  /** How the registers show the memory, or nothing while the screen is off. */
  protected abstract look(): Look | undefined;

  view(): ChipView {
    const { glass, memory } = this;
    const { width, height, isRound, part = { x: 0, y: 0, width, height } } = glass;
    const rgb = new Uint8Array(part.width * part.height * 3);
    const picture = { width: part.width, height: part.height, rgb, ...(isRound && { isRound }) };
    const look = this.isLit ? this.look() : undefined;
    if (!look) return { picture };

    const [mirrorX, mirrorY, bgr, negative] = (
      ['mirrorX', 'mirrorY', 'bgr', 'negative'] as const
    ).map((way) => !look[way] !== !glass[way]);
    for (let y = part.y, to = 0; y < part.y + part.height; y++) {
      for (let x = part.x; x < part.x + part.width; x++, to += 3) {
        const at = (mirrorY ? height - 1 - y : y) * width + (mirrorX ? width - 1 - x : x);
        const pixel = negative ? memory[at]! ^ 0xffff : memory[at]!;
        rgb[to + (bgr ? 2 : 0)] = Math.round(((pixel >> 11) * 255) / 31);
        rgb[to + 1] = Math.round((((pixel >> 5) & 63) * 255) / 63);
        rgb[to + (bgr ? 0 : 2)] = Math.round(((pixel & 31) * 255) / 31);
      }
    }
    return { picture };
  }

  protected resetWindow(): void {
    this.columns = [0, this.glass.width - 1];
    this.rows = [0, this.glass.height - 1];
    this.column = this.row = 0;
  }

  protected store(x: number, y: number, pixel: number): void {
    const { width, height } = this.glass;
    if (x >= 0 && x < width && y >= 0 && y < height) this.memory[y * width + x] = pixel;
  }

  /** Moves on by a pixel, and from the window's end back to its start. */
  protected advance(downFirst: boolean): void {
    if (downFirst) {
      if (this.nextRow()) this.nextColumn();
    } else if (this.nextColumn()) {
      this.nextRow();
    }
  }

  /** Each says whether it wrapped. */
  private nextColumn(): boolean {
    const wraps = ++this.column > this.columns[1];
    if (wraps) this.column = this.columns[0];
    return wraps;
  }

  private nextRow(): boolean {
    const wraps = ++this.row > this.rows[1];
    if (wraps) this.row = this.rows[0];
    return wraps;
  }
}
