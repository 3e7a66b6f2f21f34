/** What the planner makes of a transaction, and what both back ends run. */
import type { Quirks } from './quirks';
import type { Format, Line } from './transaction';

/** spidev's mode bits, from linux/spi/spi.h. */
export const MODE = {
  CPHA: 0x01,
  CPOL: 0x02,
  CS_HIGH: 0x04,
  LSB_FIRST: 0x08,
  THREE_WIRE: 0x10,
  LOOP: 0x20,
  NO_CS: 0x40,
  TX_DUAL: 0x100,
  TX_QUAD: 0x200,
  RX_DUAL: 0x400,
  RX_QUAD: 0x800,
} as const;

/** A struct spi_ioc_transfer. Transfers take their bytes from `Plan.tx` one after another. */
export interface Transfer {
  length: number;
  speedHz: number;
  bitsPerWord: number;
  lanes: number;
  sends: boolean;
  receives: boolean;
  /** It does not receive, but the kernel is given a buffer for the reply all the same. */
  dropsReply?: boolean;
  delayUs: number;
  csChange: boolean;
}

export type Action =
  | { kind: 'ioctl'; transfers: Transfer[] }
  | { kind: 'sleep'; us: number }
  | { kind: 'line'; handle: number; level: number }
  /** Lets go of a chip select that the last ioctl left held, by writing the mode. */
  | { kind: 'release' }
  /**
   * Fails with ENOTSUP unless the controller takes the plan's mode with this word size, and puts
   * both back as they were. A plan of one trial alone changes nothing.
   */
  | { kind: 'trial'; bits: number }
  /** Keeps a plan small when it has millions of chunks of one size. */
  | { kind: 'repeat'; times: number; actions: Action[] };

/** A GPIO line that serves as chip select. */
export interface SelectLine extends Line {
  idleLevel: number;
}

export interface Plan {
  /** Written and read back before the first action. ENOTSUP if the controller lacks a bit. */
  mode: number;
  /** Used in place of `mode` if the bus's clock already rests at this one's polarity. */
  otherMode?: number;
  /** Put back to its idle level if the plan fails. */
  selectLine: SelectLine | undefined;
  actions: Action[];
  /** Words over 8 bits are in the host's byte order here, as the kernel wants them. */
  tx: Uint8Array;
  rounds: number;
  /** 0 runs the rounds as fast as possible. */
  periodNs: number;
  series?: PlannedSeries;
}

/** Passes if what its plan receives is `expect`, in the bits of `mask`. */
export interface Probe {
  plan: Plan;
  expect: Uint8Array;
  mask: Uint8Array;
}

/** A transaction's `Series`. Each round's record replaces the last bytes of `Plan.tx`. */
export interface PlannedSeries {
  records: Uint8Array;
  onlyIf: Probe | undefined;
  until: Probe;
  limitUs: number;
}

export interface KernelLimits {
  /** What one ioctl may send and, separately, receive. */
  bufsiz: number;
  /** Each transfer's length is rounded up to this before it counts against `bufsiz`. */
  alignment: number;
}

/** The largest alignment of any kernel: arm64's. */
export const MAX_ALIGNMENT = 128;
export const DEFAULT_LIMITS: KernelLimits = { bufsiz: 4096, alignment: MAX_ALIGNMENT };

/** All that the planner knows of an open device. */
export interface Wiring extends KernelLimits {
  quirks?: Quirks;
  maxMessageBytes: number;
  format: Format;
  /** Mode bits that every plan carries, besides those of its format. */
  modeFlags: number;
  hardwareLsbFirst: boolean;
  /** No transfer may both send and receive. */
  halfDuplex: boolean;
  selectLine: SelectLine | undefined;
}

/** A plan of one round that needs nothing from the planner, for setting a device up. */
export function barePlan(mode: number, actions: Action[], tx = new Uint8Array()): Plan {
  return { mode, selectLine: undefined, actions, tx, rounds: 1, periodNs: 0 };
}
