/** A type K thermocouple, by NIST's inverse polynomials, which are within 0.06 °C of ITS-90. */

/** Up to each voltage in mV, the terms of the temperature in °C. */
// prettier-ignore
const INVERSE: [number, number[]][] = [
  [0, [0, 25.173462, -1.1662878, -1.0833638, -0.8977354, -0.37342377, -0.086632643, -0.010450598,
    -5.1920577e-4]],
  [20.644, [0, 25.08355, 0.07860106, -0.2503131, 0.0831527, -0.01228034, 9.804036e-4, -4.41303e-5,
    1.057734e-6, -1.052755e-8]],
  [Infinity, [-131.8058, 48.30222, -1.646031, 0.05464731, -9.650715e-4, 8.802193e-6, -3.11081e-8]],
];

function celsiusAt(millivolts: number): number {
  const [, terms] = INVERSE.find(([upTo]) => millivolts <= upTo)!;
  return terms.reduce((sum, term, power) => sum + term * millivolts ** power);
}

/** Its voltage in mV against 0 °C, from -200 to 1372 °C. */
export function typeKMillivolts(celsius: number): number {
  let millivolts = 0;
  for (let step = 32; step > 1e-6; step /= 2) {
    const isBelow = millivolts < -6 || celsiusAt(millivolts) < celsius;
    millivolts += isBelow ? step : -step;
  }
  return millivolts;
}
