/** A description's `flags`: bits of the reply by which the chip says that something is wrong. */
import { briefOf } from '../../lib/chip/sensors/faults';
import { choice, integer, Invalid, isBlank, optional, text } from '../../lib/settings/fields';
import type { Field, FieldContext, Saved, Settings } from '../../lib/settings/fields';
import { rows } from '../../lib/settings/rows-field';
import type { Measured } from '../../lib/values/readings';
import { byteWithin } from './values';

const MAX_FLAGS = 64;

const means: Field<string> = {
  default: '',
  parse(value: unknown, context: FieldContext): string {
    if (!isBlank(value)) return text('').parse(value, context);
    throw new Invalid('Say what is wrong when the chip shows this flag.', 'means');
  },
};

const COLUMNS = {
  byte: byteWithin(NaN),
  bit: integer(0, 0, 7),
  when: choice(['set', 'clear'] as const),
  effect: choice(['fault', 'warning'] as const),
  means,
  /** The one value that it concerns. Without it, all of them. */
  value: optional(text('')),
};

export type FlagRow = Settings<typeof COLUMNS>;

function columns({ replyLength }: Saved): typeof COLUMNS {
  return isBlank(replyLength) ? COLUMNS : { ...COLUMNS, byte: byteWithin(Number(replyLength)) };
}

/** Its context has `replyLength`, as that of the values has. */
export const flagRows = rows(columns, { min: 0, max: MAX_FLAGS });

/** Whether any of the samples shows the flag. */
export function isRaised({ byte, bit, when }: FlagRow, bytes: Buffer, count: number): boolean {
  for (let at = byte; at < bytes.length; at += bytes.length / count) {
    if (Boolean(bytes[at]! & (1 << bit)) === (when === 'set')) return true;
  }
  return false;
}

/** The first fault in the list is the one that is named. */
export function flagged(measured: Measured, raised: FlagRow[]): Measured {
  const own = raised.filter(({ value = measured.name }) => value === measured.name);
  const fault = own.find(({ effect }) => effect === 'fault');
  if (fault) return { ...measured, fault: fault.means, brief: briefOf(fault.means) };
  if (own.length === 0) return measured;
  const warnings = own.map(({ means }) => ({ brief: briefOf(means), message: means }));
  return { ...measured, warnings: [...(measured.warnings ?? []), ...warnings] };
}
