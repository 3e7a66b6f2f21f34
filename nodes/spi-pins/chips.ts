/** The chips, and what their pins are called. The editor uses this too. */
import { isOneOf, type Saved } from '../lib/settings/fields';
import { readWhole } from '../lib/values/quantities';

export const CHIP_NAMES = ['mcp23s17', 'mcp23s08', 'piface', '74hc595', '74hc165'] as const;
export type ChipName = (typeof CHIP_NAMES)[number];
export type Direction = 'in' | 'out';

export interface PinChip {
  label: string;
  /** Chips of one family may share a select. */
  family: 'mcp23s17' | 'mcp23s08' | '74hc595' | '74hc165';
  /** Of eight pins each. */
  ports: number;
  /** A chain has none. */
  addresses?: number;
  directions: readonly Direction[];
}

const EITHER = ['in', 'out'] as const;

export const CHIPS: Record<ChipName, PinChip> = {
  mcp23s17: { label: 'MCP23S17', family: 'mcp23s17', ports: 2, addresses: 8, directions: EITHER },
  mcp23s08: { label: 'MCP23S08', family: 'mcp23s08', ports: 1, addresses: 4, directions: EITHER },
  piface: { label: 'PiFace', family: 'mcp23s17', ports: 2, addresses: 8, directions: EITHER },
  '74hc595': { label: '74HC595', family: '74hc595', ports: 1, directions: ['out'] },
  '74hc165': { label: '74HC165', family: '74hc165', ports: 1, directions: ['in'] },
};

export function chipOf({ chip }: Saved): PinChip {
  return CHIPS[CHIP_NAMES.find((name) => isOneOf(chip, name)) ?? 'mcp23s17'];
}

/** `9`, `B1`, or as datasheets print it: `GPB1`, `GP3`, `Q3`, `D3`. NaN for anything else. */
export function readPin(value: unknown): number {
  const [, port, bit] = /^(?:GP)?([ABQD]?)([0-7])$/.exec(String(value).trim().toUpperCase()) ?? [];
  return bit === undefined ? readWhole(value) : Number(bit) + (port === 'B' ? 8 : 0);
}

/** A PiFace's outputs are port A, and its inputs port B. As in its maker's pifacedigitalio. */
const PIFACE_PARTS: Record<string, { first: number; count: number }> = {
  relay: { first: 0, count: 2 },
  led: { first: 0, count: 8 },
  out: { first: 0, count: 8 },
  switch: { first: 8, count: 4 },
  in: { first: 8, count: 8 },
};

/** The board numbers both its inputs and its outputs from 0, so a number goes by the direction. */
export function readPifacePin(value: unknown, direction: unknown): number {
  const text = String(value).trim().toLowerCase();
  const [, word, digit] = /^(relay|led|out|switch|in)(?:put)?[ _-]?(\d)$/.exec(text) ?? [];
  const part = word === undefined ? undefined : PIFACE_PARTS[word];
  if (part) return Number(digit) < part.count ? part.first + Number(digit) : NaN;
  return readPin(value) + (/^[0-7]$/.test(text) && isOneOf(direction, 'in') ? 8 : 0);
}

/** A row for each of a PiFace's pins, by the name of what is on the board. */
export function pifaceRows(): Saved[] {
  return Array.from({ length: 16 }, (_, pin) => {
    const word = pin < 8 ? (pin < 2 ? 'relay' : 'out') : pin < 12 ? 'switch' : 'in';
    const name = `${word}${pin % 8}`;
    return { pin: name, name };
  });
}
