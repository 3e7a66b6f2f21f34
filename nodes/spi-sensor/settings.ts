import type { Edge } from '../lib/device/stream-request';
import {
  choice,
  decimal,
  flag,
  frequency,
  integer,
  interval,
  Invalid,
} from '../lib/settings/fields';
import { isBlank, isOneOf, onlyIf, optional } from '../lib/settings/fields';
import type { FieldContext, Field, Saved } from '../lib/settings/fields';
import { inputRows } from '../lib/settings/input-rows';
import { deadband, heartbeatMs } from '../lib/settings/reading-fields';
import { readyEdge, readyLine, stream } from '../lib/settings/stream-fields';
import { checkWith } from '../lib/settings/typed-field';
import type { InputRow } from '../lib/values/inputs';
import { readFrequency } from '../lib/values/numbers';
import { readWhole } from '../lib/values/quantities';
import { REDUCTIONS } from '../lib/values/reduce';
import { readSwitch } from '../lib/values/switches';
import { CHIP_NAMES, factsOf } from './chips';
import { RANGES } from '../chips/accelerometers/accelerometer';
import {
  inputRegister,
  INTERNAL_VOLTS,
  REFERENCES,
  type Reference,
} from '../chips/converters/ads1220/ads1220';
import { MAX_CODE, MIN_CODE } from '../chips/converters/scanning';
import { parseDescription, type Description } from '../chips/custom/description';

const MAX_SAMPLES = 100_000;
const MAX_RATE_HZ = 1_000_000;

const chipIs =
  (...names: string[]) =>
  ({ chip }: Saved): boolean =>
    isOneOf(chip, ...names);
const isConverter = chipIs('ads1256', 'ads1220');
const isCustom = chipIs('custom');
const takesReadyLine = chipIs('ads1256', 'ads1220', 'custom');
const hasReadyLine = (saved: Saved): boolean => takesReadyLine(saved) && !isBlank(saved.readyLine);

/** A ready line makes a stream of itself. */
export function isStreaming(saved: Saved): boolean {
  return readSwitch(saved.stream) === true || hasReadyLine(saved);
}

function takesRate(saved: Saved): boolean {
  if (factsOf(saved).rates) return true;
  if (hasReadyLine(saved)) return false;
  return isStreaming(saved) || (isCustom(saved) && Number(saved.samples) !== 1);
}

const rateHz: Field<number | undefined> = {
  default: '',
  parse(value: unknown, context: FieldContext): number | undefined {
    const { saved } = context;
    const { rates, usualRateHz, maxRateHz = MAX_RATE_HZ } = factsOf(saved);
    if (isBlank(value)) {
      if (usualRateHz || !isStreaming(saved) || hasReadyLine(saved)) return usualRateHz;
      throw new Invalid('A stream needs a Rate or a Ready line. Set one of them.', 'pace');
    }
    if (!rates) return frequency(0, 0.001, maxRateHz).parse(value, context);
    const typed = readFrequency(typeof value === 'string' ? value.replace(/sps\s*$/i, '') : value);
    // Datasheets round rates such as 3.125.
    const rate = rates.find((one) => Math.abs(one / typed - 1) < 0.005);
    if (rate !== undefined) return rate;
    const list = rates.join(', ');
    throw new Invalid(`The chip's rates are ${list} Hz. Use one of them.`, 'choice', { list });
  },
};

const gain: Field<number> = {
  default: 1,
  choices: ['1', '2', '4', '8', '16', '32', '64', '128'],
  parse(value: unknown, context: FieldContext): number {
    const { maxGain = Infinity } = factsOf(context.saved).adc ?? {};
    const gains = gain.choices!.filter((one) => Number(one) <= maxGain);
    return Number(choice(gains).parse(value, context));
  },
};

const ranges = choice(RANGES);
const range: typeof ranges = {
  ...ranges,
  parse: (value, context) => ranges.parse(readWhole(String(value).replace('±', ''), 'g'), context),
};

const vref = optional(decimal(0, 0.1, 5.5, 'V'));
const references = optional(choice(REFERENCES));

const reference: Field<Reference | undefined> = {
  ...references,
  parse(value: unknown, context: FieldContext): Reference | undefined {
    const chosen = references.parse(value, context);
    if (chosen === undefined) return undefined;
    const volts = vref.parse(context.saved.vref, context);
    if (chosen === 'internal' && volts !== undefined && volts !== INTERNAL_VOLTS) {
      throw new Invalid('The internal reference is 2.048 V. Leave Vref empty.', 'internal');
    }
    if (chosen !== 'internal' && volts === undefined) {
      throw new Invalid('Give the voltage of this reference as Vref.', 'external');
    }
    return chosen;
  },
};

const rows = onlyIf(
  isConverter,
  inputRows({
    channels: (saved) => factsOf(saved).adc?.channels ?? 8,
    codes: () => [MIN_CODE, MAX_CODE],
    differential: true,
  }),
);

const inputs: Field<InputRow[]> = {
  ...rows,
  parse(value: unknown, context: FieldContext): InputRow[] {
    const parsed = rows.parse(value, context);
    if (!isOneOf(context.saved.chip, 'ads1220')) return parsed;
    const factor = gain.parse(context.saved.gain, context);
    for (const row of parsed) checkWith('ads1220', () => inputRegister(row, factor));
    return parsed;
  },
};

const edge: Field<Edge> = {
  ...readyEdge,
  parse(value: unknown, context: FieldContext): Edge {
    const chosen = readyEdge.parse(value, context);
    // At the other edge the result is still that of the row before.
    if (chosen === 'falling' || !isConverter(context.saved)) return chosen;
    throw new Invalid("This chip's DRDY pin goes low when a result is ready. Use falling.", 'drdy');
  },
};

const description: Field<Description | undefined> = {
  default: '',
  parse: (value, { saved }) => (isCustom(saved) ? parseDescription(value) : undefined),
};

export const fields = {
  chip: choice(CHIP_NAMES),
  range: onlyIf(chipIs('adxl345', 'lis3dh'), range),
  gain: onlyIf(isConverter, gain),
  vref: onlyIf(isConverter, vref),
  reference: onlyIf(chipIs('ads1220'), reference),
  buffer: onlyIf(chipIs('ads1256'), flag(false)),
  inputRows: inputs,
  description: onlyIf(isCustom, description),
  stream,
  readyLine: onlyIf(takesReadyLine, readyLine),
  readyEdge: onlyIf(hasReadyLine, edge),
  rateHz: onlyIf(takesRate, rateHz),
  samples: integer(1, 1, MAX_SAMPLES),
  reduce: choice(REDUCTIONS),
  intervalMs: onlyIf((saved) => !isStreaming(saved), interval),
  deadband,
  heartbeatMs,
};
