/** Keeps a node's stream going: through pauses, faults of its chip, and the loss of its device. */
import { BackgroundTasks, type Cancel } from '../../chip/background';
import { Lock } from '../../chip/handle';
import type { OnBlock, Stream } from '../../device/stream';
import type { Block, StreamRequest } from '../../device/stream-request';
import { badInput, show, toSpiError } from '../../values/errors';
import { readSwitch } from '../../values/switches';
import type { Warn } from '../../values/warnings';
import type { PendingMessage, Owner } from './pending-message';

const RETRY_MS = 1000;
const LOSS =
  'Samples were lost, and msg.sampling.lost counts them. Lower the rate, raise the speed of the device, send fewer and larger messages, or tick "Real-time priority" on the device.';

type Outgoing = Record<string, unknown> | undefined;

export interface StreamBehaviour {
  request: StreamRequest;
  /** Before every start: identifies the chip and sets it up. Throwing is as `fail`. */
  prepare?(): Promise<unknown>;
  /**
   * The message to send, if any, which gets `msg.sampling`. If it is promised, it must be so for
   * every block, and they are sent in order. Throwing is as `fail`, and the block counts as lost.
   */
  onBlock(block: Block): Outgoing | Promise<Outgoing>;
}

export class Streaming {
  private readonly stream: Stream;
  private wish: 'run' | 'pause' | 'close' = 'run';
  /** Stands for the start that is under way or in force. */
  private attempt: { isPrepared: boolean } | undefined;
  private readonly preparing = new Lock();
  /** Lost in blocks that made no message, and so still to be told. */
  private untold = 0;
  /** What the first block after a fault has lost needs no warning of its own. */
  private hasFailed = false;
  private cancelRetry: Cancel | undefined;

  /** Throws if the request is no good. */
  constructor(
    private readonly context: Owner & { warn: Warn; background: BackgroundTasks },
    private readonly behaviour: StreamBehaviour,
  ) {
    const { client } = context;
    this.stream = client.stream(
      behaviour.request,
      (block) => this.take(block),
      (error) => this.fail(error),
    );
    client.device.on('state', this.onState);
  }

  get isRunning(): boolean {
    return this.attempt?.isPrepared ?? false;
  }

  /** Neither paused nor closed. */
  get isWanted(): boolean {
    return this.wish === 'run';
  }

  /** Pauses or resumes, and ends the input, if its payload says on or off. Returns whether it did. */
  obey(pending: PendingMessage): boolean {
    const isOn = readSwitch(pending.msg.payload);
    if (isOn === undefined) return false;
    if (isOn) this.resume();
    else this.pause();
    pending.finish();
    return true;
  }

  /** For a node that takes no other input. */
  handle(pending: PendingMessage): void {
    if (this.obey(pending)) return;
    throw badInput(
      `This node streams, and takes no request such as ${show(pending.msg.payload)}. Send false to pause it, or true to resume.`,
    );
  }

  onReady(): void {
    this.halt();
    if (this.wish === 'run') void this.start();
    else if (this.wish === 'pause') this.showPaused();
  }

  /** Reports a fault, and starts again after a moment. What it costs is counted as lost. */
  fail(cause: unknown): void {
    const { client, background } = this.context;
    const error = toSpiError(cause);
    this.halt();
    if (this.wish !== 'run' || error.code === 'SPI_CLOSED') return;
    this.hasFailed = true;
    background.fail(error);
    if (client.device.state.kind === 'ready') {
      this.cancelRetry = background.after(RETRY_MS, () => void this.start());
    }
  }

  close(): void {
    this.wish = 'close';
    this.halt();
    this.context.client.device.off('state', this.onState);
  }

  private readonly onState = (): void => {
    const { state } = this.context.client.device;
    if (state.kind === 'failed' && this.attempt) this.fail(state.error);
    else if (state.kind === 'failed') this.halt();
  };

  private pause(): void {
    if (this.wish !== 'run') return;
    this.wish = 'pause';
    this.halt();
    this.stream.stop();
    this.showPaused();
  }

  private resume(): void {
    if (this.wish !== 'pause') return;
    this.wish = 'run';
    this.context.status.show(undefined);
    if (this.context.client.device.state.kind === 'ready') void this.start();
  }

  private showPaused(): void {
    this.context.status.show(() => 'paused');
  }

  private halt(): void {
    this.cancelRetry?.();
    this.attempt = undefined;
    this.stream.interrupt();
  }

  private async start(): Promise<void> {
    const attempt = { isPrepared: false };
    this.attempt = attempt;
    // One at a time, and none for a start that was called off while it waited.
    const prepare = async (): Promise<unknown> =>
      this.attempt === attempt && this.behaviour.prepare?.();
    try {
      await this.preparing.hold(prepare);
      if (this.attempt !== attempt) return;
      attempt.isPrepared = true;
      const line = await this.stream.start();
      if (line?.warning) this.context.warn('readyLine', line.warning);
      if (this.attempt === attempt) this.context.status.setError(undefined);
    } catch (error) {
      if (this.attempt === attempt) this.fail(error);
    }
  }

  private take(block: Block): ReturnType<OnBlock> {
    const msg = this.behaviour.onBlock(block);
    if (!(msg instanceof Promise)) return this.send(msg, block);
    return msg.then((kept) => this.send.bind(this, kept, block));
  }

  private send(msg: Outgoing, { sampling }: Block): void {
    if (sampling.lost > 0 && !this.hasFailed) this.context.warn('lost', LOSS);
    this.hasFailed = false;
    this.context.background.recover();
    // No later input may come to clear the error of one that was refused.
    if (this.isRunning) this.context.status.setError(undefined);
    const lost = this.untold + sampling.lost;
    this.untold = msg ? 0 : lost;
    if (msg) this.context.node.send(Object.assign(msg, { sampling: { ...sampling, lost } }));
  }
}
