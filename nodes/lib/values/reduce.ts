/** From many samples to the value that a message carries. */

export const REDUCTIONS = ['mean', 'median', 'rms', 'stats', 'none'] as const;
export type Reduction = (typeof REDUCTIONS)[number];

export interface Stats {
  min: number;
  max: number;
  mean: number;
  rms: number;
}

export type Reduced = number | Stats | number[];

/** A sample stands for `offset + sample * step`. */
export interface Scale {
  offset: number;
  step: number;
}

const AS_IT_IS: Scale = { offset: 0, step: 1 };

/** Reduces the samples first, which for codes is exact, and scales the result. */
export function reduce(
  samples: ArrayLike<number>,
  reduction: Reduction,
  { offset, step }: Scale = AS_IT_IS,
): Reduced {
  const scaled = (sample: number): number => offset + sample * step;
  switch (reduction) {
    case 'mean':
      return scaled(mean(samples));
    case 'median':
      return scaled(median(samples));
    case 'rms':
      return rms(samples) * Math.abs(step);
    case 'stats': {
      // A scale may run backwards, as a soil sensor's does.
      const ends = range(samples).map(scaled);
      return {
        min: Math.min(...ends),
        max: Math.max(...ends),
        mean: scaled(mean(samples)),
        rms: rms(samples) * Math.abs(step),
      };
    }
    case 'none':
      return Array.from(samples, scaled);
  }
}

/** The same shape, with each number changed. */
export function mapReduced(value: Reduced, change: (number: number) => number): Reduced {
  if (typeof value === 'number') return change(value);
  if (Array.isArray(value)) return value.map((sample) => change(sample));
  const { min, max, mean, rms } = value;
  return { min: change(min), max: change(max), mean: change(mean), rms: change(rms) };
}

export function numbersOf(value: Reduced): number[] {
  if (typeof value === 'number') return [value];
  return Array.isArray(value) ? value : [value.min, value.max, value.mean, value.rms];
}

/** The one number to show where there is room for no more. */
export function headline(value: Reduced): number {
  if (typeof value === 'number') return value;
  return Array.isArray(value) ? value.at(-1)! : value.mean;
}

export function mean(samples: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < samples.length; at++) sum += samples[at]!;
  return sum / samples.length;
}

export function median(samples: ArrayLike<number>): number {
  const sorted = new Float64Array(samples).sort();
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** About the mean, so that the bias of a current clamp drops out. */
export function rms(samples: ArrayLike<number>): number {
  const centre = mean(samples);
  let sum = 0;
  for (let at = 0; at < samples.length; at++) sum += (samples[at]! - centre) ** 2;
  return Math.sqrt(sum / samples.length);
}

export function range(samples: ArrayLike<number>): [number, number] {
  let min = Infinity;
  let max = -Infinity;
  for (let at = 0; at < samples.length; at++) {
    const sample = samples[at]!;
    if (sample < min) min = sample;
    if (sample > max) max = sample;
  }
  return [min, max];
}
