/**
 * What a node wants of its outputs. It puts requests, faults and the passing of time to each
 * output's rules, and says what came of them.
 */
import type { Change } from '../chips/pins/pin-chip';
import type { ChipHandle } from '../lib/chip/handle';
import type { NodeContext } from '../lib/red/node/flow-node';
import type { Kept } from '../lib/red/readings/kept-values';
import { chipFault, show, SpiError } from '../lib/values/errors';
import { formatDuration } from '../lib/values/numbers';
import type { Measured } from '../lib/values/readings';
import type { Warning } from '../lib/values/warnings';
import type { Reading, Request } from './commands';
import { Follower, thresholdKeys } from './follower';
import { History, OutputRules, type Cause, type Thresholds } from './output-rules';
import type { fields, Pin } from './settings';

const RESETS_TO_GIVE_UP = 3;
const RESET_WINDOW_MS = 60_000;
/** A followed input of the node's own is told again this often, which feeds the row's watchdog. */
const OWN_INPUT_MS = 500;
const OUTPUTS_IN_A_STATUS = 2;

const REASONS: Partial<Record<Cause, string>> = {
  watchdog: 'by its watchdog',
  'time up': 'as its time is up',
  fault: 'after a fault',
  resets: 'after resets',
};

/** By the chip's address and the pin. It is kept with the chip, and so outlives a deploy. */
class Histories extends Map<string, History> {}

export class Control {
  readonly rules = new Map<Pin, OutputRules>();
  private readonly followers = new Map<Pin, Follower>();
  private resets: number[] = [];
  /** The node's own inputs, as last told to the outputs that follow them, and as yet to be. */
  private ownInputs: Reading | undefined;
  private ownReadings: Reading[] = [];
  private errors: SpiError[] = [];

  /** `kept` is for the outputs' `thresholdKeys`, in order. */
  constructor(
    private readonly context: NodeContext<typeof fields>,
    outputs: Pin[],
    kept: Kept[],
  ) {
    for (const pin of outputs) {
      const rules = new OutputRules(pin);
      this.rules.set(pin, rules);
      if (pin.follows === undefined) continue;
      const own = kept.splice(0, thresholdKeys(pin).length);
      this.followers.set(pin, new Follower(pin, rules, own, performance.now()));
    }
  }

  /** When a change is next needed with no message to ask for it. */
  get dueAt(): number {
    const hasLostSource = [...this.followers.values()].some((one) => one.hasLostSource);
    if (hasLostSource || this.ownReadings.length > 0) return -Infinity;
    return Math.min(...[...this.rules.values()].map(({ dueAt }) => dueAt));
  }

  get owesSafety(): boolean {
    return [...this.rules.values()].some(({ owesSafety }) => owesSafety);
  }

  get isAnyActive(): boolean {
    return [...this.rules.values()].some(({ isActive }) => isActive);
  }

  begin(handle: ChipHandle, left: (index: number) => boolean | undefined): void {
    const { address, safeOnStop } = this.context.settings;
    const histories = handle.state(Histories);
    for (const [pin, rules] of this.rules) {
      const key = `${address} ${pin.index}`;
      if (!histories.has(key)) histories.set(key, new History());
      const level = left(pin.index);
      const found = level === undefined ? undefined : level !== pin.invert;
      rules.begin(histories.get(key)!, found, !safeOnStop, performance.now());
    }
  }

  /** Whether the request drives an output, and so feeds the node's watchdog. */
  sets({ commands, readings }: Request): boolean {
    const followers = [...this.followers.values()];
    const isGood = (reading: Reading): boolean => followers.some((one) => one.isGood(reading));
    return commands.size > 0 || readings.some(isGood);
  }

  /** Throws SPI_BAD_INPUT, before anything is changed. */
  check({ thresholds }: Request): void {
    for (const [pin, given] of thresholds) this.followers.get(pin)!.check(given);
  }

  /**
   * What leads to the safe state holds even if the chip fails. The rest waits until the chip is
   * known to be in order, so that one which comes back starts no pump whose message failed.
   */
  changeFor(request: Request | undefined, safeCause?: Cause): Change {
    let commands: [Pin, boolean][] | undefined;
    let started: OutputRules[] = [];
    const obey = (areSafe: boolean, now: number): void => {
      for (const [pin, value] of commands!) {
        if ((value === pin.safe) === areSafe) this.rules.get(pin)!.command(value, request!.at, now);
      }
    };
    const prepare = (now: number): void => {
      if (commands) return;
      this.expire(now);
      if (safeCause) this.makeSafe(safeCause);
      else this.takeReadings(request, now);
      commands = [...(request?.commands ?? [])].map(([pin, to]) => [
        pin,
        to === 'toggle' ? !this.rules.get(pin)!.asked : to,
      ]);
      obey(true, now);
    };
    return {
      apply: () => {
        const now = performance.now();
        prepare(now);
        obey(false, now);
        this.expire(now);
        started = [...this.rules.values()].filter((rules) => rules.start(now));
      },
      applyOnlySafe: () => {
        const now = performance.now();
        prepare(now);
        for (const rules of started.splice(0)) rules.makeSafe('fault', now);
      },
    };
  }

  /** The chip could not be read or written. Returns whether that has ended a run. */
  fail(): boolean {
    const now = performance.now();
    const active = [...this.rules.values()].filter(({ isActive }) => isActive);
    this.ownInputs = undefined;
    this.ownReadings = [];
    for (const [pin, rules] of this.rules) {
      const isBlind = this.followsOwnInput(pin);
      const wouldStart = !rules.isActive && rules.asked !== pin.safe;
      if (this.context.settings.safeOnFault || isBlind || wouldStart) rules.makeSafe('fault', now);
    }
    return active.some(({ isActive }) => !isActive);
  }

  /** The chip had lost its settings. A coil that resets it would do so for ever. */
  noteReset(): void {
    const now = performance.now();
    this.resets = [...this.resets.filter((at) => now - at < RESET_WINDOW_MS), now];
    const givesUp = this.resets.length >= RESETS_TO_GIVE_UP;
    if (givesUp && this.isAnyActive) this.errors.push(keepsResetting());
    if (givesUp) for (const rules of this.rules.values()) rules.giveUp(now);
    else this.interrupt();
  }

  /** The chip may have let go of its pins for a while. */
  interrupt(): void {
    for (const rules of this.rules.values()) rules.interrupt(performance.now());
  }

  confirm(): void {
    for (const rules of this.rules.values()) rules.confirm(performance.now());
  }

  /** The present values of the node's own inputs. Returns whether a change is now due. */
  seeInputs(inputs: Measured[]): boolean {
    const names = [...this.followers.values()].map(({ name }) => name);
    const followed = inputs.filter(({ name }) => names.includes(name));
    const values = new Map(followed.map(({ name, value }) => [name, value]));
    const limited = followed.filter(({ isLimited }) => isLimited).map(({ name }) => name);
    const [last, at] = [this.ownInputs, performance.now()];
    const isSame = [...values].every(([name, value]) => last?.values.get(name) === value);
    if (values.size === 0 || (isSame && at - last!.at < OWN_INPUT_MS)) return false;
    this.ownReadings.push((this.ownInputs = { values, limited, source: undefined, at }));
    return true;
  }

  /** Tells Catch nodes what has cut an output. Returns whether anything had. */
  tellErrors(): boolean {
    const errors = this.errors.splice(0);
    for (const error of errors) this.context.background.tell(error);
    return errors.length > 0;
  }

  /** As `tellErrors`, and brings the lasting warnings up to date. */
  report(): void {
    this.tellErrors();
    const now = performance.now();
    this.context.status.setWarnings(
      'outputs',
      [...this.rules.keys()].flatMap((pin) => this.warningsOf(pin, now)),
    );
  }

  /** Why outputs are as they are. Undefined if plain commands say it all. */
  describe(): string | undefined {
    const texts = [...this.rules].flatMap(([pin, { value }]) => {
      const reason = this.reasonFor(pin);
      return reason ? [`${pin.name} ${value ? 'on' : 'off'} ${reason}`] : [];
    });
    if (texts.length > OUTPUTS_IN_A_STATUS) texts.splice(OUTPUTS_IN_A_STATUS, Infinity, '…');
    return texts.join(', ') || undefined;
  }

  /** By the output's name. Undefined if no row has any. */
  thresholds(): Record<string, Thresholds> | undefined {
    const entries = [...this.rules].flatMap(([{ name }, { thresholds }]) =>
      thresholds ? [[name, { ...thresholds }] as const] : [],
    );
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }

  private makeSafe(cause: Cause): void {
    this.ownReadings = [];
    for (const rules of this.rules.values()) rules.makeSafe(cause, performance.now());
  }

  private takeReadings(request: Request | undefined, now: number): void {
    const ownReadings = this.ownReadings.splice(0);
    for (const [pin, follower] of this.followers) {
      const moved = request?.thresholds.get(pin);
      const readings = this.followsOwnInput(pin) ? ownReadings : (request?.readings ?? []);
      for (const reading of readings) follower.take(reading, now);
      if (moved) follower.move(follower.check(moved), now);
    }
  }

  private followsOwnInput({ follows }: Pin): boolean {
    const isFollowed = ({ name }: { name: string }): boolean => name === follows;
    return this.context.settings.pins.some(isFollowed) && ![...this.rules.keys()].some(isFollowed);
  }

  private expire(now: number): void {
    for (const follower of this.followers.values()) follower.checkSource(now);
    for (const [pin, rules] of this.rules) {
      if (rules.expire(now) === 'watchdog') this.errors.push(starved(pin));
    }
  }

  private reasonFor(pin: Pin): string | undefined {
    const { cause, asked, value } = this.rules.get(pin)!;
    const follower = this.followers.get(pin);
    if (asked !== value) return 'while it rests';
    // A plain output that is safe, and always was, needs no reason.
    if (!follower) return this.rules.get(pin)!.wasCut ? REASONS[cause] : undefined;
    if (cause === 'command') return 'by command';
    if (cause === 'value') return `at ${follower.name} ${follower.shown ?? 'limit'}`;
    if (cause === 'left') return 'as it was found';
    return REASONS[cause] ?? `until ${follower.name} is known`;
  }

  private warningsOf(pin: Pin, now: number): Warning[] {
    const { cause, isActive, wasCut, fedAt = now } = this.rules.get(pin)!;
    const follower = this.followers.get(pin);
    const warnings = follower?.warnings(now) ?? [];
    const name = show(pin.name);
    if (follower && cause === 'time up') {
      warnings.push({
        brief: `${pin.name} ran too long`,
        message: `${name} ran for ${formatDuration(pin.maxOnMs!)}, and ${show(follower.name)} did not get to where it stops. It stays safe until it does, or until a command. Check the sensor, and what the output drives.`,
      });
    }
    if (follower && this.rules.get(pin)!.isOverridden) {
      warnings.push({
        brief: `${pin.name} overridden`,
        message: `A command runs ${name}, although ${show(follower.name)} is already past where it stops. Only another command ${pin.maxOnMs ? 'or its Longest run will end that' : 'will end that, as its row has no Longest run'}.`,
      });
    }
    if (cause === 'resets' && wasCut) {
      warnings.push({ brief: 'keeps resetting', message: keepsResetting().message });
    }
    const shared = this.context.settings.watchdogMs;
    const isFedByOthers = [...this.rules.values()].some((other) => other.fedAt! - fedAt > shared!);
    if (isActive && shared && pin.watchdogMs === undefined && isFedByOthers) {
      warnings.push({
        brief: `${pin.name} is not watched`,
        message: `Nothing has set ${name} for ${formatDuration(shared)}, but messages for other outputs feed the node's Watchdog. Give its row a Watchdog of its own, or 0 if it needs none.`,
      });
    }
    return warnings;
  }
}

function starved({ name, follows, watchdogMs }: Pin): SpiError {
  const food = follows === undefined ? 'command' : `command and no good ${show(follows)}`;
  return new SpiError(
    'SPI_WATCHDOG',
    `${show(name)} has had no ${food} for ${formatDuration(watchdogMs!)}, so its Watchdog returns it to its safe state. Send one more often, or lengthen the time.`,
    'watchdog: safe',
  );
}

function keepsResetting(): SpiError {
  return chipFault(
    'The chip was reset three times within a minute, so its outputs stay safe until a new command or crossing. A load may be disturbing its supply: give coils a diode, and a supply of their own.',
    'keeps resetting',
  );
}
