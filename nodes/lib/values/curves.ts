/** Each kind of row: how its codes become values, and which codes no sound part gives. */
import { AT_RAIL, NEAR_RAIL, railOf, type Converter, type InputRow, type Kind } from './input-row';
import { tidy, type Fault } from './readings';
import { range } from './reduce';
import type { Warning } from './warnings';

export interface Curve {
  /** Before any clamping. */
  valueAt: (code: number) => number;
  /** The codes at which the value stops. */
  stops?: [number, number] | undefined;
  /** A value below this is 0. */
  floor?: number;
  faultAt?: (code: number) => Fault | undefined;
  /** Why the value is only a bound at this code, if it is. */
  limitAt?: (code: number) => Warning | undefined;
  /** What is doubtful about the row's settings, whatever it reads. */
  warnings?: Warning[];
  /** About what one code is worth. */
  step: number;
  unit?: string;
}

const ZERO_CELSIUS = 273.15;

/** A temperature in this scale is °C × `factor` + `zero`. */
export interface Scale {
  factor: number;
  zero: number;
}

export const CELSIUS: Scale = { factor: 1, zero: 0 };
const FAHRENHEIT: Scale = { factor: 1.8, zero: 32 };
const KELVIN: Scale = { factor: 1, zero: ZERO_CELSIUS };

/** Undefined for a unit that is no temperature's. */
export function scaleOf(unit = ''): Scale | undefined {
  const name = unit.replace(/^([°º]|deg(rees?)?\.?)? ?/i, '');
  if (/^(F|℉|fahrenheit)$/i.test(name)) return FAHRENHEIT;
  if (/^(K|kelvin)$/i.test(name)) return KELVIN;
  return /^(C|℃|celsius)$/i.test(name) ? CELSIUS : undefined;
}

const AT_THE_RAIL: Warning = {
  brief: 'at a rail',
  message:
    "The input is at the end of the converter's range, so the true value may lie beyond. Check the sensor, its wires and its supply.",
};

const LOADED: Warning = {
  brief: 'divider loaded',
  message:
    "The converter's input draws current from the divider, which shifts the value by a few percent or more. Turn the Input buffer on, and keep the input below 3 V.",
};

/** A TMP36 or an LM35 gives 100 °C a volt. A knob that sets a temperature has a far lower gain. */
const MIN_THERMOMETER_GAIN = 50;

const STILL_CELSIUS: Warning = {
  brief: 'still Celsius',
  message:
    'Volts × 100 − 50 is a TMP36 in °C, and the Unit converts nothing. For °F multiply by 180 and add -58, and for K multiply by 100 and add 223.15.',
};

function volts(row: InputRow, converter: Converter): Curve {
  const { gain, offset, unit = 'V' } = row;
  const step = converter.voltsPerCode * gain;
  const isDivider = unit === 'V' && Math.abs(gain) > 1;
  const scale = scaleOf(unit);
  const isThermometer = Math.abs(gain) >= MIN_THERMOMETER_GAIN && scale !== undefined;
  const isMislabelled = isThermometer && scale !== CELSIUS && gain === 100 && offset === -50;
  // Any other row may be a potentiometer, which rests at either rail.
  const limitAt = (code: number): Warning | undefined => {
    const rail = railOf(code, AT_RAIL, row, converter);
    return (isDivider && rail === 'high') || (isThermometer && rail) ? AT_THE_RAIL : undefined;
  };
  const warnings = [
    ...(isDivider && converter.load ? [LOADED] : []),
    ...(isMislabelled ? [STILL_CELSIUS] : []),
  ];
  return { valueAt: (code) => code * step + offset, limitAt, warnings, step, unit: 'V' };
}

/** Of the distance from the first point to the last. Drift and noise stay within it. */
const FAR_BEYOND = 0.1;

const CLAMPED: Warning = {
  brief: 'beyond its points',
  message:
    'The input is far beyond the points, and the value stops at the last of them. Check the sensor, add a point, or turn "Stay within the points" off.',
};

const FLAT: Warning = {
  brief: 'points all alike',
  message:
    'Every point has the same value, so the row gives that whatever the sensor does. Give each point the value of its own state.',
};

const DEAD_BRIDGE: Fault = {
  brief: 'no signal',
  fault:
    'There is no voltage between the two inputs, which is less than the sensor gave with no load. Check that it is plugged in and has its supply.',
};
/** A converter that reads no more than this is amplifying a bridge. */
const BRIDGE_RANGE_VOLTS = 0.35;
/** Covers such a converter's own offset and noise, of a few microvolts. */
const DEAD_VOLTS = 15e-6;

function lines(row: InputRow, converter: Converter): Curve {
  const { points, clamp } = row;
  const [first, last] = [points[0]![0], points.at(-1)![0]];
  const valueAt = (code: number): number => {
    let end = 1;
    while (end < points.length - 1 && points[end]![0] < code) end++;
    const [[x0, y0], [x1, y1]] = [points[end - 1]!, points[end]!];
    return y0 + ((code - x0) * (y1 - y0)) / (x1 - x0);
  };
  const limitAt = (code: number): Warning | undefined => {
    if (Math.max(first - code, code - last) <= FAR_BEYOND * (last - first)) return undefined;
    if (railOf(code, NEAR_RAIL, row, converter)) return AT_THE_RAIL;
    return clamp ? CLAMPED : undefined;
  };
  const [least, most] = range(points.map(([, value]) => value));
  const stops: Curve['stops'] = clamp ? [first, last] : undefined;

  // A bridge with no supply gives 0 V. That tells only where no load on a sound one gives 0 V too.
  const { voltsPerCode, maxCode } = converter;
  const deadCodes = DEAD_VOLTS / voltsPerCode;
  const isBridge = row.against !== undefined && voltsPerCode * maxCode < BRIDGE_RANGE_VOLTS;
  const isZeroTooLow = [-2 * deadCodes, 2 * deadCodes].every((code) => valueAt(code) < least);
  const canTellDead = row.railIsFault && isBridge && isZeroTooLow && !row.rmsPoints;
  const faultAt = (code: number): Fault | undefined =>
    canTellDead && Math.abs(code) <= deadCodes ? DEAD_BRIDGE : undefined;

  const warnings = least === most ? [FLAT] : [];
  return { valueAt, stops, faultAt, limitAt, warnings, step: (most - least) / (last - first) };
}

function inUnit(kelvin: number, unit = ''): number {
  const { factor, zero } = scaleOf(unit) ?? CELSIUS;
  return (kelvin - ZERO_CELSIUS) * factor + zero;
}

const OPEN: Fault = {
  brief: 'thermistor open',
  fault: 'The thermistor is open: a wire is broken. Check it, its series resistor and its supply.',
};
const SHORTED: Fault = {
  brief: 'thermistor shorted',
  fault:
    'The thermistor is shorted: its wires touch. Check it, its series resistor and its supply.',
};
const CUT_SHORT =
  "Or it is beyond the converter's range, which ends below the supply: then use the supply as Vref.";
const NO_SUPPLY: Fault = {
  brief: 'supply not set',
  fault:
    "The converter's internal reference has no pin, so it cannot be what feeds the divider. Give the row its Supply, like 3.3 V.",
};
const ABOVE_VREF: Fault = {
  brief: 'supply not set',
  fault:
    'The input is as high as Vref, so Vref is probably not what feeds the divider. Give the row its Supply, like 3.3 V. If Vref does feed it, check the thermistor and its wires.',
};
const DOUBTFUL_SUPPLY: Warning = {
  brief: 'supply not set',
  message:
    "The divider is taken to be fed from Vref, which on this converter is seldom so. Give the row its Supply, like 3.3 V, or Vref's voltage if that does feed it.",
};

/** A supply may be this much lower than its name says, and an open thermistor then reads as cold. */
const SUPPLY_TOLERANCE = 0.02;
/** Most thermistors are rated from −40 to 150 °C. */
const [TOO_COLD, TOO_HOT] = [ZERO_CELSIUS - 45, ZERO_CELSIUS + 155];
/** A series resistor below this share of the input's own shifts the value by under 0.1 °C. */
const HARMLESS_LOAD = 0.003;

function thermistor(row: InputRow, converter: Converter): Curve {
  const { voltsPerCode, vref, load, reference } = converter;
  const { ohms25, beta, seriesOhms, position, supplyVolts = vref, unit } = row;
  const supplyCode = supplyVolts / voltsPerCode;
  const kelvinAt = (code: number): number => {
    const lowToHigh = code / (supplyCode - code);
    const ohms = position === 'low' ? seriesOhms * lowToHigh : seriesOhms / lowToHigh;
    return 1 / (1 / (ZERO_CELSIUS + 25) + Math.log(ohms / ohms25) / beta);
  };

  // With the thermistor open, the series resistor is all that pulls against the input's own load.
  const loadShare = load ? seriesOhms / (seriesOhms + load.ohms) : 0;
  const [pulledTo, shortedCode] = position === 'low' ? [supplyVolts, 0] : [0, supplyCode];
  const openCode = (pulledTo + loadShare * ((load?.volts ?? 0) - pulledTo)) / voltsPerCode;
  const isSupplyUnknown = row.supplyVolts === undefined && reference !== undefined;
  const topCode = converter.overload?.code ?? converter.maxCode;
  const faultAtTop = (): Fault => {
    const broken = position === 'low' ? OPEN : SHORTED;
    if (supplyCode <= (1 + SUPPLY_TOLERANCE) * topCode) return broken;
    const kelvin = kelvinAt(topCode);
    const isRated = kelvin > TOO_COLD && kelvin < TOO_HOT;
    if (!isRated) return { ...broken, fault: `${broken.fault} ${CUT_SHORT}` };
    const [side, state] = position === 'low' ? ['below', 'open'] : ['above', 'shorted'];
    const limit = `${tidy(inUnit(kelvin, unit), 0)} ${unit ?? '°C'}`;
    const cure = reference === 'separate' ? '' : ', or use the supply as Vref';
    const fault = `The input is beyond the converter's range, which ends at ${tidy(topCode * voltsPerCode, 3)} V, so nothing ${side} ${limit} can be read. Feed the divider from a lower voltage${cure}. If the temperature is not ${side} that, the thermistor is ${state}.`;
    return { brief: 'out of range', fault };
  };
  const faultAt = (code: number): Fault | undefined => {
    if (isSupplyUnknown && reference === 'internal') return NO_SUPPLY;
    if (isSupplyUnknown && code >= (1 - NEAR_RAIL) * supplyCode) return ABOVE_VREF;
    if (code >= topCode || railOf(code, AT_RAIL, row, converter) === 'high') return faultAtTop();
    // From 0 where the thermistor is shorted to 1 where it is open.
    const along = (code - shortedCode) / (openCode - shortedCode);
    if (along >= 1 - NEAR_RAIL) return OPEN;
    if (along <= NEAR_RAIL || !(kelvinAt(code) > 0)) return SHORTED;
    const mayBeOpen = supplyVolts !== vref && along >= 1 - SUPPLY_TOLERANCE;
    return mayBeOpen && kelvinAt(code) < TOO_COLD ? OPEN : undefined;
  };

  const warnings = [
    ...(isSupplyUnknown && reference === 'separate' ? [DOUBTFUL_SUPPLY] : []),
    ...(loadShare > HARMLESS_LOAD ? [LOADED] : []),
  ];
  const valueAt = (code: number): number => inUnit(kelvinAt(code), unit);
  // At 25 °C, half way up the divider, the slope is 4 T² / beta: about 100 K across the supply.
  return { valueAt, faultAt, warnings, step: 100 / supplyCode, unit: '°C' };
}

/**
 * By NAMUR NE 43 a transmitter measures from 3.8 to 20.5 mA, and reports its own failure with 21 mA
 * or more, or 3.6 mA or less. Rosemount's use 3.75 mA.
 */
const LOOP_MA = { min: 3.78, max: 20.9, alarm: 21 };
/** A 165 Ω shunt on 3.3 V reaches the top code just short of 20 mA, and that is no fault. */
const FULL_LOOP_MA = 19.9;

function loop(row: InputRow, converter: Converter): Curve {
  const { shuntOhms, min, max } = row;
  const maPerCode = (1000 * converter.voltsPerCode) / shuntOhms;
  const topMa = (converter.overload?.code ?? converter.maxCode) * maPerCode;
  const isClipped = (code: number): boolean => railOf(code, AT_RAIL, row, converter) === 'high';
  const faultAt = (code: number): Fault | undefined => {
    const ma = tidy(code * maPerCode, 9);
    const carries = `The loop carries ${tidy(ma, ma < 3 ? 1 : 2)} mA`;
    if (isClipped(code) && topMa < FULL_LOOP_MA) {
      const fault = `${carries} or more, which is all that the converter can read. Use a smaller shunt.`;
      return { brief: 'shunt too large', fault };
    }
    if (ma < LOOP_MA.min) {
      const fault = `${carries}: a wire is broken, or the transmitter has failed.`;
      return { brief: 'loop broken', fault };
    }
    if (ma <= LOOP_MA.max) return undefined;
    const fault = `${carries}: it is shorted, or the transmitter has failed.`;
    return { brief: 'loop too high', fault };
  };
  const hidesAlarm: Warning = {
    brief: 'shunt hides alarm',
    message: `With this shunt the converter reads at most ${tidy(topMa, 2)} mA, which hides a transmitter's alarm of ${LOOP_MA.alarm} mA. Use a shunt of ${Math.floor((shuntOhms * topMa) / LOOP_MA.alarm)} Ω or less.`,
  };
  return {
    valueAt: (code) => min + ((code * maPerCode - 4) / 16) * (max - min),
    faultAt,
    limitAt: (code) => (isClipped(code) ? AT_THE_RAIL : undefined),
    warnings: topMa <= LOOP_MA.max ? [hidesAlarm] : [],
    step: (maPerCode / 16) * (max - min),
  };
}

/** Its value is the RMS, so the bias drops out. */
function mains(row: InputRow, { voltsPerCode }: Converter): Curve {
  const watts = row.mainsVolts * row.powerFactor;
  const perAmp = row.unit === 'W' ? watts : row.unit === 'kW' ? watts / 1000 : 1;
  const step = voltsPerCode * row.ampsPerVolt * perAmp;
  return { valueAt: (code) => code * step, floor: row.floorAmps * perAmp, step, unit: 'A' };
}

export const CURVES: Record<Kind, (row: InputRow, converter: Converter) => Curve> = {
  volts,
  points: lines,
  thermistor,
  loop,
  mains,
};
