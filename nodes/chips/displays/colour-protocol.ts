/** Colour LCDs and OLEDs, which take pixels into a window of their memory. */
import type { Step } from '../../lib/plan/transaction';
import { CHIPS } from './display';
import { changedRegions, crop, type Frame } from './frame';
import type { Region } from './geometry';
import { FourWire } from './four-wire';
import { DESELECT, type Lines, type Protocol } from './protocol';
import { REGISTERS, type ColourChip, type Registers } from './colour-chips';

export interface ColourGlass extends Region {
  swapRedBlue: boolean;
  invert: boolean;
}

/** RGB565 as three bytes, of which the chip takes the top six bits. White stays white. */
function widen(pixels: Uint8Array): Uint8Array {
  const wide = new Uint8Array(pixels.length * 1.5);
  for (let from = 0, to = 0; from < pixels.length; from += 2) {
    const pixel = (pixels[from]! << 8) | pixels[from + 1]!;
    wide[to++] = ((pixel >> 8) & 0xf8) | ((pixel >> 13) & 0x04);
    wide[to++] = (pixel >> 3) & 0xfc;
    wide[to++] = (pixel << 3) | ((pixel >> 2) & 0x04);
  }
  return wide;
}

export class ColourProtocol implements Protocol {
  private readonly registers: Registers;
  private readonly wire: FourWire;

  constructor(
    private readonly chip: ColourChip,
    private readonly glass: ColourGlass,
    lines: Lines,
  ) {
    this.registers = REGISTERS[chip];
    this.wire = new FourWire(lines, this.registers.commands);
  }

  initialise(frame: Frame): Step[] {
    const { wire, glass } = this;
    const { commands, setUp, scan, isInverted = false } = this.registers;
    return [
      ...wire.reset(),
      ...wire.follow(setUp),
      ...wire.command(commands.scan, [glass.swapRedBlue ? scan ^ commands.swapBit : scan]),
      ...wire.command(glass.invert === isInverted ? commands.normal : commands.inverse),
      ...this.draw(frame),
      ...wire.command(commands.on),
    ];
  }

  draw(frame: Frame, shown?: Frame): Step[] {
    const { wire, glass } = this;
    const { columns, rows, write } = this.registers.commands;
    const regions = shown ? changedRegions(shown, frame, glass) : [{ ...glass, x: 0, y: 0 }];
    return regions.flatMap((region) => {
      const pixels = crop(frame, glass.width, region);
      return [
        ...wire.command(columns, this.span(glass.x + region.x, region.width)),
        ...wire.command(rows, this.span(glass.y + region.y, region.height)),
        ...wire.send(0, write === undefined ? [] : [write]),
        ...wire.send(1, CHIPS[this.chip].pixelBits === 24 ? widen(pixels) : pixels),
        DESELECT,
      ];
    });
  }

  command(code: number, parameters: Uint8Array): Step[] {
    return this.wire.command(code, parameters);
  }

  dim(brightness: number): Step[] {
    const { current } = this.registers.commands;
    return current === undefined ? [] : this.wire.command(current, [brightness >> 4]);
  }

  private span(first: number, length: number): number[] {
    const last = first + length - 1;
    return this.registers.commands.addressBytes === 1
      ? [first, last]
      : [first >> 8, first & 255, last >> 8, last & 255];
  }
}
