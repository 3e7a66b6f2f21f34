/** Sends a strip's frames one at a time. Changes that come meanwhile merge into the next. */
import type { PendingMessage } from '../lib/red/node/pending-message';
import type { Client } from '../lib/device/client';
import { SpiError } from '../lib/values/errors';
import type { Transaction } from '../lib/plan/transaction';
import type { StateReports } from './state-reports';
import type { Scene } from './picture/scene';

/** Effects and transitions run at 50 frames a second, or as fast as a long strip allows. */
const FRAME_MS = 20;
const AFTER_FAILURE_MS = 1000;

export class Frames {
  /** Messages whose changes are in the scene, and in no frame yet. */
  private waiting: PendingMessage[] = [];
  private busy = false;
  private stopped = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly client: Client,
    private readonly scene: Scene,
    private readonly encode: (picture: Uint32Array) => Transaction,
    /** Hears how each frame that carried no message ended. */
    private readonly report: (error: SpiError | undefined) => void,
    private readonly states?: StateReports,
  ) {}

  /** Ends the input when a frame with the scene as it is now has gone out, or has failed. */
  add(pending: PendingMessage): void {
    this.waiting.push(pending);
    this.draw();
  }

  /** Sends the scene, unless a frame is on its way. */
  draw(): void {
    if (!this.busy && !this.stopped) this.send(this.scene.render(performance.now()));
  }

  /** Queues a frame for the messages that still wait, and then the last picture, if there is one. */
  stop(last: Uint32Array | undefined): void {
    this.stopped = true;
    clearTimeout(this.timer);
    if (this.waiting.length > 0) this.send(this.scene.render(performance.now()));
    if (last) this.send(last);
  }

  private send(picture: Uint32Array): void {
    const carried = this.waiting;
    const sentAt = performance.now();
    this.waiting = [];
    this.busy = true;
    clearTimeout(this.timer);
    for (const { msg } of carried) this.states?.addTo(msg);
    this.client.run(this.encode(picture), (result) => {
      const error = result instanceof SpiError ? result : undefined;
      if (carried.length === 0) this.report(error);
      this.states?.frameEnded(error !== undefined, carried.length > 0);
      for (const pending of carried) {
        if (error) pending.fail(error);
        else pending.forward();
      }
      this.busy = false;
      if (this.waiting.length > 0) this.draw();
      else if (this.scene.isMoving && !this.stopped) this.animate(sentAt, error);
    });
  }

  private animate(sentAt: number, error: SpiError | undefined): void {
    // A device that comes back is drawn anew, and a frame that is too large stays so.
    if (this.client.device.state.kind !== 'ready' || error?.code === 'SPI_TOO_LARGE') return;
    const waitMs = error ? AFTER_FAILURE_MS : sentAt + FRAME_MS - performance.now();
    this.timer = setTimeout(() => this.draw(), Math.max(1, Math.round(waitMs)));
  }
}
