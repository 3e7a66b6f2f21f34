/** One value of a node, from reading to reading: its name, its average, its tare and its total. */
import { badInput, chipFault, show } from '../../values/errors';
import { Smoother, totalUnitOf, TOTAL_UNITS } from '../../values/over-time';
import type { Measured } from '../../values/readings';
import { headline, mean, numbersOf, type Reduced } from '../../values/reduce';
import type { Warning } from '../../values/warnings';
import type { Kept } from './kept-values';

/** A watt adds this many kWh in under four seconds. */
const TOTAL_DECIMALS = 6;
/** Of an average whose value has no decimals of its own. */
const SMOOTHED_DIGITS = 7;

const OUTDATED: Warning = {
  brief: 'needs a new tare',
  message:
    'Its calibration has changed, so its tare is no longer used. Tare it again, or reset it.',
};
const NOT_SMOOTHED: Warning = {
  brief: 'is not smoothed',
  message: 'Smoothing needs one number. Clear it, or set Reduce to mean, median or RMS.',
};

/** The time since the reading before. */
export interface Elapsed {
  ms: number;
  /** `block`: the value is the average of all that time. `gap`: nobody knows what it did. */
  kind: 'wait' | 'block' | 'gap';
}

export interface TrackSettings {
  name: string;
  smoothMs: number | undefined;
  tare?: Kept | undefined;
  total?: { name: string; kept: Kept; deadband: number | undefined } | undefined;
}

function numbersIn({ value, fault }: Measured): Reduced | undefined {
  if (fault !== undefined || value === null || typeof value === 'boolean') return undefined;
  return numbersOf(value).every(Number.isFinite) ? value : undefined;
}

const levelOf = (value: Reduced): number => (Array.isArray(value) ? mean(value) : headline(value));

/** An RMS is about the mean, so it stays. */
function lessTare(value: Reduced, tare: number): Reduced {
  if (typeof value === 'number') return value - tare;
  if (Array.isArray(value)) return value.map((sample) => sample - tare);
  return { ...value, min: value.min - tare, max: value.max - tare, mean: value.mean - tare };
}

export class Track {
  private readonly smoother: Smoother | undefined;
  /** The latest reading, as the chip gave it. Undefined after a failure. */
  private present: Measured | undefined;
  private smoothed: number | undefined;

  constructor(readonly settings: TrackSettings) {
    this.smoother = settings.smoothMs ? new Smoother(settings.smoothMs) : undefined;
  }

  /** What came before says nothing of what comes next. */
  interrupt(): void {
    this.present = this.smoothed = undefined;
    this.smoother?.restart();
  }

  take(measured: Measured, elapsed: Elapsed): void {
    const before = this.present && numbersIn(this.present);
    const value = numbersIn(measured);
    if (value === undefined || elapsed.kind === 'gap') this.interrupt();
    this.present = measured;
    if (value === undefined) return;
    if (typeof value === 'number') this.smoothed = this.smoother?.next(value, elapsed.ms);
    if (!this.settings.total) return;
    if (elapsed.kind === 'block') this.add(levelOf(value), elapsed.ms);
    else if (elapsed.kind === 'wait' && before !== undefined) {
      this.add((levelOf(before) + levelOf(value)) / 2, elapsed.ms);
    }
  }

  /** The value that it last took as it is to be sent, and then its total. */
  values(): Measured[] {
    const { name, tare } = this.settings;
    const measured = { ...this.present!, name };
    const value = numbersIn(measured);
    const warn = (warning: Warning): Warning[] =>
      (measured.warnings = [...(measured.warnings ?? []), warning]);
    if (tare?.isOutdated) warn(OUTDATED);
    if (value !== undefined && this.smoother && typeof value !== 'number') warn(NOT_SMOOTHED);
    if (this.smoothed !== undefined) {
      const net = this.smoothed - (tare?.value ?? 0);
      measured.decimals ??= measured.usefulDecimals;
      measured.value =
        measured.decimals === undefined ? Number(net.toPrecision(SMOOTHED_DIGITS)) : net;
    } else if (value !== undefined && tare?.value) measured.value = lessTare(value, tare.value);
    return this.settings.total ? [measured, this.total()] : [measured];
  }

  /** What a tare would take for zero. Throws if there is no such number. */
  zero(): number {
    const { present, settings } = this;
    const value = present && !present.isLimited ? numbersIn(present) : undefined;
    if (value !== undefined) return levelOf(value);
    const start = `${show(settings.name)} was not tared`;
    if (!present)
      throw badInput(`${start}, as it is not being read. Wait for a reading.`, 'not tared');
    const cause = present.fault ?? present.warnings?.[0]?.message ?? 'It is not a number.';
    throw chipFault(`${start}. ${cause}`, 'not tared');
  }

  /** The average may lag behind what has just been put on a scale, so it starts again from here. */
  tare(): void {
    const zero = this.zero();
    this.settings.tare!.set(zero);
    this.smoother?.restart();
    if (this.smoothed !== undefined) this.smoothed = this.smoother!.next(zero, 0);
  }

  /** Throws if a reset of this value would do nothing, and is likely to be meant for its total. */
  checkReset(): void {
    const { name, tare, total } = this.settings;
    if (!total || tare?.value !== undefined || tare?.isOutdated) return;
    const command = JSON.stringify({ reset: total.name });
    throw badInput(`${show(name)} has no tare to clear. To set its total to 0, send ${command}.`);
  }

  private add(level: number, ms: number): void {
    const { tare, total } = this.settings;
    const { perMs = 0 } = totalUnitOf(this.present!.unit ?? '') ?? {};
    total!.kept.update((total!.kept.value ?? 0) + (level - (tare?.value ?? 0)) * ms * perMs);
  }

  private total(): Measured {
    const { name, kept, deadband } = this.settings.total!;
    const { unit } = totalUnitOf(this.present!.unit ?? '') ?? {};
    if (unit) return { name, unit, deadband, value: kept.value ?? 0, decimals: TOTAL_DECIMALS };
    const fault = `Only a rate has a total. Give its row a Unit like ${TOTAL_UNITS}.`;
    return { name, value: null, fault, brief: 'no rate' };
  }
}
