import { PinClaim } from '../chips/pins/claim';
import type { Cancel } from '../lib/chip/background';
import { makeSafeAtExit } from '../chips/pins/exit';
import { onLaterDeploy } from '../lib/red/node/deploys';
import { flowNode, type Behaviour, type NodeContext } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { Outputs } from '../lib/red/outputs/outputs';
import { toSpiError } from '../lib/values/errors';
import type { Warning } from '../lib/values/warnings';
import { RequestReader, type Request } from './commands';
import { resetsIn } from './counts';
import { expectClaim, takeExpectedClaims } from './first-write';
import { NodePins } from './node-pins';
import { fields } from './settings';

const MAX_MISTAKES = 10;

/** Readings that wait one behind the other share a write, so that a fast stream builds no queue. */
interface Batch {
  request: Request;
  sets: boolean;
  outcome?: Promise<void>;
}

class PinsNode implements Behaviour {
  private readonly queue: Outputs;
  private readonly pins: NodePins;
  private readonly claim: PinClaim;
  private readonly reader: RequestReader;
  /** What senders have got wrong since the last deploy, by its brief. */
  private readonly mistakes = new Map<string, Warning>();
  private lastBatch: Batch | undefined;
  private cancelTimer: Cancel | undefined;
  private isPollQueued = false;
  /** The chip could not be read at the start, and an earlier node may have left an output on. */
  private startsBlind = false;

  constructor(private readonly context: NodeContext<typeof fields>) {
    this.queue = new Outputs(
      context,
      (why) => this.makeSafe(why),
      // A device that has gone leaves nothing to tidy.
      () => this.claim.release().catch(() => {}),
    );
    const pins = (this.pins = new NodePins(context, this.queue, this.poll));
    this.claim = new PinClaim(pins);
    this.reader = new RequestReader(pins.all, (warning) => this.noteMistake(warning));
    if (context.settings.safeOnStop) makeSafeAtExit(this.claim, pins.outputs);
    context.background.every(pins.sensed.pollMs, this.poll);
    if (pins.chip.isWriteOnly) expectClaim(context.RED, this.claim);
    onLaterDeploy(context, () => {
      this.mistakes.clear();
      context.status.setWarnings('messages', []);
      pins.forget();
      this.poll();
    });
  }

  handle(pending: PendingMessage): void {
    const [resets, msg] = resetsIn(pending.msg, this.pins.all, this.context.warn);
    const { control, guard } = this.pins;
    const request = this.reader.read(msg, guard.isOwn(msg));
    for (const pin of resets) this.pins.sensed.counts.reset(pin);
    const { commands } = request;
    const onlyReads = request.isEmpty;
    for (const [pin, value] of commands) {
      if (!guard.admits(msg, pin.name, value, value === pin.safe)) commands.delete(pin);
    }
    if (request.isEmpty && !onlyReads) return pending.finish();

    const batch = this.batchFor(request);
    const answer = async (): Promise<void> => {
      control.check(request);
      await (batch.outcome ??= this.carryOut(batch.request));
      this.pins.answer(pending, commands);
    };
    if (batch.sets) this.queue.set(pending, answer);
    else this.queue.add(answer, pending);
  }

  onReady(): void {
    // The device was away, and such a chip cannot tell whether it kept its power.
    if (this.pins.chip.isWriteOnly) this.pins.control.interrupt();
    this.poll();
  }

  onClose(): void {
    this.pins.guard.release();
    this.queue.close();
  }

  private batchFor(request: Request): Batch {
    const batch = { request, sets: this.pins.control.sets(request) };
    const last = this.lastBatch;
    const isReading = request.readings.length > 0;
    if (isReading && last && !last.outcome && last.sets === batch.sets) {
      last.request.readings.push(...request.readings);
      return last;
    }
    this.lastBatch = isReading ? batch : undefined;
    return batch;
  }

  private noteMistake(warning: Warning): void {
    if (this.mistakes.has(warning.brief) || this.mistakes.size >= MAX_MISTAKES) return;
    this.mistakes.set(warning.brief, warning);
    this.context.status.setWarnings('messages', [...this.mistakes.values()]);
  }

  private readonly poll = (): void => {
    // A device that has never opened is reported by its config node.
    const isOpen = this.context.client.device.state.kind === 'ready';
    if (this.isPollQueued || !(isOpen || this.pins.hasBegun)) return;
    this.isPollQueued = true;
    this.queue.add(() => {
      this.isPollQueued = false;
      return this.carryOut();
    });
  };

  private async makeSafe(why: 'watchdog' | 'stop'): Promise<void> {
    const { outputs, hasBegun } = this.pins;
    if (outputs.length === 0 || (why === 'stop' && !hasBegun)) return;
    // The watchdog's error is followed by a reading, even if nothing changes.
    if (why === 'watchdog') this.pins.forget();
    // Its messages have been dropped.
    this.lastBatch = undefined;
    await this.carryOut(undefined, why);
  }

  /** Whatever it is asked, it also does what has fallen due, so that no limit waits in the queue. */
  private async carryOut(request?: Request, safeCause?: 'watchdog' | 'stop'): Promise<void> {
    const { pins, claim } = this;
    const { control } = pins;
    const isDue = pins.hasBegun
      ? control.owesSafety || control.dueAt <= performance.now()
      : this.startsBlind;
    const isNeeded = isDue || safeCause || (request && !request.isEmpty);
    const change = isNeeded ? control.changeFor(request, safeCause) : undefined;
    pins.isAnswering = request !== undefined;
    try {
      if (pins.chip.isWriteOnly && !claim.isHeld) await takeExpectedClaims();
      await claim.sync(change);
      pins.showStatus();
    } catch (error) {
      change?.applyOnlySafe();
      pins.forget();
      // The next write is made even if the chip still gives no answer.
      if (toSpiError(error).code !== 'SPI_CLOSED' && control.fail()) this.poll();
      if (
        !pins.hasBegun &&
        !this.startsBlind &&
        pins.settings.safeOnFault &&
        toSpiError(error).code === 'SPI_NO_CHIP'
      ) {
        this.startsBlind = true;
        this.poll();
      }
      if (request) pins.refuse(request.commands);
      throw error;
    } finally {
      pins.isAnswering = false;
      control.report();
      this.setTimer();
    }
  }

  private setTimer(): void {
    const waitMs = Math.max(1, Math.ceil(this.pins.control.dueAt - performance.now()));
    this.cancelTimer?.();
    // A later time is left to a later poll.
    if (waitMs > 2 * this.pins.sensed.pollMs) return;
    this.cancelTimer = this.context.background.after(waitMs, this.poll);
  }
}

export = flowNode(fields, (context) => new PinsNode(context));
