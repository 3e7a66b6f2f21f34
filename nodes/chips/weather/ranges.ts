/** What Bosch's weather chips can measure. They have no flag for a value beyond it. */
import { reduced } from '../../lib/chip/sensors/sensor';
import type { Measured } from '../../lib/values/readings';
import { range, type Reduction } from '../../lib/values/reduce';

export type WeatherValue = keyof typeof RANGES;

/** `rated` is the datasheets'. A sound chip gives something useful as far as `possible`, as in a sauna. */
const RANGES = {
  temperature: { unit: '°C', rated: [-40, 85], possible: [-65, 125] },
  pressure: { unit: 'hPa', rated: [300, 1100], possible: [0, 1500] },
  humidity: { unit: '%', rated: [0, 100], possible: [0, 100] },
} as const;

/** A value at the very end of its rating may round to just beyond it. */
const SLACK = 0.1;
export const CURE = 'Check its supply and its wires. If those are sound, the chip is faulty.';

/** The value of these samples, with a fault or a warning if they are beyond the chip's range. */
export function weatherValue(
  name: WeatherValue,
  numbers: Float64Array,
  reduction: Reduction,
): Measured {
  const measured = reduced({ name, unit: RANGES[name].unit, decimals: 2 }, numbers, reduction);
  return measured.value === null ? measured : { ...measured, ...judge(name, ...range(numbers)) };
}

function judge(name: WeatherValue, least: number, most: number): Partial<Measured> {
  const { unit, rated, possible } = RANGES[name];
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
