/** What is on a simulated converter's inputs: levels, a sine wave, faulty probes, and its errors. */
import type { Control } from '../../../lib/sim/chip-model';
import { slider, toggle } from '../../models/controls';

type Range = [min: number, max: number, step: number];

/** The sliders of one family of converters. */
export interface Scales {
  /** The inputs' sliders are `id` and `label`, with an index. The sine wave has their unit. */
  input: { id: string; label: string; range: Range; unit?: string };
  /** Of the offset and the noise. */
  error: { max: number; step: number; unit?: string };
}

/** The sine's is its peak, and the noise's its standard deviation. */
export interface Start {
  levels?: number[];
  sine?: number;
  noise?: number;
  offset?: number;
  /**
   * Where each input goes when its probe is open, and when it is shorted. Unless this says
   * otherwise, they are the top and 0, as for a thermistor below its series resistor.
   */
  failures?: ({ open: number; short: number } | undefined)[];
}

/** By the Box-Muller transform. */
function gaussian(): number {
  return Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
}

export class Signals {
  private readonly inputs: { level: number; open: number; short: number }[];
  private readonly own = { sine: 0, sineHz: 50, sineInput: 0, noise: 0, offset: 0, source: 0 };

  constructor(
    private readonly scales: Scales,
    private readonly start: Start,
  ) {
    const { levels = [], sine = 0, noise = 0, offset = 0 } = start;
    this.inputs = levels.map((level) => ({ level, open: 0, short: 0 }));
    Object.assign(this.own, { sine, noise, offset });
  }

  /** The resistance of whatever drives each input. */
  get sourceOhms(): number {
    return 1000 * this.own.source;
  }

  /** What the converter adds to a result. */
  error(): number {
    const { offset, noise } = this.own;
    return noise ? offset + noise * gaussian() : offset;
  }

  /** With no load on it. A converter may average it over the `spanUs` that end at `atUs`. */
  levelAt(input: number, atUs: number, spanUs = 0): number {
    const { level, open, short } = this.inputs[input]!;
    if (short) return this.start.failures?.[input]?.short ?? 0;
    if (open) return this.start.failures?.[input]?.open ?? this.scales.input.range[1];
    const { sine, sineHz, sineInput } = this.own;
    if (!sine || input !== sineInput) return level;
    const perUs = (2 * Math.PI * sineHz) / 1e6;
    if (spanUs === 0) return level + sine * Math.sin(perUs * atUs);
    const area = Math.cos(perUs * (atUs - spanUs)) - Math.cos(perUs * atUs);
    return level + (sine * area) / (perUs * spanUs);
  }

  controls(): Control[] {
    const { input, error } = this.scales;
    const [, top, step] = input.range;
    const signal = (id: keyof typeof this.own, range: Range, unit?: string): Control => {
      return { ...slider(id, range, this.own[id], unit), isSignal: true };
    };
    const levels = this.inputs.map(({ level }, index) => {
      const control = slider(`${input.id}${index}`, input.range, level, input.unit);
      return { ...control, label: input.label, index };
    });
    const probes = this.inputs.flatMap((probe, index) =>
      (['open', 'short'] as const).map((fault) => {
        const control = toggle(`${fault}${index}`, probe[fault] === 1);
        return { ...control, label: `${fault}Input`, index, isFault: true };
      }),
    );
    return [
      ...levels,
      signal('sine', [0, (top + step) / 2, step], input.unit),
      signal('sineHz', [0.1, 100, 0.1], 'Hz'),
      ...(levels.length > 1 ? [signal('sineInput', [0, levels.length - 1, 1])] : []),
      signal('noise', [0, error.max, error.step], error.unit),
      signal('offset', [-error.max, error.max, error.step], error.unit),
      signal('source', [0, 100, 0.1], 'kΩ'),
      ...probes,
    ];
  }

  /** Ignores a control that is not one of these. */
  set(id: string, value: number): void {
    const [, name, index] = /^(\D+)(\d)$/.exec(id) ?? [];
    const input = this.inputs[Number(index)];
    if (input && name === this.scales.input.id) input.level = value;
    else if (input && (name === 'open' || name === 'short')) input[name] = value;
    else if (id === 'sineInput') this.own.sineInput = Math.round(value);
    else if (id in this.own) Object.assign(this.own, { [id]: value });
  }
}
