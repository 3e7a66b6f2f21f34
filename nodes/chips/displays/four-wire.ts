/** What displays with a D/C line share. It is low for a command, and high for pixels. */
import type { Step } from '../../lib/plan/transaction';
import { parseBytes } from '../../lib/values/bytes';
import { DESELECT, wait } from '../../lib/chip/steps';
import type { Lines } from './display';

/** A command and its parameters in hex, or a wait in milliseconds. */
export type Instruction = string | number;

export interface Dialect {
  /** D/C during a command's parameters. */
  parameterLevel: 0 | 1;
  /** The command that does nothing. */
  nop: number;
}

const RESET_PULSE_MS = 10;
/** The longest that any of the chips takes to come out of reset. */
const RESET_RECOVERY_MS = 120;

export class FourWire {
  constructor(
    private readonly lines: Lines,
    private readonly dialect: Dialect,
  ) {}

  send(level: 0 | 1, bytes: ArrayLike<number>): Step[] {
    if (bytes.length === 0) return [];
    const write = bytes instanceof Uint8Array ? bytes : Uint8Array.from(bytes);
    return [{ line: this.lines.dc!, level }, { write }];
  }

  command(code: number, parameters: ArrayLike<number> = []): Step[] {
    return [
      ...this.send(0, [code]),
      ...this.send(this.dialect.parameterLevel, parameters),
      DESELECT,
    ];
  }

  follow(instructions: Instruction[]): Step[] {
    return instructions.flatMap((instruction) => {
      if (typeof instruction === 'number') return [wait(instruction)];
      const bytes = parseBytes(instruction);
      return this.command(bytes[0]!, bytes.subarray(1));
    });
  }

  /**
   * A controller moves its clock to the mode's idle level only as a message starts, and a module
   * with no CS pin takes that edge for a bit. So a byte goes first, for the reset to wipe out.
   */
  reset(): Step[] {
    const { reset: line } = this.lines;
    if (!line) return [];
    return [
      ...this.command(this.dialect.nop),
      { line, level: 0 },
      wait(RESET_PULSE_MS),
      { line, level: 1 },
      wait(RESET_RECOVERY_MS),
    ];
  }
}
