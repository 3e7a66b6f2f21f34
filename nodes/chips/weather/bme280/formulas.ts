/**
 * The compensation of the BME280's datasheet, in floating point. A sample is the registers F7 to
 * FE, 88 to A1, and on a BME280 E1 to E7.
 */
const [PRESSURE, TEMPERATURE, HUMIDITY] = [0, 3, 6];
const [T1, P1, H1, H2] = [8, 14, 33, 34];

function code20(sample: Buffer, at: number): number {
  return sample.readUintBE(at, 3) >> 4;
}

export function codesOf(sample: Buffer): Record<'temperature' | 'pressure' | 'humidity', number> {
  return {
    temperature: code20(sample, TEMPERATURE),
    pressure: code20(sample, PRESSURE),
    humidity: sample.readUint16BE(HUMIDITY),
  };
}

/** Whether the first word of that value's trimming is all zeros or all ones, as no chip's is. */
export function isUntrimmed(sample: Buffer, name: keyof ReturnType<typeof codesOf>): boolean {
  const at = { temperature: T1, pressure: P1, humidity: H2 }[name];
  return [0x0000, 0xffff].includes(sample.readUint16LE(at));
}

/** The datasheet's t_fine: 1/5120 °C. */
function fineOf(sample: Buffer): number {
  const x = code20(sample, TEMPERATURE) / 16384 - sample.readUint16LE(T1) / 1024;
  return x * sample.readInt16LE(T1 + 2) + (x / 8) ** 2 * sample.readInt16LE(T1 + 4);
}

export function temperatureOf(sample: Buffer): number {
  return fineOf(sample) / 5120;
}

/** In hPa. Not finite if the trimming is blank. */
export function pressureOf(sample: Buffer): number {
  const p = (number: number): number => sample.readInt16LE(P1 + 2 * (number - 1));
  const t = fineOf(sample) / 2 - 64000;
  const offset = ((t * t * p(6)) / 32768 + 2 * t * p(5)) / 4 + p(4) * 65536;
  const drift = ((p(3) * t * t) / 2 ** 19 + p(2) * t) / 2 ** 19;
  const divisor = (1 + drift / 32768) * sample.readUint16LE(P1);
  const linear = ((2 ** 20 - code20(sample, PRESSURE) - offset / 4096) * 6250) / divisor;
  const bend = (p(9) * linear ** 2) / 2 ** 31 + (p(8) * linear) / 32768 + p(7);
  return (linear + bend / 16) / 100;
}

export function humidityOf(sample: Buffer): number {
  const [h1, h2] = [sample.readUint8(H1), sample.readInt16LE(H2)];
  const [h3, h6] = [sample.readUint8(H2 + 2), sample.readInt8(H2 + 6)];
  // Two signed 12-bit numbers share register E5.
  const h4 = (sample.readInt8(H2 + 3) << 4) | (sample.readUint8(H2 + 4) & 0x0f);
  const h5 = sample.readInt16LE(H2 + 4) >> 4;
  const t = fineOf(sample) - 76800;
  const gain = (h2 / 65536) * (1 + (h6 / 2 ** 26) * t * (1 + (h3 / 2 ** 26) * t));
  const linear = (sample.readUint16BE(HUMIDITY) - h4 * 64 - (h5 / 16384) * t) * gain;
  return Math.min(100, Math.max(0, linear * (1 - (h1 * linear) / 2 ** 19)));
}
