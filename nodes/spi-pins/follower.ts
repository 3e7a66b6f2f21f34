/** An output that follows a value: which readings are good, and its thresholds, which are kept. */
import { runningNodes } from '../lib/red/node/status';
import type { KeptKey } from '../lib/red/readings/kept-file';
import type { Kept } from '../lib/red/readings/kept-values';
import { badInput, show } from '../lib/values/errors';
import { nearest } from '../lib/values/nearest';
import { formatDuration } from '../lib/values/numbers';
import { readQuantity } from '../lib/values/quantities';
import { formatValue } from '../lib/values/readings';
import type { Warning } from '../lib/values/warnings';
import type { Reading } from './commands';
import type { OutputRules, Thresholds } from './output-rules';
import type { Pin } from './settings';

/** A value that has never come is missed after this long, or after the watchdog's time. */
const FIRST_WAIT_MS = 60_000;

/** The form's thresholds are the basis, so that an edit there wins over those of a message. */
export function thresholdKeys({ name, index, follows, onAt, offAt }: Pin): KeptKey[] {
  if (onAt === undefined) return [];
  const basis = `follows=${follows} onAt=${onAt} offAt=${offAt}`;
  return ['onAt', 'offAt'].map((kind) => ({ kind, name, source: String(index), basis }));
}

export class Follower {
  readonly name: string;
  /** The last good value, for the status. */
  shown: string | undefined;
  private trouble: Warning | undefined;
  private heardAt: number | undefined;
  /** The nodes that sent the value, the latest first, with no node twice in a row. */
  private sources: unknown[] = [];
  /** The node that sent the last value, if that is one of ours in this Node-RED. */
  private watched: string | undefined;
  private nearMiss: string | undefined;

  /** `kept` are for its `thresholdKeys`. */
  constructor(
    private readonly pin: Pin,
    private readonly rules: OutputRules,
    private readonly kept: Kept[],
    private readonly startedAt: number,
  ) {
    this.name = pin.follows!;
    if (pin.onAt === undefined) return;
    for (const one of kept) if (one.isOutdated) one.set(undefined);
    const own = { onAt: pin.onAt, offAt: pin.offAt! };
    const moved = { onAt: kept[0]!.value ?? own.onAt, offAt: kept[1]!.value ?? own.offAt };
    rules.thresholds = this.isInOrder(moved) ? moved : own;
  }

  /** Throws SPI_BAD_INPUT for thresholds that would turn a heater into a cooler. */
  check(given: Partial<Thresholds>): Thresholds {
    const { name, onAt, offAt } = this.pin;
    const moved = { ...this.rules.thresholds!, ...given };
    if (this.isInOrder(moved)) return moved;
    throw badInput(
      `${show(name)} cannot go on at ${moved.onAt} and off at ${moved.offAt}, so nothing was changed. Keep onAt ${onAt! < offAt! ? 'below' : 'above'} offAt, as in its row, or move both in one message.`,
      'bad thresholds',
    );
  }

  move(moved: Thresholds, now: number): void {
    for (const [at, value] of [moved.onAt, moved.offAt].entries()) {
      if (this.kept[at]!.value !== value) this.kept[at]!.set(value);
    }
    this.rules.moveThresholds(moved, now);
  }

  /** Whether the reading has a value that can drive the output. */
  isGood({ values, limited }: Reading): boolean {
    return !limited.includes(this.name) && this.usable(values.get(this.name)) !== undefined;
  }

  take(reading: Reading, now: number): void {
    const { name, rules } = this;
    const { values, limited, source, at } = reading;
    if (!values.has(name) && (source === undefined || source !== this.sources[0])) {
      if (this.heardAt === undefined) this.nearMiss ??= nearest(name, values.keys());
      return;
    }
    this.heardAt = at;
    this.watched = runningNodes.has(source as string) ? (source as string) : undefined;
    if (source !== undefined && source !== this.sources[0]) {
      this.sources = [source, ...this.sources.slice(0, 2)];
    }
    const value = this.usable(values.get(name));
    this.trouble = this.shown = undefined;
    if (value === undefined) {
      rules.makeSafe('bad value', now);
      this.trouble = this.explain(values.get(name));
    } else if (typeof value === 'number' && limited.includes(name)) {
      // A broken sensor gives such values too.
      rules.makeSafe('bad value', now);
      this.trouble = this.warning(
        `${name} at its limit`,
        `is at an end of its sensor's range, so the true value is not known. The output is safe. Check the sensor, and that the thresholds are within its range.`,
      );
    } else {
      rules.follow(value, at, now);
      this.shown = formatValue({ name, value });
    }
  }

  /** A node whose chip is missing sends no null, only an error. One that was deleted sends nothing. */
  get hasLostSource(): boolean {
    return this.watched !== undefined && runningNodes.get(this.watched)?.isDown !== false;
  }

  checkSource(now: number): void {
    if (!this.hasLostSource) return;
    this.watched = this.shown = undefined;
    this.rules.makeSafe('bad value', now);
    const cause =
      'comes from a node that has failed or stopped, so the output is safe. Check that node.';
    this.trouble = this.warning(`${this.name} at fault`, cause);
  }

  warnings(now: number): Warning[] {
    const { name, heardAt, sources, nearMiss } = this;
    const watchdogMs = this.pin.watchdogMs || Infinity;
    const waitMs = heardAt === undefined ? Math.min(watchdogMs, FIRST_WAIT_MS) : watchdogMs;
    if (now - (heardAt ?? this.startedAt) >= waitMs) {
      const cure = nearMiss
        ? `Did you mean ${show(nearMiss)}?`
        : 'Check its name, and that the node which measures it is wired to this one, has named values as its Output, and sends often enough.';
      return [this.warning(`no ${name}`, `has not come for ${formatDuration(waitMs)}. ${cure}`)];
    }
    if (this.trouble) return [this.trouble];
    if (sources.length < 3 || sources[0] !== sources[2]) return [];
    return [this.warning(`${name} twice`, 'comes from two nodes. Rename it in one of them.')];
  }

  private isInOrder({ onAt, offAt }: Thresholds): boolean {
    return Math.sign(onAt - offAt) === Math.sign(this.pin.onAt! - this.pin.offAt!);
  }

  private usable(value: unknown): number | boolean | undefined {
    if (typeof value === 'boolean') return this.rules.thresholds ? undefined : value;
    const number = readQuantity(value);
    return this.rules.thresholds && Number.isFinite(number) ? number : undefined;
  }

  private explain(value: unknown): Warning {
    const { name } = this;
    if (value === null || value === undefined) {
      return this.warning(
        `${name} at fault`,
        'has no value, so the output is safe. Check its sensor.',
      );
    }
    if (Number.isFinite(readQuantity(value))) {
      return this.warning(
        `${this.pin.name} needs thresholds`,
        'is a number, so the output stays safe until its row has On at and Off at.',
      );
    }
    const cure =
      typeof value === 'object'
        ? 'Set Reduce to mean'
        : `Send ${this.rules.thresholds ? 'a number' : 'true or false'}`;
    return this.warning(
      `${name} is no number`,
      `is ${show(value)}, so the output is safe. ${cure}.`,
    );
  }

  private warning(brief: string, rest: string): Warning {
    return { brief, message: `${show(this.pin.name)} follows ${show(this.name)}, which ${rest}` };
  }
}
