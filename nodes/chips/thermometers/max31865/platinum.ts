/** The Callendar–Van Dusen equation, with the coefficients of IEC 60751 for −200 to 850 °C. */

const A = 3.9083e-3;
const B = -5.775e-7;
const C = -4.183e-12;

/** A platinum RTD's resistance, as a multiple of that at 0 °C. */
export function ratioAt(t: number): number {
  return 1 + A * t + B * t ** 2 + (t < 0 ? C * (t - 100) * t ** 3 : 0);
}

export function celsiusAt(ratio: number): number {
  // Exact from 0 °C up. Below, it is at most 2.5 °C out, and three corrections leave under 0.001.
  let t = (Math.sqrt(A ** 2 - 4 * B * (1 - ratio)) - A) / (2 * B);
  for (let round = 0; round < 3; round++) t -= (ratioAt(t) - ratio) / (A + 2 * B * t);
  return t;
}
