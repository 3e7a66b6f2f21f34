/** What a node that measures does to its chip's values: names, smoothing, tares and totals. */
import type { NodeAPI } from 'node-red';
import type { Sampling } from '../../device/stream-request';
import type { Saved } from '../../settings/fields';
import type { ValueSettings } from '../../settings/reading-fields';
import { GapDetector, totalUnitOf } from '../../values/over-time';
import { settle, type Measured } from '../../values/readings';
import type { Warn, Warning } from '../../values/warnings';
import { Offer, type OfferedValue } from '../node/offers';
import type { Message, Owner, PendingMessage } from '../node/pending-message';
import type { KeptKey } from './kept-file';
import { keepValues } from './kept-values';
import { Readings, type SendingSettings } from './readings';
import { Track, type Elapsed } from './track';
import { zeroingsIn, type Zeroing } from './zeroing';

/** Where a deadband is in use, a total is news when it has grown by this. */
const TOTAL_DEADBAND = 0.01;

/**
 * The settings that a tare depends on. Users' files hold them as its basis, so a change to these
 * lists, or to how they are read, drops their tares.
 */
// prettier-ignore
const CALIBRATION = {
  node: ['chip', 'gain', 'vref', 'differential', 'unit', 'thermocouple', 'rtd', 'referenceOhms', 'leadOhms'],
  row: [
    'kind', 'unit', 'gain', 'offset', 'points', 'rmsPoints', 'ohms25', 'beta', 'seriesOhms', 'position',
    'supplyVolts', 'shuntOhms', 'min', 'max', 'ampsPerVolt', 'mainsVolts', 'powerFactor',
    'type', 'shift', 'bits', 'scale',
  ],
};

const NO_SMOOTHING: Warning = {
  brief: 'smoothing too short',
  message:
    'Smoothing is far shorter than Repeat, and so does nothing. A plain number is in milliseconds: write 5 s for five seconds.',
};

export interface MeasuringSettings extends SendingSettings {
  names?: ReadonlyMap<string, string>;
  smoothMs?: number | undefined;
  intervalMs?: number | undefined;
  samples?: number;
  reduce?: string;
}

type MeasuringContext = Owner & { RED: NodeAPI; warn: Warn; settings: MeasuringSettings };

function basisOf(settings: object, names: string[]): string[] {
  return Object.entries(settings as Saved)
    .filter(([name, value]) => names.includes(name) && value !== undefined)
    .map(([name, value]) => `${name}=${String(value)}`)
    .sort();
}

function tracksFor(context: MeasuringContext, values: ValueSettings[]): Map<string, Track> {
  const { settings } = context;
  const nameOf = ({ name }: ValueSettings): string => settings.names?.get(name) ?? name;
  // A value that the chip fixes is in the same place under any name.
  const sourceOf = ({ name, channel, against, byte }: ValueSettings): string =>
    [channel ?? byte ?? name, against ?? []].flat().join('-');
  const tareKey = (value: ValueSettings): KeptKey => ({
    ...{ kind: 'tare', name: nameOf(value), source: sourceOf(value) },
    basis: [
      ...basisOf(settings, CALIBRATION.node),
      ...basisOf(value, CALIBRATION.row),
      ...((value.reduce ?? settings.reduce) === 'rms' ? ['rms'] : []),
    ].join(' '),
  });
  const totalKey = (value: ValueSettings): KeptKey => ({
    ...{ kind: 'total', name: value.total!, source: sourceOf(value) },
    // Only a current clamp's row has a total with no Unit, and it is then in amps.
    basis: totalUnitOf(value.unit ?? 'A')?.unit ?? '',
  });

  const summed = values.filter(({ total }) => total !== undefined);
  const keys = [...values.map(tareKey), ...summed.map(totalKey)];
  const kept = keys.length > 0 ? keepValues(context, keys) : [];
  const hasDeadband = [settings, ...values].some(({ deadband }) => deadband !== undefined);
  const trackOf = (value: ValueSettings, at: number): Track =>
    new Track({
      name: nameOf(value),
      smoothMs: value.smoothMs ?? settings.smoothMs,
      tare: kept[at],
      total:
        value.total === undefined
          ? undefined
          : {
              name: value.total,
              kept: kept[values.length + summed.indexOf(value)]!,
              deadband: hasDeadband ? TOTAL_DEADBAND : undefined,
            },
    });
  return new Map(values.map((value, at) => [value.name, trackOf(value, at)]));
}

export class Measurements {
  readonly readings: Readings;
  /** By the name that the chip or the row gives. */
  private readonly tracks: Map<string, Track>;
  private readonly names: Record<Zeroing['verb'], string[]>;
  private readonly gaps: GapDetector;
  private last = { atMs: -Infinity, interruptions: 0 };

  /** `values` are the node's `ValueSettings`. Plain numbers have none, and can only be smoothed. */
  constructor(
    private readonly context: MeasuringContext,
    values: object[],
  ) {
    const { settings } = context;
    this.tracks = tracksFor(context, values as ValueSettings[]);
    const tracks = [...this.tracks.values()].map((track) => track.settings);
    const all = tracks.flatMap(({ name, total }) => (total ? [name, total.name] : [name]));
    this.names = { tare: tracks.map(({ name }) => name), reset: all };
    this.readings = new Readings(context, settings);
    this.gaps = new GapDetector(settings.intervalMs);
    const isIdle = (ms = 0): boolean => ms > 0 && ms < (settings.intervalMs ?? 0) / 10;
    if ([settings, ...tracks].some(({ smoothMs }) => isIdle(smoothMs))) {
      context.status.setWarnings('smoothing', [NO_SMOOTHING]);
    }
  }

  /** Offers the values to hubs. `diagnostic` has names as the chip gives them. */
  offer(chip: string, diagnostic: readonly string[] = []): void {
    const values = [...this.tracks].flatMap(([own, { settings }]): OfferedValue[] => [
      { name: settings.name, kind: 'measurement', isDiagnostic: diagnostic.includes(own) },
      ...(settings.total ? [{ name: settings.total.name, kind: 'total' as const }] : []),
    ]);
    new Offer(this.context, {
      chip,
      values,
      pace: () => ({ readAt: this.last.atMs, limitMs: this.gaps.limitMs }),
    });
  }

  /** The message's commands. Call it before reading the chip, as it throws for a bad one. */
  check(msg: Message): Zeroing[] {
    return zeroingsIn(msg, this.names, this.context.warn);
  }

  /** A stream starts, or starts again. Its first reading is news, and follows on from nothing. */
  restart(): void {
    this.interrupt();
    this.readings.reset();
  }

  /** For a stream: carries out a message's commands and ends it, if it has any. */
  obey(pending: PendingMessage, isRunning: boolean): boolean {
    const commands = this.check(pending.msg);
    if (commands.length === 0) return false;
    if (!isRunning) this.interrupt();
    this.carryOut(commands);
    pending.finish();
    return true;
  }

  /**
   * Makes the message a named reading, after carrying out its commands. Returns whether to send it.
   * `block` is given for a stream's reading, whose samples tell the time.
   */
  deliver(msg: Message, reading: Measured[], block?: Sampling): boolean {
    const tracks = this.take(reading, block);
    this.carryOut(this.check(msg));
    return this.readings.deliver(
      msg,
      tracks.flatMap((track) => track.values()),
    );
  }

  /** Of the values in a reading. */
  get count(): number {
    return this.tracks.size;
  }

  /** For a node that writes the message itself. */
  smooth(reading: Measured[], block?: Sampling): Measured[] {
    if (!this.context.settings.smoothMs) return reading;
    return this.take(reading, block).flatMap((track) => track.values().map(settle));
  }

  private take(reading: Measured[], block: Sampling | undefined): Track[] {
    const { status, settings } = this.context;
    const now = { atMs: performance.now(), interruptions: status.interruptions };
    if (now.interruptions !== this.last.interruptions) this.interrupt();
    const elapsed = this.elapsed(now.atMs - this.last.atMs, block);
    this.last = now;
    return reading.map((measured) => {
      const { name } = measured;
      const track = this.tracks.get(name) ?? new Track({ name, smoothMs: settings.smoothMs });
      this.tracks.set(name, track);
      track.take(measured, elapsed);
      return track;
    });
  }

  /** Blocks arrive in batches, so the moment at which one is sent says nothing of its length. */
  private elapsed(waitMs: number, block: Sampling | undefined): Elapsed {
    const { samples = 1 } = this.context.settings;
    if (block?.rateHz) return { kind: 'block', ms: (1000 * samples) / block.rateHz };
    if (waitMs === Infinity) return { kind: 'gap', ms: 0 };
    return { kind: this.gaps.isGap(waitMs) ? 'gap' : 'wait', ms: waitMs };
  }

  private interrupt(): void {
    for (const track of this.tracks.values()) track.interrupt();
  }

  private carryOut(commands: Zeroing[]): void {
    if (commands.length === 0) return;
    const tracks = [...this.tracks.values()];
    const named = (name: string): Track | undefined =>
      tracks.find(({ settings }) => settings.name === name);
    // One that cannot be tared must leave the others as they were.
    for (const { verb, name } of commands) if (verb === 'tare') named(name)!.zero();
    for (const { verb, name } of commands) if (verb === 'reset') named(name)?.checkReset();
    for (const { verb, name } of commands) {
      const total = tracks.find(({ settings }) => settings.total?.name === name)?.settings.total;
      if (verb === 'tare') named(name)!.tare();
      else if (total) total.kept.set(0);
      else named(name)!.settings.tare!.set(undefined);
    }
    this.readings.reset();
  }
}
