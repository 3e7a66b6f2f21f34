/** From a MAX31855's straight line to the temperature that the thermocouple really has. */
import { CURVES } from './its90-curves';

export type CorrectedType = keyof typeof CURVES;

/**
 * In mV/°C: the line that each variant of the chip takes its thermocouple to follow. Each is the
 * chord of its curve from 0 °C to 1000 °C, or for type T to 400 °C.
 */
const SLOPES: Record<CorrectedType, number> = {
  e: 0.076373,
  j: 0.057953,
  k: 0.041276,
  n: 0.036256,
  r: 0.010506,
  s: 0.009587,
  t: 0.05218,
};

/** The chip's resolution, by which a probe at the very end of its range may seem to be past it. */
const STEP_CELSIUS = 0.25;
const PRECISION_CELSIUS = 1e-4;

export function rangeOf(type: CorrectedType): [number, number] {
  const { from, pieces } = CURVES[type];
  return [from, pieces.at(-1)!.upTo];
}

function millivoltsAt(type: CorrectedType, celsius: number): number {
  const { pieces } = CURVES[type];
  const { terms } = pieces.find(({ upTo }) => celsius <= upTo) ?? pieces.at(-1)!;
  // Type K has a bump where its nickel alloy stops being magnetic.
  const bump =
    type === 'k' && celsius > 0
      ? 0.1185976 * Math.exp(-1.183432e-4 * (celsius - 126.9686) ** 2)
      : 0;
  return terms.reduceRight((sum, term) => sum * celsius + term) + bump;
}

/** Undefined if no temperature in the standard's range gives that voltage. */
export function correct(
  type: CorrectedType,
  reading: number,
  coldJunction: number,
): number | undefined {
  const millivolts = SLOPES[type] * (reading - coldJunction) + millivoltsAt(type, coldJunction);
  const slack = SLOPES[type] * STEP_CELSIUS;
  let [low, high] = rangeOf(type);
  if (millivolts < millivoltsAt(type, low) - slack) return undefined;
  if (millivolts > millivoltsAt(type, high) + slack) return undefined;
  // NIST's inverse polynomials are up to 0.06 °C out, and stop at -200 °C. Halving does neither.
  while (high - low > PRECISION_CELSIUS) {
    const middle = (low + high) / 2;
    if (millivoltsAt(type, middle) < millivolts) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
