/** What the node needs of a temperature chip. */
import { SpiError } from '../../lib/values/errors';
import type { ChipRating, Step } from '../../lib/plan/transaction';

export interface Reading {
  celsius: number;
  /** In °C, from a chip that reports it. */
  coldJunction?: number;
  /** Of an RTD, in ohms. */
  resistance?: number;
}

/** A chip that is ours for the length of one measurement. */
export interface Link {
  send(steps: Step[]): Promise<Buffer>;
  /** Milliseconds since the last transaction with this chip, through any node, ended. */
  quietMs(): number;
  /** Leaves the chip alone, and the bus free, until `quietMs` has reached this. */
  keepQuiet(ms: number): Promise<void>;
}

export interface Thermometer extends ChipRating {
  /** Nodes with the same key measure alike, and so can share a frame. */
  key: string;
  /** Gives the chip's answer for a conversion that has just finished. */
  measure(link: Link): Promise<Buffer>;
  /** Throws SPI_NO_CHIP or a `ProbeFault`. */
  decode(frame: Buffer): Reading;
}

export function noChip(chip: string, frame: Buffer, remark = ''): SpiError {
  return new SpiError(
    'SPI_NO_CHIP',
    `No ${chip} answers: MISO read ${frame.toString('hex')}${remark}. Check its power, its wiring and chip select, and the node's Chip.`,
  );
}

/** The chip answers, but has no temperature to give. It may still know its own. */
export class ProbeFault extends SpiError {
  constructor(
    message: string,
    brief: string,
    readonly coldJunction?: number,
  ) {
    super('SPI_CHIP_FAULT', message, brief);
  }
}

export function openThermocouple(coldJunction?: number): ProbeFault {
  const message = 'The thermocouple is open. Check that both its wires are connected and unbroken.';
  return new ProbeFault(message, 'probe open', coldJunction);
}
