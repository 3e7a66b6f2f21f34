/** Home Assistant's device classes. It refuses an entity whose class does not fit its kind or unit. */

const PRESSURES = 'Pa hPa kPa bar cbar mbar mmHg inHg psi';
const ENERGIES = 'mWh Wh kWh MWh';
const VOLUMES = 'mL L m³ gal ft³';
const SPEEDS = 'mm/s m/s km/h mph kn';
/** Forces and weights that have no class. */
const HEAVY = 'mN N kN gf kgf lbf lbs t';
const NEVER = /(?!)/;

interface SensorClass {
  /** A dash stands for no unit. */
  units: string;
  /** Whether it is for totals. Undefined if it is for any value. */
  isTotal?: boolean;
  /** It is guessed only for a name like this. */
  word?: RegExp;
}

/** The first that fits is the guess. */
const SENSOR_CLASSES = new Map<string, SensorClass>(
  Object.entries({
    temperature: { units: '°C °F K', isTotal: false },
    voltage: { units: 'mV V kV', isTotal: false },
    current: { units: 'mA A', isTotal: false },
    power: { units: 'mW W kW MW', isTotal: false },
    apparent_power: { units: 'VA', isTotal: false },
    energy: { units: ENERGIES, isTotal: true },
    gas: { units: 'L m³ ft³', isTotal: true, word: /gas|燃气/i },
    water: { units: 'L m³ gal ft³', isTotal: true, word: /^(?!.*(oil|fuel|diesel|öl|油))/i },
    volume: { units: VOLUMES, isTotal: true },
    volume_storage: { units: VOLUMES, isTotal: false },
    volume_flow_rate: { units: 'L/s L/min L/h m³/h gal/min', isTotal: false },
    pressure: { units: PRESSURES, isTotal: false },
    precipitation: { units: 'mm cm in', word: /rain|regen|雨/i },
    distance: { units: 'mm cm m km in ft' },
    weight: { units: 'mg g kg oz lb' },
    illuminance: { units: 'lx', isTotal: false },
    irradiance: { units: 'W/m²', isTotal: false },
    frequency: { units: 'Hz kHz MHz', isTotal: false },
    wind_speed: { units: SPEEDS, isTotal: false, word: /wind|风/i },
    moisture: { units: '%', isTotal: false, word: /soil|moist|boden|erde|土壤/i },
    humidity: { units: '%', isTotal: false, word: /humid|feucht|湿度/i },
    battery: { units: '%', isTotal: false, word: /batt|akku|电池/i },
    carbon_dioxide: { units: 'ppm', isTotal: false, word: /co2/i },
    atmospheric_pressure: { units: PRESSURES, isTotal: false, word: NEVER },
    energy_storage: { units: ENERGIES, isTotal: false, word: NEVER },
    ph: { units: '-', isTotal: false, word: NEVER },
    power_factor: { units: '% -', isTotal: false, word: NEVER },
    sound_pressure: { units: 'dB dBA', isTotal: false, word: NEVER },
    speed: { units: SPEEDS, isTotal: false, word: NEVER },
  }),
);

const BINARY_CLASSES =
  `battery battery_charging carbon_monoxide cold connectivity door garage_door gas heat light lock
  moisture motion moving occupancy opening plug power presence problem running safety smoke sound
  tamper vibration window`.split(/\s+/);
const SWITCH_CLASSES = ['outlet', 'switch'];

export const ALL_CLASSES = [
  ...new Set([...SENSOR_CLASSES.keys(), ...BINARY_CLASSES, ...SWITCH_CLASSES]),
].sort();

function takesUnit({ units }: SensorClass, unit: string | undefined): boolean {
  return units.split(' ').includes(unit ?? '-');
}

/** Units that a row or a flow gives only to what a meter has counted. */
export function isEnergy(unit: string | undefined): boolean {
  return takesUnit({ units: ENERGIES }, unit);
}

export function guessClass(
  name: string,
  unit: string | undefined,
  isTotal: boolean,
): string | undefined {
  // Accelerometers measure in g too.
  if (unit === 'g' && !/weigh|mass|scale|gewicht|waage|重/i.test(name)) return undefined;
  const fits = (one: SensorClass): boolean =>
    takesUnit(one, unit) && (one.isTotal ?? isTotal) === isTotal && (one.word?.test(name) ?? true);
  return [...SENSOR_CLASSES].find(([, one]) => fits(one))?.[0];
}

export function isWeightOrForce(name: string, unit: string | undefined): boolean {
  return guessClass(name, unit, false) === 'weight' || takesUnit({ units: HEAVY }, unit);
}

/** Whether a sensor of this class is a total. Undefined if it may be either. */
export function isTotalClass(name: string | undefined): boolean | undefined {
  return SENSOR_CLASSES.get(name ?? '')?.isTotal;
}

export function classFits(name: string, component: string, unit: string | undefined): boolean {
  if (component === 'binary_sensor') return BINARY_CLASSES.includes(name);
  if (component === 'switch') return SWITCH_CLASSES.includes(name);
  const found = SENSOR_CLASSES.get(name);
  return ['sensor', 'number'].includes(component) && found !== undefined && takesUnit(found, unit);
}
