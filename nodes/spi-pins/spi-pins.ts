import { PinClaim } from '../chips/pins/claim';
import { onLaterDeploy } from '../lib/red/node/deploys';
import { flowNode, type Behaviour, type NodeContext } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { Outputs } from '../lib/red/outputs/outputs';
import { CommandChange, commandsIn, type Commands } from './commands';
import { resetsIn } from './counts';
import { expectClaim, takeExpectedClaims } from './first-write';
import { NodePins } from './node-pins';
import { fields, type Pin } from './settings';

class PinsNode implements Behaviour {
  private readonly queue: Outputs;
  private readonly pins: NodePins;
  private readonly claim: PinClaim;
  private readonly byName: Map<string, Pin>;
  private isPollQueued = false;

  constructor(private readonly context: NodeContext<typeof fields>) {
    this.queue = new Outputs(
      context,
      (why) => this.makeSafe(why),
      // A device that has gone leaves nothing to tidy.
      () => this.claim.release().catch(() => {}),
    );
    const pins = (this.pins = new NodePins(context, this.queue, this.poll));
    this.claim = new PinClaim(pins);
    this.byName = new Map(pins.all.map((pin) => [pin.name, pin]));
    context.background.every(pins.sensed.pollMs, this.poll);
    if (pins.chip.isWriteOnly) expectClaim(context.RED, this.claim);
    onLaterDeploy(context, () => {
      pins.forget();
      this.poll();
    });
  }

  handle(pending: PendingMessage): void {
    const [resets, msg] = resetsIn(pending.msg, this.pins.all, this.context.warn);
    const commands = commandsIn(msg, this.byName, this.context.warn);
    for (const pin of resets) this.pins.sensed.counts.reset(pin);
    const answer = async (): Promise<void> => {
      await this.carryOut(commands, true);
      this.pins.fill(pending.msg);
      pending.forward();
    };
    if (commands.size > 0) this.queue.set(pending, answer);
    else this.queue.add(answer, pending);
  }

  onReady(): void {
    this.poll();
  }

  onClose(): void {
    this.queue.close();
  }

  private readonly poll = (): void => {
    // A device that has never opened is reported by its config node.
    const isOpen = this.context.client.device.state.kind === 'ready';
    if (this.isPollQueued || !(isOpen || this.pins.hasBegun)) return;
    this.isPollQueued = true;
    this.queue.add(() => {
      this.isPollQueued = false;
      return this.carryOut(new Map());
    });
  };

  private async makeSafe(why: 'watchdog' | 'stop'): Promise<void> {
    const { outputs, hasBegun } = this.pins;
    if (outputs.length === 0 || (why === 'stop' && !hasBegun)) return;
    // The watchdog's error is followed by a reading, even if nothing changes.
    if (why === 'watchdog') this.pins.forget();
    await this.carryOut(new Map(outputs.map((pin) => [pin, pin.safe])));
  }

  private async carryOut(commands: Commands, isAnswering = false): Promise<void> {
    const { pins, claim } = this;
    const change = commands.size > 0 ? new CommandChange(pins.wanted, commands) : undefined;
    pins.isAnswering = isAnswering;
    try {
      if (pins.chip.isWriteOnly && !claim.isHeld) await takeExpectedClaims();
      await claim.sync(change);
    } catch (error) {
      change?.applyOnlySafe();
      pins.forget();
      throw error;
    } finally {
      pins.isAnswering = false;
    }
  }
}

export = flowNode(fields, (context) => new PinsNode(context));
