/** What the 24-bit converters have alike: one input at a time, each of which must settle. */
import { column } from '../../lib/chip/sensors/sensor';
import type { SensorProtocol, SensorOptions, ConverterFacts } from '../../lib/chip/sensors/sensor';
import { wait } from '../../lib/chip/steps';
import type { ReadyKind, Sampling } from '../../lib/device/stream-request';
import type { Step } from '../../lib/plan/transaction';
import { choice, decimal, optional, type Field } from '../../lib/settings/fields';
import type { Tap, Converter } from '../../lib/values/input-row';
import { measure } from '../../lib/values/inputs';
import type { Measured } from '../../lib/values/readings';
import type { Reduction } from '../../lib/values/reduce';

export const [MIN_CODE, MAX_CODE] = [-0x800000, 0x7fffff];

export const vref = optional(decimal(0, 0.1, 5.5, 'V'));

/** The powers of two, up to `max`. */
export function gainUpTo(max: number): Field<number> {
  const gains = choice(Array.from({ length: Math.log2(max) + 1 }, (_, bit) => String(2 ** bit)));
  return { ...gains, default: 1, parse: (value, context) => Number(gains.parse(value, context)) };
}

/** `vrefsPerCode` is at a gain of 1. */
export function converterFacts(
  channels: number,
  usualVref: number,
  vrefsPerCode: number,
): ConverterFacts {
  const scale = (gain: number, vref = usualVref): Converter => ({
    voltsPerCode: (vrefsPerCode * vref) / gain,
    vref,
    minCode: MIN_CODE,
    maxCode: MAX_CODE,
  });
  return { channels, usualVref, scale };
}

export interface Multiplexer {
  /** Starts converting an input afresh. */
  select(tap: Tap): Step[];
  /** Receives the latest result, just after DRDY has told of it. */
  fetch: Step[];
  /** Whether the next result can overwrite one that `fetch` is receiving. */
  readyKind: ReadyKind;
  /** As `fetch`, but at any moment, on the way to another input. */
  collect: Step[];
  /** The longest from `select` to a settled result. */
  settlingMs: number;
}

/** For each input of a scan: the bits on the wire, and what a system call and a sleep may add. */
const [BITS_PER_INPUT, SLACK_MS] = [104, 0.2];
/** A longer wait is better spent with the bus free. */
const MAX_HELD_MS = 3;

export function codesOf(bytes: Buffer, count: number, position: number): Float64Array {
  return column(bytes, count, (at) => bytes.readIntBE(at + 3 * position, 3));
}

/** A chip's own `overload` counts where it comes before the last code. */
function withOverload(converter: Converter): Converter {
  if (converter.overload && converter.overload.code < MAX_CODE) return converter;
  const limit = Number((converter.voltsPerCode * MAX_CODE).toPrecision(4));
  const fault = `The input is beyond the converter's range of ±${limit} V, or is not wired. Lower the Gain, or check the wires and the reference.`;
  return { ...converter, overload: { code: MAX_CODE, brief: 'out of range', fault } };
}

export function scanning(
  chip: Multiplexer,
  { converter: own, gain }: { converter: Converter; gain: number },
  { inputRows, taps = inputRows, rateHz, speedHz, hasReadyLine }: SensorOptions,
): SensorProtocol {
  const converter = withOverload(own);
  const start = chip.select(taps[0]!);
  const after = (at: number): Tap => taps[(at + 1) % taps.length]!;
  const read = taps.flatMap((tap) => [...chip.select(tap), wait(chip.settlingMs), ...chip.collect]);
  const inputMs = chip.settlingMs + (1000 * BITS_PER_INPUT) / speedHz + SLACK_MS;
  const scansHz = 1000 / (inputMs * taps.length);
  const onEdges =
    taps.length === 1
      ? { cycle: [chip.fetch], rateHz, readyKind: chip.readyKind }
      : {
          cycle: taps.map((_, at) => [...chip.collect, ...chip.select(after(at))]),
          rateHz: scansHz,
          readyKind: 'data' as const,
        };
  const sampling = {
    ...(hasReadyLine ? { start, ...onEdges } : { cycle: [read], rateHz: scansHz }),
    pacesReadings: chip.settlingMs < MAX_HELD_MS,
  };
  return {
    read,
    sampling,
    conversion: { taps, gain, converter },
    decode(bytes: Buffer, count: number, reduction: Reduction, taken?: Sampling): Measured[] {
      const pace = {
        rateHz: taken?.rateHz ?? sampling.rateHz,
        late: taken?.late,
        filterHz: rateHz,
      };
      return inputRows.map((row, at) =>
        measure(row, codesOf(bytes, count, at), converter, reduction, pace),
      );
    },
  };
}
