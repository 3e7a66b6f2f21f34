import type { Line, Step } from '../../lib/plan/transaction';
import type { Frame } from './frame';

/** The lines beside the bus that a display is wired to. */
export type Lines = Partial<Record<'dc' | 'reset' | 'backlight', Line>>;

/** What to say to one display, as steps. */
export interface Protocol {
  /** Sets the chip up. Its memory starts as noise, so it is switched on only after `frame`. */
  initialise(frame: Frame): Step[];
  /** Sends what differs from the frame on the screen, or everything if that is not known. */
  draw(frame: Frame, shown?: Frame): Step[];
  /** May throw SPI_BAD_INPUT. */
  command(code: number, parameters: Uint8Array): Step[];
  /** From 0 to 255. A chip that cannot dim needs no steps. */
  dim(brightness: number): Step[];
  /** Says everything again without a flicker, to a chip that forgets. */
  refresh?(): Step[];
}

export const DESELECT: Step = { deselect: true };
