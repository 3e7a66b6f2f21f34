/** A chip that measures, as the sampler and the forms know it. The editor uses this too. */
import type { Edge, ReadyKind, Sampling } from '../../device/stream-request';
import type { Step } from '../../plan/transaction';
import type { FieldContext, Fields, Settings } from '../../settings/fields';
import type { InputRow, Tap, Converter } from '../../values/input-row';
import { DEFAULT_SPEED_HZ } from '../../values/limits';
import type { Measured } from '../../values/readings';
import { reduce, type Reduction } from '../../values/reduce';
import { ignoreWarnings, type Warn, type Warning } from '../../values/warnings';
import type { Sharing } from '../batches';
import type { ChipDefinition } from '../definition';
import type { Link } from '../link';
import type { Check } from '../steps';

export interface SensorFacts extends ChipDefinition {
  /** The names of its values, in order. Without them, the user's rows name them. */
  values?: readonly string[];
  /** The rates that the chip keeps by itself. Any other chip is paced by the bus thread. */
  rates?: readonly number[];
  maxRateHz?: number;
  usualRateHz?: number;
  /** The edges on which it may be read, if it has a ready pin. */
  readyEdges?: readonly Edge[];
  converter?: ConverterFacts;
}

export interface ConverterFacts {
  channels: number;
  usualVref: number;
  scale(gain: number, vref?: number): Converter;
  /** Throws SPI_BAD_CONFIG for an input that it cannot read with the node's other settings. */
  checkTap?(tap: Tap, context: FieldContext): void;
}

/** What the node adds to the chip's own settings. */
export interface SensorOptions {
  rateHz: number | undefined;
  /** Samples are to follow each other without a gap. */
  isContinuous: boolean;
  hasReadyLine: boolean;
  /** Of the device. */
  speedHz: number;
  /** What is wired to a converter. */
  inputRows: InputRow[];
  /** Where a converter is read, if a form asks for other inputs than its rows. */
  taps?: Tap[] | undefined;
  warn: Warn;
}

/** The options of a single reading, by a chip that is no converter. */
export const ONE_READING: SensorOptions = {
  rateHz: undefined,
  isContinuous: false,
  hasReadyLine: false,
  speedHz: DEFAULT_SPEED_HZ,
  inputRows: [],
  warn: ignoreWarnings,
};

/** Fixed steps, or a function where they depend on the chip's answers or on the time. */
export type Procedure = Step[] | ((link: Link) => Promise<Buffer>);

/** How a chip is sampled on the bus thread. */
export interface SamplingPlan {
  /**
   * Run before a stream or a burst starts. With these, no other node may read the chip during a
   * stream.
   */
  start?: Step[];
  /** One sample, or with a ready line one part of it for each edge. Received as `read` is. */
  cycle: Step[][];
  rateHz: number | undefined;
  /** A reading's samples are evenly spaced by this plan, rather than `read` being repeated. */
  pacesReadings: boolean;
  readyKind?: ReadyKind;
  fifo?: { level: Step[]; entries(level: number): number; depth: number };
}

/** What to say to a chip that has certain settings, and what its answers mean. */
export interface SensorProtocol {
  /** Built-in chips are all MSB-first, whatever the device's setting. */
  mayBeLsbFirst?: boolean;
  identify?: Check | undefined;
  /** Chips that are sold or mistaken for this one, by their identity in hex. */
  lookalikes?: Record<string, string>;
  /** Ends with the wait that the chip needs after it. */
  setUp?: Procedure;
  /** The settings that a function in `setUp` or `read` gives the chip, to tell two nodes' apart. */
  variant?: string;
  /** A check that passes from the set-up until the chip loses power. */
  verify?: Check | undefined;
  /** One sample that is newer than the request, with the waits that this takes. */
  read: Procedure;
  /** Without it, messages share a reading if `read` waits for a conversion. */
  sharing?: Sharing;
  /** Without it, a stream repeats the steps of `read`. If that is a function, there is no stream. */
  sampling?: SamplingPlan;
  /** What is doubtful about the settings. */
  warnings?: Warning[];
  /** For a converter: the input that each three bytes of a sample come from, and what they mean. */
  conversion?: { taps: Tap[]; gain: number; converter: Converter };
  /** `bytes` are those of `count` samples, end to end. May throw SPI_NO_CHIP. */
  decode(bytes: Buffer, count: number, reduction: Reduction, taken?: Sampling): Measured[];
}

export type Sensor = SensorFacts & SensorProtocol;

export interface SensorDefinition extends SensorFacts {
  /** `settings` has the chip's own, as its fields read them. */
  create(settings: object, options: SensorOptions): Sensor;
}

/** `protocol` may also change a fact that depends on the settings. */
export function defineSensor<Own extends Fields>(
  facts: SensorFacts & { settings?: Own },
  protocol: (own: Settings<Own>, options: SensorOptions) => SensorProtocol & Partial<SensorFacts>,
): SensorDefinition {
  return {
    ...facts,
    create(settings: object, options: SensorOptions): Sensor {
      const own = protocol(settings as Settings<Own>, options);
      const { read } = own;
      const repeated = { rateHz: options.rateHz, pacesReadings: false };
      return {
        ...facts,
        ...(Array.isArray(read) && { sampling: { cycle: [read], ...repeated } }),
        ...own,
      };
    },
  };
}

/** One number from each sample. `at` is where the sample starts. */
export function column(bytes: Buffer, count: number, read: (at: number) => number): Float64Array {
  const length = bytes.length / count;
  const numbers = new Float64Array(count);
  for (let sample = 0; sample < count; sample++) numbers[sample] = read(sample * length);
  return numbers;
}

export function reduced(
  about: Omit<Measured, 'value'>,
  numbers: Float64Array,
  reduction: Reduction,
): Measured {
  // A median would hide a sample that is no number.
  return { ...about, value: numbers.every(Number.isFinite) ? reduce(numbers, reduction) : null };
}
