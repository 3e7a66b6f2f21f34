/** Bosch's BME680, and the BME688, which measures gas in other registers and ranges. */
import type { ModelMakers } from '../../../lib/sim/chip-model';
import { slider, toggle } from '../../models/controls';
import { Powered } from '../../models/powered';
import { nearest, oversampling } from '../bme280/model';

const [STATUS, PRESSURE, TEMPERATURE, HUMIDITY] = [0x1d, 0x1f, 0x22, 0x25];
const [IDAC_HEAT, RES_HEAT, GAS_WAIT] = [0x50, 0x5a, 0x64];
const [CTRL_GAS_0, CTRL_GAS_1, CTRL_HUM, PAGE, CTRL_MEAS, CONFIG] = [
  0x70, 0x71, 0x72, 0x73, 0x74, 0x75,
];
const [ID, RESET, VARIANT] = [0xd0, 0xe0, 0xf0];
const [NEW_DATA, GAS_MEASURING, MEASURING] = [0x80, 0x40, 0x20];
const [GAS_VALID, HEAT_STABLE, HEAT_OFF, PAGE_1, FORCED] = [0x20, 0x10, 0x08, 0x10, 0x01];

/** A likely trimming. None of it is 0, so that each term of the formulas counts. */
const [T1, T2, T3] = [26041n, 26469n, 3n];
const [P1, P2, P3, P4, P5] = [36673n, -10515n, 88n, 7310n, -129n];
const [P6, P7, P8, P9, P10] = [30n, 46n, -3177n, -2379n, 30n];
const [H1, H2, H3, H4, H5, H6, H7] = [794n, 1003n, 4n, 45n, 20n, 120n, -100n];
const [G1, G2, G3] = [-36n, -12414n, 18n];
const [HEATER_ERROR, HEATER_RANGE, RANGE_ERROR] = [43n, 1n, 2n];

/** The BME680's constants for each gas range. */
const FULL = 2147483647;
const SPANS = [
  ...[FULL, FULL, FULL, FULL, FULL, 2126008810, FULL, 2130303777],
  ...[FULL, FULL, 2143188679, 2136746228, FULL, 2126008810, FULL, FULL],
].map(BigInt);
const SCALES = [
  ...[4096e6, 2048e6, 1024e6, 512e6, 255744255, 127110228, 64e6, 32258064],
  ...[16016016, 8e6, 4e6, 2e6, 1e6, 500e3, 250e3, 125e3],
].map(BigInt);

// Bosch's formulas in whole numbers. The model searches them for the code to give.

/** In 1/5120 °C. */
function fineOf(code: bigint): bigint {
  const offset = (code >> 3n) - 2n * T1;
  return ((offset * T2) >> 11n) + (((((offset >> 1n) ** 2n) >> 12n) * T3) >> 10n);
}

/** In Pa. */
function pressureOf(code: bigint, fine: bigint): bigint {
  const t = (fine >> 1n) - 64000n;
  const square = (t >> 2n) ** 2n;
  const offset = (((((square >> 11n) * P6) >> 2n) + 2n * t * P5) >> 2n) + (P4 << 16n);
  const drift = ((square >> 13n) * P3 * 4n + ((P2 * t) >> 1n)) >> 18n;
  const p = ((1048576n - code - (offset >> 12n)) * 6250n) / (((32768n + drift) * P1) >> 15n);
  const bend = ((P9 * (((p >> 3n) ** 2n) >> 13n)) >> 12n) + (((p >> 2n) * P8) >> 13n);
  return p + ((bend + (((p >> 8n) ** 3n * P10) >> 17n) + (P7 << 7n)) >> 4n);
}

/** In 1/1000 %. */
function humidityOf(code: bigint, fine: bigint): bigint {
  const t = (fine * 5n + 128n) >> 8n;
  const drift = (t * H4) / 100n + ((t * ((t * H5) / 100n)) >> 6n) / 100n;
  const h = (code - H1 * 16n - (((t * H3) / 100n) >> 1n)) * ((H2 * (drift + 16384n)) >> 10n);
  const bend = ((H6 << 7n) + (t * H7) / 100n) >> 4n;
  return (((h + ((bend * (((h >> 14n) ** 2n) >> 10n)) >> 1n)) >> 10n) * 1000n) >> 12n;
}

function heaterCodeOf(celsius: bigint): number {
  const hot = (G1 + 784n) * ((((G2 + 154009n) * celsius) / 20n + 3276800n) / 10n);
  const scaled = (((25n * G3) / 1000n) * 256n + hot / 2n) / (HEATER_RANGE + 4n);
  return Number(((scaled / (131n * HEATER_ERROR + 65536n) - 250n) * 34n + 50n) / 100n);
}

/** Where the two chips differ. */
interface Variant {
  id: number;
  runGas: number;
  gasRegister: number;
  ohmsOf(code: bigint, range: number): bigint;
}

const BME680: Variant = {
  id: 0,
  runGas: 0x10,
  gasRegister: 0x2a,
  ohmsOf(code: bigint, range: number): bigint {
    const span = ((1340n + 5n * RANGE_ERROR) * SPANS[range]!) >> 16n;
    const divisor = (code << 15n) - 16777216n + span;
    return (((SCALES[range]! * span) >> 9n) + divisor / 2n) / divisor;
  },
};

const BME688: Variant = {
  id: 1,
  runGas: 0x20,
  gasRegister: 0x2c,
  ohmsOf: (code, range) =>
    ((10000n * BigInt(262144 >> range)) / (4096n + 3n * (code - 512n))) * 100n,
};

class Bme680 extends Powered {
  /** By their I²C addresses, which run through both pages. */
  private readonly registers = Buffer.alloc(256);
  private control: number | undefined;
  private doneUs: number | undefined;

  constructor(private readonly variant: Variant) {
    super(
      [
        slider('temperature', [-40, 85, 0.1], 21.5, '°C'),
        slider('pressure', [300, 1100, 0.05], 1013.25, 'hPa'),
        slider('humidity', [0, 100, 0.5], 45, '%'),
        slider('gas', [2000, 1e6, 1000], 125_000, 'Ω'),
        toggle('heaterFault', false),
      ],
      { modes: [0, 3], maxHz: 10e6 },
    );
    this.reset();
  }

  select(atUs: number): void {
    this.control = undefined;
    if (this.doneUs === undefined || atUs < this.doneUs) return;
    this.doneUs = undefined;
    this.storeWeather();
    this.storeGas();
    this.registers[STATUS] = NEW_DATA;
    this.registers[CTRL_MEAS]! &= 0xfc;
  }

  protected reset(): void {
    const registers = this.registers.fill(0);
    const put = (at: number, ...bytes: bigint[]): void => registers.set(bytes.map(Number), at);
    const word = (value: bigint): bigint[] => [value, value >> 8n];
    this.doneUs = undefined;
    registers[ID] = 0x61;
    registers[VARIANT] = this.variant.id;
    registers[PRESSURE] = registers[TEMPERATURE] = registers[HUMIDITY] = 0x80;
    put(0x8a, ...word(T2), T3);
    put(0x8e, ...word(P1), ...word(P2), P3);
    put(0x94, ...word(P4), ...word(P5), P7, P6);
    put(0x9c, ...word(P8), ...word(P9), P10);
    put(0xe1, H2 >> 4n, (H2 << 4n) | (H1 & 15n), H1 >> 4n, H3, H4, H5, H6, H7);
    put(0xe9, ...word(T1), ...word(G2), G1, G3);
    // The bits around these are not 0 on a real chip either.
    put(0x00, HEATER_ERROR, 0xaan, (HEATER_RANGE << 4n) | 6n, 0x4an, (RANGE_ERROR << 4n) | 3n);
  }

  /** A read goes on through the registers. A write is pairs of an address and a value. */
  protected shift(byte: number, atUs: number): number | void {
    const { control } = this;
    if (control === undefined) this.control = byte;
    else if (control & 0x80) return this.registers[this.registerAt(this.control!++)];
    else {
      this.control = undefined;
      this.write(this.registerAt(control), byte, atUs);
    }
  }

  private registerAt(control: number): number {
    const address = control & 0x7f;
    return address === PAGE || this.registers[PAGE] === PAGE_1 ? address : address | 0x80;
  }

  private write(register: number, byte: number, atUs: number): void {
    const { registers } = this;
    if (register === RESET && byte === 0xb6) this.reset();
    if (register < IDAC_HEAT || register > CONFIG) return;
    registers[register] = register === PAGE ? byte & PAGE_1 : byte;
    if (register !== CTRL_MEAS || (byte & 3) !== FORCED) return;
    const { t, p, h } = this.cycles();
    // As Bosch's API reckons it.
    this.doneUs = atUs + 1963 * (t + p + h) + 477 * 9 + 1000 + this.heatingMs() * 1000;
    registers[STATUS] = MEASURING | (this.runsGas() ? GAS_MEASURING : 0);
  }

  private cycles(): { t: number; p: number; h: number } {
    const [meas, hum] = [this.registers[CTRL_MEAS]!, this.registers[CTRL_HUM]!];
    return {
      t: oversampling(meas >> 5),
      p: oversampling((meas >> 2) & 7),
      h: oversampling(hum & 7),
    };
  }

  private runsGas(): boolean {
    return (this.registers[CTRL_GAS_1]! & this.variant.runGas) !== 0;
  }

  /** The chip has ten heater settings, of which one is chosen. */
  private heaterSetting(first: number): number {
    return this.registers[first + (this.registers[CTRL_GAS_1]! & 15)]!;
  }

  private heatingMs(): number {
    const code = this.heaterSetting(GAS_WAIT);
    return this.runsGas() ? (code & 63) * 4 ** (code >> 6) : 0;
  }

  private storeWeather(): void {
    const { t, p, h } = this.cycles();
    const temperature = nearest(20, this.value('temperature') * 5120, fineOf);
    const fine = fineOf(temperature);
    const pressure = nearest(20, -this.value('pressure') * 100, (code) => -pressureOf(code, fine));
    const humidity = nearest(16, this.value('humidity') * 1000, (code) => humidityOf(code, fine));
    this.registers.writeUintBE(t ? Number(temperature) << 4 : 0x800000, TEMPERATURE, 3);
    this.registers.writeUintBE(p ? Number(pressure) << 4 : 0x800000, PRESSURE, 3);
    this.registers.writeUint16BE(h ? Number(humidity) : 0x8000, HUMIDITY);
  }

  private storeGas(): void {
    const { variant } = this;
    const ohms = this.value('gas');
    let range = 0;
    while (range < 15 && variant.ohmsOf(1023n, range) > ohms) range++;
    const code = nearest(10, -ohms, (one) => -variant.ohmsOf(one, range));
    const flags = this.runsGas() ? GAS_VALID | (this.isHot() ? HEAT_STABLE : 0) : 0;
    this.registers.writeUint16BE((Number(code) << 6) | flags | range, variant.gasRegister);
  }

  /** The datasheet's heater works at 200 to 400 °C, and takes up to 30 ms to get there. */
  private isHot(): boolean {
    if (this.value('heaterFault') || this.registers[CTRL_GAS_0]! & HEAT_OFF) return false;
    const code = this.heaterSetting(RES_HEAT);
    return this.heatingMs() >= 30 && code >= heaterCodeOf(200n) && code <= heaterCodeOf(400n);
  }
}

export const MODELS: ModelMakers = {
  bme680: () => new Bme680(BME680),
  bme688: () => new Bme680(BME688),
};
