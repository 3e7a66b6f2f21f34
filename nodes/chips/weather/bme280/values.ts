/** A BME280's values. It has no fault flags, so each is judged by its code and by its size. */
import { column, type Sensor } from '../../../lib/chip/sensors/sensor';
import type { Fault, Measured } from '../../../lib/values/readings';
import type { Reduction } from '../../../lib/values/reduce';
import { weatherValue, CURE, type WeatherValue } from '../ranges';
import { codesOf, humidityOf, isUntrimmed, pressureOf, temperatureOf } from './formulas';

interface Quantity {
  name: WeatherValue;
  formula: (sample: Buffer) => number;
  /** What its registers hold after a reset, or if it was skipped: the middle of its codes. */
  skipped: number;
}

const QUANTITIES: Quantity[] = [
  { name: 'temperature', formula: temperatureOf, skipped: 0x80000 },
  { name: 'pressure', formula: pressureOf, skipped: 0x80000 },
  { name: 'humidity', formula: humidityOf, skipped: 0x8000 },
];

const UNTRIMMED: Fault = {
  brief: 'no calibration',
  fault: `The chip's calibration is blank, so the reading is not a number. ${CURE}`,
};
const UNMEASURED: Fault = { brief: 'not measured', fault: `The chip did not measure it. ${CURE}` };

/** Follows one value from sample to sample. */
class Judge {
  private lastCode = NaN;

  constructor(private readonly quantity: Quantity) {}

  measure(bytes: Buffer, count: number, reduction: Reduction): Measured {
    const { name, formula } = this.quantity;
    let fault: Fault | undefined;
    const numbers = column(bytes, count, (at) => {
      const sample = bytes.subarray(at);
      fault = this.faultOf(sample) ?? fault;
      return formula(sample);
    });
    return { ...weatherValue(name, numbers, reduction), ...fault };
  }

  private faultOf(sample: Buffer): Fault | undefined {
    const { name, skipped } = this.quantity;
    if (isUntrimmed(sample, name)) return UNTRIMMED;
    const codes = codesOf(sample);
    const code = codes[name];
    // The lowest four bits of 20 are 0 without oversampling.
    if (code === 0 || code >= 2 * skipped - 16) return UNMEASURED;
    if (code !== skipped) {
      this.lastCode = code;
      return undefined;
    }
    // It is also the code of a likely value, such as 26 °C. A real one comes from close by.
    const isClose = Math.abs(this.lastCode - skipped) <= skipped / 256;
    return isClose && codes.temperature !== codes.pressure ? undefined : UNMEASURED;
  }
}

export function decoder(hasHumidity: boolean): Sensor['decode'] {
  const judges = QUANTITIES.slice(0, hasHumidity ? 3 : 2).map((quantity) => new Judge(quantity));
  return (bytes, count, reduction) => {
    const values = judges.map((judge) => judge.measure(bytes, count, reduction));
    const { fault, brief } = values[0]!;
    if (fault === undefined) return values;
    // The other formulas need the temperature.
    const follows = { brief, fault: 'It is worked out with the temperature, which is at fault.' };
    return values.map((value, at) => (at === 0 ? value : { ...value, ...follows }));
  };
}
