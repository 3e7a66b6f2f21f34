/**
 * Notices a node's own messages coming back to it as commands, as they do through a dashboard's
 * switch that passes its input on. Obeyed, they would feed a watchdog for ever, or chatter a relay.
 *
 * A message that keeps its identity is known by it. One that has been through a broker looks just
 * like a blinker's, so the node tests it: it holds back what it sends for a moment. A blinker
 * carries on, and a circle falls silent until the node sends again.
 */
import type { NodeAPI } from 'node-red';
import type { BackgroundTasks, Cancel } from '../../chip/background';
import { show } from '../../values/errors';
import { onLaterDeploy } from '../node/deploys';
import { addresseeOf } from '../node/offers';
import type { Message, Owner } from '../node/pending-message';

/** The longest way round that is noticed by its timing. */
const LAP_MS = 400;
/** No hand is this quick, and no blinker that was built with a Delay node. */
const INSTANT_MS = 15;
const INSTANT_LAPS = 3;
const LAPS_BEFORE_A_TEST = 20;
/** One silence may be a user who has paused. */
const SILENCES = 2;
/** Commands that have passed the test are not tested again for this long. */
const TRUST_MS = 60_000;
const MAX_REMEMBERED = 200;

/** What an output is set to. A command may also be `toggle`. */
export type OutputValue = boolean | number | string;

/**
 * What a message says beside its outputs' values. A `bare` one is a value port's, and says nothing
 * else. One with `news` tells of a changed input, so a command that is made from it is no echo.
 */
export type Report = 'usual' | 'bare' | 'news';

interface Sent {
  at: number;
  values: Map<string, OutputValue>;
  /** The outputs that the message has set on its way so far. */
  hasSet: Set<string>;
  /** The outputs of whose change it was the first to tell. */
  changed: Set<string>;
  isBare: boolean;
}

/** What is known of one output's reports and commands. */
class Traffic {
  last: { at: number; value: OutputValue } | undefined;
  /** The last command that was let through, which may not have been reported yet. */
  obeyed: OutputValue | undefined;
  /** Recent reports that have not come back. */
  reports: { at: number; value: OutputValue }[] = [];
  isReportedSinceCommand = false;
  laps = 0;
  instantLaps = 0;
  silences = 0;
  trustedUntil = -Infinity;
  stoppedUntil = -Infinity;
  isCircling = false;
}

export class CirclingGuard {
  /** By `_msgid`. */
  private readonly sent = new Map<string, Sent>();
  private readonly traffic = new Map<string, Traffic>();
  private test: { of: Traffic; held: (() => void)[]; cancel: Cancel } | undefined;

  constructor(private readonly context: Owner & { RED: NodeAPI; background: BackgroundTasks }) {
    // The wires may have been mended.
    onLaterDeploy(context, () => {
      this.traffic.clear();
      this.showWarnings();
    });
  }

  /** Whether the message has been through this node. A repeated one has the same id, but no mark. */
  isOwn(msg: Message): boolean {
    const { node } = Object(msg.spi) as { node?: unknown };
    if (node !== undefined) return node === this.context.node.id;
    return this.sent.get(msg._msgid!)?.isBare === true;
  }

  /**
   * Whether a command is to be obeyed. One that is not must feed no watchdog, and get no answer.
   * `isSafe` says that the value is the output's safe state.
   */
  admits(msg: Message, output: string, value: OutputValue, isSafe: boolean): boolean {
    const now = performance.now();
    const traffic = this.trafficOf(output);
    // A hub's node keeps states and commands apart, so its command is never an echo.
    if (addresseeOf(msg) !== undefined) {
      traffic.obeyed = value;
      return true;
    }
    const sent = this.isOwn(msg) ? this.sent.get(msg._msgid!) : undefined;
    traffic.reports = traffic.reports.filter(({ at }) => now - at < LAP_MS);
    const reportAt = traffic.reports.findIndex((report) => report.value === value);
    const isRepeat = value === traffic.last?.value;

    // A user's "off" may look just like an echo, and must never be lost.
    const mayDrop = !isSafe || (isRepeat && (traffic.obeyed ?? value) === value);
    let isEcho = traffic.isCircling && reportAt >= 0 && mayDrop;
    if (sent) {
      // A flow may answer a reading with a command, but not that command's answer with it again.
      const isKnown = sent.isBare || sent.hasSet.has(output) || traffic.isCircling;
      const isFresh = now - sent.at < LAP_MS;
      isEcho = isKnown && sent.values.get(output) === value && (isRepeat || !isSafe || isFresh);
      // A circle that answers "it is off" with "on" would undo every off, and the watchdog.
      const undoes = sent.changed.has(output) && !isSafe && now - sent.at < INSTANT_MS;
      isEcho ||= undoes && traffic.isCircling;
    }
    if (isEcho) traffic.reports.splice(0, reportAt + 1);
    else {
      // A reading of something else, such as a button, starts a round and is no lap of one.
      const isOfOutput = sent && (sent.hasSet.has(output) || sent.changed.has(output));
      const isInstant = isOfOutput && now - sent.at < INSTANT_MS;
      traffic.instantLaps = isInstant ? traffic.instantLaps + 1 : 0;
      if (traffic.instantLaps > INSTANT_LAPS) traffic.stoppedUntil = now + LAP_MS;
      else {
        const mayBeEcho = typeof value !== 'number' || reportAt >= 0;
        this.countLap(traffic, mayBeEcho && !sent && this.isSuspect(msg, isRepeat, now), now);
      }
    }

    // A relay that has chattered is left in its safe state.
    if (isEcho || (now < traffic.stoppedUntil && mayDrop)) {
      if (traffic.isCircling) return false;
      traffic.isCircling = true;
      this.showWarnings();
      return false;
    }
    traffic.obeyed = value;
    sent?.values.delete(output);
    this.remember(msg._msgid!, sent).hasSet.add(output);
    return true;
  }

  /** Every message that tells of the outputs must leave through here. `values` is what it tells. */
  send(
    msg: Message,
    values: Map<string, OutputValue>,
    send: () => void,
    report: Report = 'usual',
  ): void {
    if (this.test) return void this.test.held.push(() => this.send(msg, values, send, report));
    const at = performance.now();
    const sent = this.remember(msg._msgid!, this.sent.get(msg._msgid!));
    Object.assign(sent, { at, values, isBare: report === 'bare' || sent.isBare });
    for (const [output, value] of values) {
      const traffic = this.trafficOf(output);
      if (traffic.last?.value === value) sent.changed.delete(output);
      else if (traffic.last) sent.changed.add(output);
      traffic.reports.push((traffic.last = { at, value }));
      if (traffic.reports.length > MAX_REMEMBERED) traffic.reports.shift();
      traffic.isReportedSinceCommand = true;
    }
    if (report === 'news') {
      sent.hasSet.clear();
      sent.changed.clear();
    }
    send();
  }

  /** Sends what a test holds back. Call it when the node stops. */
  release(): void {
    const { test } = this;
    this.test = undefined;
    test?.cancel();
    for (const send of test?.held ?? []) send();
  }

  /**
   * A flow or a script may send each command as soon as the last is answered, and would fail the
   * test. So a message with no mark of ours is tested only if it came from MQTT, changes nothing,
   * or was made at once from our answer.
   */
  private isSuspect(msg: Message, isRepeat: boolean, now: number): boolean {
    const answeredAt = this.sent.get(msg._msgid!)?.at ?? -Infinity;
    return isRepeat || 'qos' in msg || 'retain' in msg || now - answeredAt < INSTANT_MS;
  }

  private countLap(traffic: Traffic, mayBeEcho: boolean, now: number): void {
    const isPrompt = now - (traffic.last?.at ?? -Infinity) < LAP_MS;
    const isNewLap = traffic.isReportedSinceCommand;
    traffic.isReportedSinceCommand = false;
    if (!isPrompt || !mayBeEcho) {
      traffic.laps = traffic.silences = 0;
      if (this.test?.of !== traffic) return;
      traffic.trustedUntil = now + TRUST_MS;
      return this.release();
    }
    if (this.test || !isNewLap || now < traffic.trustedUntil) return;
    if (traffic.silences >= SILENCES) {
      traffic.laps = traffic.silences = 0;
      traffic.stoppedUntil = now + LAP_MS;
    } else if (++traffic.laps >= LAPS_BEFORE_A_TEST) {
      const cancel = this.context.background.after(2 * LAP_MS, () => {
        traffic.silences++;
        this.release();
      });
      this.test = { of: traffic, held: [], cancel };
    }
  }

  private remember(id: string, known: Sent | undefined): Sent {
    const sent = known ?? {
      at: -Infinity,
      values: new Map(),
      hasSet: new Set(),
      changed: new Set(),
      isBare: false,
    };
    this.sent.delete(id);
    this.sent.set(id, sent);
    if (this.sent.size > MAX_REMEMBERED) this.sent.delete(this.sent.keys().next().value!);
    return sent;
  }

  private trafficOf(output: string): Traffic {
    if (!this.traffic.has(output)) this.traffic.set(output, new Traffic());
    return this.traffic.get(output)!;
  }

  private showWarnings(): void {
    const circling = [...this.traffic].filter(([, { isCircling }]) => isCircling);
    this.context.status.setWarnings(
      'circling',
      circling.map(([output]) => ({
        brief: `${output} circles`,
        message: `This node's own messages come back to it as commands for ${show(output)}, and are ignored. Let the dashboard's widget show its input without passing it on, or give commands and states different MQTT topics. To drive it from an input, let its row follow that input.`,
      })),
    );
  }
}
