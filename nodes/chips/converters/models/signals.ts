/** What is on a simulated converter's inputs: a level for each, a sine wave on one, and noise. */
import type { Control } from '../../../lib/sim/chip-model';

/** In codes. The sine's is its peak, and the noise's its standard deviation. */
export interface Start {
  levels?: number[];
  sine?: number;
  noise?: number;
}

/** By the Box-Muller transform. */
function gaussian(): number {
  return Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
}

export class Signals {
  private readonly levels: number[];
  private readonly wave = { sine: 0, sineHz: 50, sineInput: 0, noise: 0 };

  constructor(
    private readonly min: number,
    private readonly max: number,
    { levels = [], sine = 0, noise = 0 }: Start,
  ) {
    this.levels = [...levels];
    Object.assign(this.wave, { sine, noise });
  }

  /** Clipped at the rails, as an input is. */
  codeAt(input: number, atUs: number): number {
    const { sine, sineHz, sineInput, noise } = this.wave;
    let level = this.levels[input]!;
    if (sine && input === sineInput) level += sine * Math.sin((2 * Math.PI * sineHz * atUs) / 1e6);
    if (noise) level += noise * gaussian();
    return Math.min(Math.max(Math.round(level), this.min), this.max);
  }

  controls(): Control[] {
    const { levels, min, max, wave } = this;
    const slider = { kind: 'slider', min: 0, step: 1 } as const;
    const own = (id: keyof typeof wave, top: number): Control => {
      return { ...slider, id, label: id, max: top, value: wave[id], isSignal: true };
    };
    return [
      ...levels.map((value, index) => {
        return { ...slider, id: `input${index}`, label: 'input', index, min, max, value };
      }),
      own('sine', (max + 1) / 2),
      { ...own('sineHz', 100), min: 0.1, step: 0.1, unit: 'Hz' },
      ...(levels.length > 1 ? [own('sineInput', levels.length - 1)] : []),
      own('noise', (max + 1) / 16),
    ];
  }

  set(id: string, value: number): void {
    if (id.startsWith('input')) this.levels[Number(id.slice('input'.length))] = Math.round(value);
    else Object.assign(this.wave, { [id]: id === 'sineInput' ? Math.round(value) : value });
  }
}
