/** Shows scenes on a panel, and does what goes on between messages: scrolling and refreshing. */
import type { Chores } from '../chores';
import type { Panel } from '../panel';
import type { Scene } from './scene';

/** A line stands this long before it first moves, so that its start can be read. */
const HOLD_MS = 1000;
/** Noise on a MAX7219's wires can switch it off, or into its lamp test, for good. */
const REFRESH_MS = 2000;

export class Stage {
  private scene: Scene | undefined;
  /** Negative while the line is held at its start. */
  private step = 0;
  private scroller: NodeJS.Timeout | undefined;
  private refresher: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly panel: Panel,
    private readonly chores: Chores,
    private readonly stepMs: number,
  ) {}

  /** Resolves once the scene's first frame is on the screen. */
  async show(scene: Scene): Promise<void> {
    const carriesOn = scene.wording !== undefined && scene.wording === this.scene?.wording;
    const step = carriesOn
      ? Math.min(this.step, scene.length - 1)
      : -Math.ceil(HOLD_MS / this.stepMs);
    await this.panel.show(scene.frameAt(Math.max(0, step)));
    this.scene = scene;
    if (carriesOn) return;
    this.step = step;
    clearInterval(this.scroller);
    if (scene.length > 1 && !this.isStopped) this.scroll();
  }

  keepFresh(): void {
    const refresh = this.whileInCharge(() => this.panel.refresh());
    this.refresher = setInterval(refresh, REFRESH_MS).unref();
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.scroller);
    clearInterval(this.refresher);
  }

  private scroll(): void {
    const draw = this.whileInCharge(() =>
      this.panel.show(this.scene!.frameAt(Math.max(0, this.step) % this.scene!.length)),
    );
    this.scroller = setInterval(() => {
      if (++this.step >= this.scene!.length) this.step = 0;
      if (this.step >= 0) draw();
    }, this.stepMs).unref();
  }

  private whileInCharge(work: () => Promise<void>): () => void {
    const beat = this.chores.beat(work);
    return (): void => {
      if (this.panel.isInCharge) beat();
    };
  }
}
