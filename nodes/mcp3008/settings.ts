import { ChipList } from '../lib/chip/definition';
import { choice, decimal, flag, frequency, integer, interval } from '../lib/settings/fields';
import { Invalid, isBlank, isOneOf, onlyIf, optional } from '../lib/settings/fields';
import type { FieldContext, Field, Saved } from '../lib/settings/fields';
import { inputRows } from '../lib/settings/input-rows';
import { valuePorts, smoothMs, deadband, heartbeatMs } from '../lib/settings/reading-fields';
import { readList } from '../lib/settings/rows-field';
import { stream } from '../lib/settings/stream-fields';
import { SpiError } from '../lib/values/errors';
import { REDUCTIONS } from '../lib/values/reduce';
import { readSwitch } from '../lib/values/switches';
import { parseChannels } from './channels';
import { ADCS, codeRange } from '../chips/converters/mcp3xxx/mcp3xxx';

const MAX_SAMPLES = 1_000_000;

export const CHIPS = new ChipList(ADCS, 'mcp3008');

const outputIs =
  (...wanted: string[]) =>
  ({ output }: Saved): boolean =>
    isOneOf(output, ...wanted);
export const isNamed = outputIs('named');
export const isStream = ({ stream }: Saved): boolean => readSwitch(stream) === true;
const asksForChannel = (saved: Saved): boolean => !isNamed(saved) && isOneOf(saved.channel, 'msg');

const channel: Field<number[] | 'msg'> = {
  default: '0',
  parse(value: unknown, { saved }: FieldContext): number[] | 'msg' {
    if (isOneOf(value, 'msg')) {
      if (!isStream(saved)) return 'msg';
      throw new Invalid(
        'A stream has no message to take it from. Name the channels.',
        'streamChannel',
      );
    }
    const { channels } = CHIPS.of(saved);
    try {
      return parseChannels(value, channels);
    } catch (error) {
      if (!(error instanceof SpiError)) throw error;
      throw new Invalid(error.message, 'channel', { last: channels - 1 });
    }
  },
};

const rate = optional(frequency(0, 0.001, 1_000_000));
const rateHz: Field<number | undefined> = {
  ...rate,
  parse(value: unknown, context: FieldContext): number | undefined {
    if (!isBlank(value) || !isStream(context.saved)) return rate.parse(value, context);
    throw new Invalid('A stream needs a rate, like 1000.', 'streamRate');
  },
};

export const fields = {
  chip: CHIPS.field,
  output: {
    ...choice(['named', 'raw', 'ratio', 'volts', 'scaled'] as const, 'raw'),
    fresh: 'named',
  },
  channel: onlyIf((saved) => !isNamed(saved), channel),
  inputRows: onlyIf(isNamed, {
    ...inputRows({
      channels: (saved) => CHIPS.of(saved).channels,
      codes: (saved) => codeRange(CHIPS.of(saved)),
    }),
    fresh: [{ channel: 0, name: 'input0', kind: 'volts' }],
  }),
  differential: onlyIf((saved) => CHIPS.of(saved).channels > 1, flag(false)),
  vref: onlyIf(outputIs('volts', 'named'), decimal(3.3, 0.001, 1000, 'V')),
  scaleMin: onlyIf(outputIs('scaled'), decimal(0)),
  scaleMax: onlyIf(outputIs('scaled'), decimal(100)),
  samples: integer(1, 1, MAX_SAMPLES),
  stream,
  rateHz: onlyIf((saved) => Number(saved.samples) !== 1 || isStream(saved), rateHz),
  reduce: choice(REDUCTIONS),
  // A timer's message names no channel.
  intervalMs: onlyIf((saved) => !asksForChannel(saved) && !isStream(saved), interval),
  smoothMs,
  valuePorts: onlyIf(isNamed, valuePorts),
  deadband,
  heartbeatMs,
};

export function valuesOf(saved: Saved): Saved[] {
  return (isNamed(saved) && readList(saved.inputRows)) || [];
}
