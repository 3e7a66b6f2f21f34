/** What expanders and shift registers have in common. The editor uses this too. */
import type { ChipDefinition } from '../../lib/chip/definition';
import { readWhole } from '../../lib/values/quantities';

export type Direction = 'in' | 'out';

export interface PinChip extends ChipDefinition {
  /** Chips of one family may share a select. */
  family: string;
  /** Of eight pins each. */
  ports: number;
  /** How many may share a select. A chain has no addresses. */
  addresses?: number;
  directions: readonly Direction[];
}

/** `9`, `B1`, or as datasheets print it: `GPB1`, `GP3`, `Q3`, `D3`. NaN for anything else. */
export function readPin(value: unknown): number {
  const [, port, bit] = /^(?:GP)?([ABQD]?)([0-7])$/.exec(String(value).trim().toUpperCase()) ?? [];
  return bit === undefined ? readWhole(value) : Number(bit) + (port === 'B' ? 8 : 0);
}

/** The chips' own settings. Each is there only for the chips that declare it. */
export interface OwnSettings {
  address: number;
  readyLine: string | undefined;
  count: number;
  loadLine: string;
}
