/** Bosch's BME280, and the BMP280, which lacks its humidity. */
import type { ModelMakers } from '../../../lib/sim/chip-model';
import { slider } from '../../models/controls';
import { Powered } from '../../models/powered';

const [ID, RESET, CTRL_HUM, STATUS, CTRL_MEAS, CONFIG] = [0xd0, 0xe0, 0xf2, 0xf3, 0xf4, 0xf5];
const [PRESSURE, TEMPERATURE, HUMIDITY] = [0xf7, 0xfa, 0xfd];
const NORMAL_MODE = 3;

/** The trimming of the worked example in the BMP280's datasheet, and a likely one for humidity. */
const [T1, T2, T3] = [27504n, 26435n, -1000n];
const [P1, P2, P3, P4, P5] = [36477n, -10685n, 3024n, 2855n, 140n];
const [P6, P7, P8, P9] = [-7n, 15500n, -14600n, 6000n];
const [H1, H2, H3, H4, H5, H6] = [75n, 362n, 0n, 313n, 50n, 30n];

// The datasheet's formulas in whole numbers. The model searches them for the code to give.

/** In 1/5120 °C. */
function fineOf(code: bigint): bigint {
  const offset = (code >> 4n) - T1;
  return ((((code >> 3n) - 2n * T1) * T2) >> 11n) + ((((offset * offset) >> 12n) * T3) >> 14n);
}

/** In 1/256 Pa. */
function pressureOf(code: bigint, fine: bigint): bigint {
  const t = fine - 128000n;
  const offset = t * t * P6 + ((t * P5) << 17n) + (P4 << 35n);
  const divisor = (((1n << 47n) + ((t * t * P3) >> 8n) + ((t * P2) << 12n)) * P1) >> 33n;
  const p = ((((1048576n - code) << 31n) - offset) * 3125n) / divisor;
  return ((p + ((P9 * (p >> 13n) ** 2n) >> 25n) + ((P8 * p) >> 19n)) >> 8n) + (P7 << 4n);
}

/** In 1/1024 %. */
function humidityOf(code: bigint, fine: bigint): bigint {
  const t = fine - 76800n;
  const drift = (((t * H6) >> 10n) * (((t * H3) >> 11n) + 32768n)) >> 10n;
  const gain = ((drift + 2097152n) * H2 + 8192n) >> 14n;
  const h = (((code << 14n) - (H4 << 20n) - H5 * t + 16384n) >> 15n) * gain;
  return (h - (((((h >> 15n) ** 2n) >> 7n) * H1) >> 4n)) >> 12n;
}

/** The code whose value is nearest, where values rise with codes. */
export function nearest(bits: number, wanted: number, valueOf: (code: bigint) => bigint): bigint {
  const miss = (code: bigint): number => Number(valueOf(code)) - wanted;
  let code = 0n;
  for (let bit = 1n << BigInt(bits - 1); bit > 0n; bit >>= 1n) {
    if (miss(code | bit) <= 0) code |= bit;
  }
  return miss(code + 1n) < -miss(code) && code + 1n < 2 ** bits ? code + 1n : code;
}

export function oversampling(field: number): number {
  return field === 0 ? 0 : 2 ** (Math.min(field, 5) - 1);
}

class Bme280 extends Powered {
  private readonly registers = Buffer.alloc(256);
  private control: number | undefined;
  private conversion: { doneUs: number; t: number; p: number; h: number } | undefined;

  constructor(private readonly hasHumidity: boolean) {
    super(
      [
        slider('temperature', [-40, 85, 0.1], 21.5, '°C'),
        slider('pressure', [300, 1100, 0.05], 1013.25, 'hPa'),
        ...(hasHumidity ? [slider('humidity', [0, 100, 0.5], 45, '%')] : []),
      ],
      { modes: [0, 3], maxHz: 10e6 },
    );
    this.reset();
  }

  select(atUs: number): void {
    this.control = undefined;
    const { registers, conversion } = this;
    if (!conversion) return;
    // Normal mode converts for ever. Its first result is given at once, as Linux does not wait.
    const isForced = (registers[CTRL_MEAS]! & 3) !== NORMAL_MODE;
    if (isForced && atUs < conversion.doneUs) return;
    this.store(conversion);
    registers[STATUS] = 0;
    if (!isForced) return;
    registers[CTRL_MEAS]! &= 0xfc;
    this.conversion = undefined;
  }

  protected reset(): void {
    const registers = this.registers.fill(0);
    this.conversion = undefined;
    registers[ID] = this.hasHumidity ? 0x60 : 0x58;
    [T1, T2, T3, P1, P2, P3, P4, P5, P6, P7, P8, P9].forEach((word, at) => {
      registers.writeUint16LE(Number(word & 0xffffn), 0x88 + 2 * at);
    });
    registers[PRESSURE] = registers[TEMPERATURE] = 0x80;
    if (!this.hasHumidity) return;
    registers[HUMIDITY] = 0x80;
    registers[0xa1] = Number(H1);
    const packed = [H2, H2 >> 8n, H3, H4 >> 4n, (H4 & 15n) | (H5 << 4n), H5 >> 4n, H6];
    registers.set(packed.map(Number), 0xe1);
  }

  /** A read goes on through the registers. A write is pairs of an address and a value. */
  protected shift(byte: number, atUs: number): number | void {
    const { control } = this;
    if (control === undefined) this.control = byte;
    else if (control & 0x80) return this.registers[this.control!++];
    else {
      this.control = undefined;
      this.write(control | 0x80, byte, atUs);
    }
  }

  private write(register: number, byte: number, atUs: number): void {
    const { registers } = this;
    if (register === RESET && byte === 0xb6) this.reset();
    if (register === CONFIG || (register === CTRL_HUM && this.hasHumidity)) {
      registers[register] = byte;
    }
    if (register !== CTRL_MEAS) return;
    registers[CTRL_MEAS] = byte;
    const t = oversampling(byte >> 5);
    const p = oversampling((byte >> 2) & 7);
    const h = oversampling(registers[CTRL_HUM]! & 7);
    // The datasheet's longest time.
    const us = 1250 + 2300 * (t + p + h) + 575 * (Math.sign(p) + Math.sign(h));
    this.conversion = byte & 3 ? { doneUs: atUs + us, t, p, h } : undefined;
    registers[STATUS] = this.conversion ? 0x08 : 0;
  }

  private store({ t, p, h }: { t: number; p: number; h: number }): void {
    const temperature = nearest(20, this.value('temperature') * 5120, fineOf);
    const fine = fineOf(temperature);
    const falling = (code: bigint): bigint => -pressureOf(code, fine);
    const pressure = nearest(20, -this.value('pressure') * 25600, falling);
    this.registers.writeUintBE(t ? Number(temperature) << 4 : 0x800000, TEMPERATURE, 3);
    this.registers.writeUintBE(p ? Number(pressure) << 4 : 0x800000, PRESSURE, 3);
    if (!this.hasHumidity) return;
    const rising = (code: bigint): bigint => humidityOf(code, fine);
    const humidity = nearest(16, this.value('humidity') * 1024, rising);
    this.registers.writeUint16BE(h ? Number(humidity) : 0x8000, HUMIDITY);
  }
}

export const MODELS: ModelMakers = {
  bme280: () => new Bme280(true),
  bmp280: () => new Bme280(false),
};
