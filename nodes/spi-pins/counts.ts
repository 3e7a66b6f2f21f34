/** The rows that count pulses. */
import type { InputRead } from '../chips/pins/pin-chip';
import type { BackgroundTasks, Cancel } from '../lib/chip/background';
import type { Message } from '../lib/red/node/pending-message';
import type { KeptKey } from '../lib/red/readings/kept-file';
import type { Kept } from '../lib/red/readings/kept-values';
import { zeroingsIn } from '../lib/red/readings/zeroing';
import { isObject } from '../lib/settings/fields';
import { tidy, type Measured } from '../lib/values/readings';
import { parseJson, readText } from '../lib/values/text';
import type { Warn } from '../lib/values/warnings';
import { DOUBTS, LossWatch, type Doubt } from './lost-pulses';
import type { Pin } from './settings';

/** Counts alone send a message at most this often. */
const SEND_GAP_MS = 1000;
const FASTEST_POLL_MS = 5;
const MAX_DECIMALS = 6;

/** The number of pulses is kept, so it holds whatever `perPulse` is later set to. */
export function countKey({ name, index }: Pin): KeptKey {
  return { kind: 'count', name, source: `pin ${index}`, basis: '' };
}

/** A debounce must see a pulse twice, so a polled row that has one is read that often. */
export function pollMsToCount(pins: Pin[]): number {
  const debounced = pins.filter(({ isCounter, debounceMs }) => isCounter && debounceMs > 0);
  return Math.max(FASTEST_POLL_MS, Math.min(...debounced.map(({ debounceMs }) => debounceMs)));
}

interface Count {
  pulses: Kept;
  watch: LossWatch;
  hasValue: boolean;
  /** Why the count may be too low. It holds until the count is reset. */
  doubt?: Doubt | undefined;
}

export class Counts {
  private readonly counts = new Map<Pin, Count>();
  private sentAtMs = -Infinity;
  private cancelSend: Cancel | undefined;

  /** `kept` has an entry for each pin, by `countKey`. */
  constructor(
    pins: Pin[],
    kept: Kept[],
    pollMs: number,
    private readonly background: BackgroundTasks,
    private readonly send: () => void,
  ) {
    pins.forEach((pin, at) => {
      const watch = new LossWatch(pin, pollMs);
      this.counts.set(pin, { pulses: kept[at]!, watch, hasValue: false });
    });
  }

  /** A pin has a new value. One that is on at the start has not been seen to go on. */
  take(pin: Pin, value: boolean): void {
    const count = this.counts.get(pin)!;
    if (value && count.hasValue) {
      count.pulses.update((count.pulses.value ?? 0) + 1);
      this.sendSoon();
    }
    count.hasValue = true;
  }

  judge(read: InputRead): void {
    for (const count of this.counts.values()) this.doubt(count, count.watch.judge(read));
  }

  /** The chip has not told of everything. */
  doubtAll(): void {
    for (const count of this.counts.values()) if (count.hasValue) this.doubt(count, 'unread');
  }

  reset(pin: Pin): void {
    const count = this.counts.get(pin)!;
    count.pulses.set(0);
    count.doubt = undefined;
  }

  /** A reading is being sent, which has all the counts. */
  noteSent(): void {
    this.cancelSend?.();
    this.cancelSend = undefined;
    this.sentAtMs = performance.now();
  }

  measure(pin: Pin): Measured {
    const { name, unit, perPulse } = pin;
    const { pulses, doubt } = this.counts.get(pin)!;
    let usefulDecimals = 0;
    while (usefulDecimals < MAX_DECIMALS && tidy(perPulse, usefulDecimals) !== perPulse) {
      usefulDecimals++;
    }
    const measured = { name, value: (pulses.value ?? 0) * perPulse, unit, usefulDecimals };
    if (!doubt) return measured;
    const message = `Pulses may have been lost, so the count may be too low. ${DOUBTS[doubt]}`;
    return { ...measured, isLimited: true, warnings: [{ brief: 'may be low', message }] };
  }

  private doubt(count: Count, doubt: Doubt | undefined): void {
    if (!doubt || count.doubt) return;
    count.doubt = doubt;
    this.sendSoon();
  }

  private sendSoon(): void {
    const waitMs = Math.max(0, this.sentAtMs + SEND_GAP_MS - performance.now());
    this.cancelSend ??= this.background.after(Math.ceil(waitMs), () => {
      this.cancelSend = undefined;
      this.send();
    });
  }
}

/**
 * The counts that a message resets, and the message without that. A pin that is itself called
 * "reset" gets every value but a count's name. Throws SPI_BAD_INPUT.
 */
export function resetsIn(msg: Message, pins: Pin[], warn: Warn): [Pin[], Message] {
  const counters = pins.filter(({ isCounter }) => isCounter);
  if (counters.length === 0) return [[], msg];
  const names = counters.map(({ name }) => name);
  const text = readText(msg.payload)?.trim();
  const given = text?.startsWith('{') ? parseJson(text) : msg.payload;
  const isReset = ([key, value]: [string, unknown]): boolean =>
    key.toLowerCase() === 'reset' &&
    (!pins.some(({ name }) => name === key) ||
      [value].flat().some((name) => names.includes(name as string)));
  const entries = isObject(given) && !ArrayBuffer.isView(given) ? Object.entries(given) : undefined;
  const payload = entries ? Object.fromEntries(entries.filter(isReset)) : given;
  const resets = zeroingsIn({ ...msg, payload }, { tare: [], reset: names }, warn);
  if (!entries || resets.length === 0) return [[], msg];
  return [
    counters.filter(({ name }) => resets.some((reset) => reset.name === name)),
    { ...msg, payload: Object.fromEntries(entries.filter((entry) => !isReset(entry))) },
  ];
}
