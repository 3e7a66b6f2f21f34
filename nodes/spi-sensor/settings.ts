import * as sensors from '../chips/sensors';
import { ChipList } from '../lib/chip/definition';
import type { Sensor, SensorOptions } from '../lib/chip/sensors/sensor';
import type { Edge } from '../lib/device/stream-request';
import { readObject, choice, frequency, integer, interval, Invalid } from '../lib/settings/fields';
import { isBlank, onlyIf } from '../lib/settings/fields';
import type { Settings, FieldContext, Field, Saved } from '../lib/settings/fields';
import { inputRows } from '../lib/settings/input-rows';
import { fixedValues, valuePorts, smoothMs, names, deadband } from '../lib/settings/reading-fields';
import { heartbeatMs } from '../lib/settings/reading-fields';
import { readList } from '../lib/settings/rows-field';
import { readyEdge, readyLine, stream } from '../lib/settings/stream-fields';
import { checkWith } from '../lib/settings/typed-field';
import type { Converter, InputRow } from '../lib/values/input-row';
import { readFrequency } from '../lib/values/numbers';
import { readQuantity } from '../lib/values/quantities';
import { REDUCTIONS } from '../lib/values/reduce';
import { readSwitch } from '../lib/values/switches';
import { MAX_CODE, MIN_CODE } from '../chips/converters/scanning';

const MAX_SAMPLES = 100_000;
const MAX_RATE_HZ = 1_000_000;

/** `custom` comes last, after the chips by name. */
export const CHIPS = new ChipList(
  [...Object.values(sensors).filter((chip) => chip !== sensors.custom), sensors.custom],
  'bme280',
);

const isConverter = (saved: Saved): boolean => CHIPS.of(saved).converter !== undefined;
const takesReadyLine = (saved: Saved): boolean => CHIPS.of(saved).readyEdges !== undefined;
const hasReadyLine = (saved: Saved): boolean => takesReadyLine(saved) && !isBlank(saved.readyLine);

/** A ready line makes a stream of itself. */
export function isStreaming(saved: Saved): boolean {
  return readSwitch(saved.stream) === true || hasReadyLine(saved);
}

function takesRate(saved: Saved): boolean {
  if (CHIPS.of(saved).rates) return true;
  if (hasReadyLine(saved)) return false;
  return isStreaming(saved) || (CHIPS.of(saved) === sensors.custom && Number(saved.samples) !== 1);
}

const rateHz: Field<number | undefined> = {
  default: '',
  parse(value: unknown, context: FieldContext): number | undefined {
    const { saved } = context;
    const { rates, usualRateHz, maxRateHz = MAX_RATE_HZ } = CHIPS.of(saved);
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

const rows = onlyIf(
  isConverter,
  inputRows({
    channels: (saved) => CHIPS.of(saved).converter?.channels ?? 8,
    codes: () => [MIN_CODE, MAX_CODE],
    differential: true,
  }),
);

const inputs: Field<InputRow[]> = {
  ...rows,
  parse(value: unknown, context: FieldContext): InputRow[] {
    const parsed = rows.parse(value, context);
    const { converter } = CHIPS.of(context.saved);
    for (const row of parsed) checkWith('ads1220', () => converter?.checkTap?.(row, context));
    return parsed;
  },
};

const edge: Field<Edge> = {
  ...readyEdge,
  parse(value: unknown, context: FieldContext): Edge {
    const chosen = readyEdge.parse(value, context);
    // At the other edge the result is still that of the row before.
    if (CHIPS.of(context.saved).readyEdges?.includes(chosen) ?? true) return chosen;
    throw new Invalid("This chip's DRDY pin goes low when a result is ready. Use falling.", 'drdy');
  },
};

export const fields = {
  chip: CHIPS.field,
  ...CHIPS.ownFields(),
  inputRows: inputs,
  stream,
  readyLine: onlyIf(takesReadyLine, readyLine),
  readyEdge: onlyIf(hasReadyLine, edge),
  rateHz: onlyIf(takesRate, rateHz),
  samples: integer(1, 1, MAX_SAMPLES),
  reduce: choice(REDUCTIONS),
  intervalMs: onlyIf((saved) => !isStreaming(saved), interval),
  names: names((saved) => CHIPS.of(saved).values ?? []),
  smoothMs,
  valuePorts,
  deadband,
  heartbeatMs,
};

/** The node's rows, or the values that its chip fixes. */
export function valuesOf(saved: Saved): Saved[] {
  const { values, converter } = CHIPS.of(saved);
  if (values) return fixedValues(values);
  return readList(converter ? saved.inputRows : readObject(saved.description)?.values) ?? [];
}

/** The node's chip with its settings. A converter reads its rows, unless a form gives `taps`. */
export function sensorFor(
  settings: Settings<typeof fields>,
  own: Pick<SensorOptions, 'speedHz' | 'warn' | 'taps'>,
): Sensor {
  const { rateHz, inputRows, samples, readyLine } = settings;
  return CHIPS.of(settings).create(settings, {
    ...{ ...own, rateHz, inputRows },
    isContinuous: isStreaming(settings) || samples > 1,
    hasReadyLine: readyLine !== undefined,
  });
}

/** What a converter's codes mean, by a node's properties as they are saved or as they are read. */
export function converterFor(saved: Saved): Converter | undefined {
  const vref = readQuantity(saved.vref, 'V') || undefined;
  return CHIPS.of(saved).converter?.scale(Number(saved.gain) || 1, vref);
}
