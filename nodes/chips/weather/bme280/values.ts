/** A BME280's values. It has no fault flags, so each is judged by its code and by its size. */
import { column, reduced, type Sensor } from '../../../lib/chip/sensors/sensor';
import type { Fault, Measured } from '../../../lib/values/readings';
import { range, type Reduction } from '../../../lib/values/reduce';
import { codesOf, humidityOf, isUntrimmed, pressureOf, temperatureOf } from './formulas';

interface Quantity {
  name: 'temperature' | 'pressure' | 'humidity';
  unit: string;
  formula: (sample: Buffer) => number;
  /** What its registers hold after a reset, or if it was skipped: the middle of its codes. */
  skipped: number;
  /** By the datasheet. */
  rated: [number, number];
  /** A sound chip gives something useful this far, as in a sauna or under a balloon. */
  possible: [number, number];
}

// prettier-ignore
const QUANTITIES: Quantity[] = [
  { name: 'temperature', unit: '°C', formula: temperatureOf, skipped: 0x80000, rated: [-40, 85], possible: [-65, 125] },
  { name: 'pressure', unit: 'hPa', formula: pressureOf, skipped: 0x80000, rated: [300, 1100], possible: [0, 1500] },
  { name: 'humidity', unit: '%', formula: humidityOf, skipped: 0x8000, rated: [0, 100], possible: [0, 100] },
];

/** A value at the very end of its rating may round to just beyond it. */
const SLACK = 0.1;
const CURE = 'Check its supply and its wires. If those are sound, the chip is faulty.';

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
    const { name, unit, formula } = this.quantity;
    let fault: Fault | undefined;
    const numbers = column(bytes, count, (at) => {
      const sample = bytes.subarray(at);
      fault = this.faultOf(sample) ?? fault;
      return formula(sample);
    });
    const measured = reduced({ name, unit, decimals: 2 }, numbers, reduction);
    return { ...measured, ...(fault ?? this.judgeSize(...range(numbers))) };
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

  private judgeSize(least: number, most: number): Partial<Measured> {
    const { name, unit, rated, possible } = this.quantity;
    const rating = `${rated[0]} to ${rated[1]} ${unit}`;
    if (least < possible[0] || most > possible[1]) {
      const found = (least < possible[0] ? least : most).toFixed(0);
      return {
        brief: 'out of range',
        fault: `${found} ${unit} is far outside the chip's ${rating}. ${CURE}`,
      };
    }
    if (name === 'humidity' && (least <= rated[0] || most >= rated[1])) {
      const message = `It is at an end of the chip's ${rating}. If it stays there, the chip is wet or damaged: let it dry.`;
      return { isLimited: true, warnings: [{ brief: 'at its limit', message }] };
    }
    if (least >= rated[0] - SLACK && most <= rated[1] + SLACK) return {};
    const message = `It is outside the ${rating} that the chip is made for, and may be wrong.`;
    return { warnings: [{ brief: 'beyond its rating', message }] };
  }
}

export function decoder(hasHumidity: boolean): Sensor['decode'] {
  const judges = QUANTITIES.slice(0, hasHumidity ? 3 : 2).map((quantity) => new Judge(quantity));
  return (bytes: Buffer, count: number, reduction: Reduction): Measured[] => {
    const values = judges.map((judge) => judge.measure(bytes, count, reduction));
    const { fault, brief } = values[0]!;
    if (fault === undefined) return values;
    // The other formulas need the temperature.
    const follows = { brief, fault: 'It is worked out with the temperature, which is at fault.' };
    return values.map((value, at) => (at === 0 ? value : { ...value, ...follows }));
  };
}
