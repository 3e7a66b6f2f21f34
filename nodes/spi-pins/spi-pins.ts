import { onLaterDeploy } from '../lib/red/node/deploys';
import { flowNode, type Behaviour, type NodeContext } from '../lib/red/node/flow-node';
import type { PendingMessage } from '../lib/red/node/pending-message';
import { Outputs } from '../lib/red/outputs/outputs';
import { Change } from './change';
import { commandsIn, type Commands } from './commands';
import { Group } from './group';
import type { Pin } from './pin';
import { fields } from './settings';
import { enter, leave, serve } from './sharing';

/** A chip that was reset or unplugged is noticed within this time. */
const CHECK_MS = 1000;

class PinsNode implements Behaviour {
  private readonly queue: Outputs;
  private readonly group: Group;
  private readonly byName: Map<string, Pin>;
  private readonly timer: NodeJS.Timeout;
  private isLookQueued = false;

  constructor(private readonly context: NodeContext<typeof fields>) {
    this.queue = new Outputs(
      context,
      (why) => this.makeSafe(why),
      // A device that has gone leaves nothing to tidy.
      () => leave(this.group).catch(() => {}),
    );
    const group = (this.group = new Group(context as Group['context'], this.queue, this.look));
    this.byName = new Map(group.pins.map((pin) => [pin.name, pin]));
    const pollMs = (group.inputs.length > 0 && context.settings.intervalMs) || CHECK_MS;
    this.timer = setInterval(this.look, Math.min(pollMs, CHECK_MS));
    enter(group);
    onLaterDeploy(context, () => {
      group.forget();
      this.look();
    });
  }

  handle(pending: PendingMessage): void {
    const commands = commandsIn(pending.msg, this.byName, this.context.warn);
    const answer = async (): Promise<void> => {
      await this.serve(commands, true);
      this.group.fill(pending.msg);
      pending.forward();
    };
    if (commands.size > 0) this.queue.set(pending, answer);
    else this.queue.add(answer, pending);
  }

  onReady(): void {
    this.look();
  }

  onClose(): void {
    clearInterval(this.timer);
    this.queue.close();
  }

  private readonly look = (): void => {
    // Of a device that has never opened, its config node tells.
    const isOpen = this.context.client.device.state.kind === 'ready';
    if (this.isLookQueued || !(isOpen || this.group.hasBegun)) return;
    this.isLookQueued = true;
    this.queue.add(() => {
      this.isLookQueued = false;
      return this.serve(new Map());
    });
  };

  private async makeSafe(why: string): Promise<void> {
    const { outputs, hasBegun } = this.group;
    if (outputs.length === 0 || (why === 'stop' && !hasBegun)) return;
    // The watchdog's error is followed by a reading, even if nothing changes.
    if (why === 'watchdog') this.group.forget();
    await this.serve(new Map(outputs.map((pin) => [pin, pin.safe])));
  }

  private async serve(commands: Commands, isAnswering = false): Promise<void> {
    const { group } = this;
    const change = commands.size > 0 ? new Change(group.wanted, commands) : undefined;
    group.isAnswering = isAnswering;
    try {
      await serve(group, change);
    } catch (error) {
      change?.retreat();
      group.forget();
      throw error;
    } finally {
      group.isAnswering = false;
    }
  }
}

export = flowNode(fields, (context) => new PinsNode(context));
