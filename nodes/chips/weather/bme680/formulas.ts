/**
 * The compensation of Bosch's BME68x API, in floating point. A sample is the trimming, which is the
 * registers 8A to A0, E1 to F0 and 00 to 04, and then the results in 1D to 2D.
 */
const [T1, T2, T3] = [31, 0, 2];
const [P1, P2, P3, P4, P5, P6, P7, P8, P9, P10] = [4, 6, 8, 10, 12, 15, 14, 18, 20, 22];
const [H1, H2, H3, H4, H5, H6, H7] = [24, 23, 26, 27, 28, 29, 30];
const [G1, G2, G3, VARIANT, HEATER_ERROR, HEATER_RANGE, RANGE_ERROR] = [35, 33, 36, 38, 39, 41, 43];
const [STATUS, PRESSURE, TEMPERATURE, HUMIDITY, BME680_GAS, BME688_GAS] = [44, 46, 49, 52, 57, 59];

const [NEW_DATA, GAS_MEASURING, MEASURING] = [0x80, 0x40, 0x20];
const [GAS_VALID, HEAT_STABLE] = [0x20, 0x10];

/** Chips that have the same identity, by their variant register. */
export const [BME680, BME688, BME690] = [0, 1, 2];

/** The BME680's corrections in per cent, for those of its 16 gas ranges that have one. */
const SPAN_ERRORS: Record<number, number> = { 5: -1, 7: -0.8, 10: -0.2, 11: -0.5, 13: -1 };
const GAIN_ERRORS: Record<number, number> = { 4: 0.1, 5: 0.7, 7: -0.8, 8: -0.1 };

/** The air's real temperature would move the heater's code by 3 at most. Linux assumes this too. */
const AMBIENT_CELSIUS = 25;

export function variantOf(trimming: Buffer): number {
  return trimming.readUint8(VARIANT);
}

/** The heater is regulated by its own resistance, which differs from chip to chip. */
export function heaterCodeFor(celsius: number, trimming: Buffer): number {
  const cold = trimming.readInt8(G1) / 16 + 49;
  const perDegree = (trimming.readInt16LE(G2) / 32768) * 0.0005 + 0.00235;
  const hot = cold * (1 + perDegree * celsius) + (trimming.readInt8(G3) / 1024) * AMBIENT_CELSIUS;
  const range = 1 + ((trimming.readUint8(HEATER_RANGE) >> 4) & 3) / 4;
  const error = 1 + trimming.readInt8(HEATER_ERROR) * 0.002;
  return Math.trunc(3.4 * (hot / range / error - 25));
}

/** Until then, the result registers hold the conversion before. */
export function isFinished(sample: Buffer): boolean {
  return (sample.readUint8(STATUS) & (NEW_DATA | GAS_MEASURING | MEASURING)) === NEW_DATA;
}

function code20(sample: Buffer, at: number): number {
  return sample.readUintBE(at, 3) >> 4;
}

/** The datasheet's t_fine: 1/5120 °C. */
function fineOf(sample: Buffer): number {
  const x = code20(sample, TEMPERATURE) / 16384 - sample.readUint16LE(T1) / 1024;
  return x * sample.readInt16LE(T2) + (x / 2) ** 2 * sample.readInt8(T3);
}

export function temperatureOf(sample: Buffer): number {
  return fineOf(sample) / 5120;
}

/** In hPa. Not finite if the trimming is blank. */
export function pressureOf(sample: Buffer): number {
  const byte = (at: number): number => sample.readInt8(at);
  const word = (at: number): number => sample.readInt16LE(at);
  const t = fineOf(sample) / 2 - 64000;
  const offset = ((t * t * byte(P6)) / 2 ** 17 + 2 * t * word(P5)) / 4 + word(P4) * 65536;
  const drift = ((byte(P3) * t * t) / 16384 + word(P2) * t) / 2 ** 19;
  const divisor = (1 + drift / 32768) * sample.readUint16LE(P1);
  const linear = ((2 ** 20 - code20(sample, PRESSURE) - offset / 4096) * 6250) / divisor;
  const cubic = (sample.readUint8(P10) * linear ** 3) / 2 ** 41;
  const bend = cubic + (word(P9) * linear ** 2) / 2 ** 31 + (word(P8) * linear) / 32768;
  return (linear + bend / 16 + byte(P7) * 8) / 100;
}

export function humidityOf(sample: Buffer): number {
  const byte = (at: number): number => sample.readInt8(at);
  // Two 12-bit numbers share register E2.
  const h1 = (sample.readUint8(H1 + 1) << 4) | (sample.readUint8(H1) & 0x0f);
  const h2 = sample.readUint16BE(H2) >> 4;
  const t = temperatureOf(sample);
  const gain = (h2 / 2 ** 18) * (1 + (byte(H4) * t) / 16384 + (byte(H5) * t * t) / 2 ** 20);
  const linear = (sample.readUint16BE(HUMIDITY) - h1 * 16 - (byte(H3) * t) / 2) * gain;
  const bend = sample.readUint8(H6) / 16384 + (byte(H7) * t) / 2 ** 21;
  return Math.min(100, Math.max(0, linear + bend * linear ** 2));
}

/** Ten bits of code, two flags and four bits of range. */
function gasWordOf(sample: Buffer): number {
  return sample.readUint16BE(variantOf(sample) === BME688 ? BME688_GAS : BME680_GAS);
}

export function isGasValid(sample: Buffer): boolean {
  return (gasWordOf(sample) & GAS_VALID) !== 0;
}

export function isHeaterStable(sample: Buffer): boolean {
  return (gasWordOf(sample) & HEAT_STABLE) !== 0;
}

/** In Ω. */
export function gasOf(sample: Buffer): number {
  const word = gasWordOf(sample);
  const [code, range] = [(word >> 6) - 512, word & 0x0f];
  if (variantOf(sample) === BME688) return (1e6 * 2 ** (18 - range)) / (4096 + 3 * code);
  const trimmedSpan = 1340 + 5 * (sample.readInt8(RANGE_ERROR) >> 4);
  const span = trimmedSpan * (1 + (SPAN_ERRORS[range] ?? 0) / 100);
  const gain = 2 ** range * (1 + (GAIN_ERRORS[range] ?? 0) / 100);
  return 8e6 / gain / (1 + code / span);
}
