/** Shows scenes on a screen, and scrolls those that have more than one frame. */
import type { Screen } from '../../chips/displays/screen';
import type { BackgroundTasks, Cancel } from '../../lib/chip/background';
import type { Scene } from './scene';

/** A line stands this long before it first moves, so that its start can be read. */
const HOLD_MS = 1000;

export class Player {
  private scene: Scene | undefined;
  /** Negative while the line is held at its start. */
  private step = 0;
  private stopScrolling: Cancel | undefined;
  private framesOnTheirWay = 0;

  constructor(
    private readonly screen: Screen,
    private readonly background: BackgroundTasks,
    private readonly stepMs: number,
  ) {}

  /** Resolves once the scene's first frame is on the screen. */
  show(scene: Scene): Promise<void> {
    const carriesOn = scene.wording !== undefined && scene.wording === this.scene?.wording;
    const step = carriesOn
      ? Math.min(this.step, scene.length - 1)
      : -Math.ceil(HOLD_MS / this.stepMs);
    return this.whileSending(async () => {
      await this.screen.show(scene.frameAt(Math.max(0, step)));
      this.scene = scene;
      if (carriesOn) return;
      this.step = step;
      this.stopScrolling?.();
      if (scene.length === 1) return;
      this.stopScrolling = this.background.every(this.stepMs, () => this.scroll());
    });
  }

  /**
   * A step is counted but not drawn while a frame is on its way. So a slow wire does not slow the
   * line down, and an old scene is never drawn over a new one.
   */
  private scroll(): void {
    const scene = this.scene!;
    if (++this.step >= scene.length) this.step = 0;
    if (this.step < 0 || this.framesOnTheirWay > 0) return;
    const draw = (): Promise<void> => this.screen.animate(scene.frameAt(this.step));
    void this.background.run(() => this.whileSending(draw));
  }

  private async whileSending(work: () => Promise<void>): Promise<void> {
    this.framesOnTheirWay++;
    try {
      await work();
    } finally {
      this.framesOnTheirWay--;
    }
  }
}
