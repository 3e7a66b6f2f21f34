/** Follows a simulated chip's ready pin and counts its edges, as the kernel does a GPIO input's. */
import type { ChipModel } from './chip-model';

export class ReadyPin {
  /** Undefined if the chip has no such pin, or nobody watches it. */
  level: 0 | 1 | undefined;
  /** When it next changes by itself. */
  untilUs = Infinity;
  /** How many falling edges, and how many rising ones, it has seen. */
  readonly edges: [number, number] = [0, 0];
  changedAtUs = 0;
  private atUs = 0;
  private watchers = 0;

  constructor(private readonly chip: ChipModel) {}

  /** Pair each call with `unwatch`. */
  watch(atUs: number): void {
    this.watchers++;
    this.follow(atUs);
  }

  unwatch(): void {
    if (--this.watchers > 0) return;
    this.level = undefined;
    this.untilUs = Infinity;
  }

  follow(toUs: number): void {
    if (this.watchers === 0) return;
    while (this.untilUs < toUs) this.look(this.untilUs);
    this.look(Math.max(toUs, this.atUs));
  }

  private look(atUs: number): void {
    const { level, untilUs = Infinity } = this.chip.ready?.(atUs) ?? {};
    if (level !== undefined && this.level !== undefined && level !== this.level) {
      this.edges[level]++;
      this.changedAtUs = atUs;
    }
    this.level = level;
    this.atUs = atUs;
    // Through rounding, a model may say that the next change is now. Time must still move on.
    this.untilUs = Math.max(untilUs, atUs + 0.01);
  }
}
