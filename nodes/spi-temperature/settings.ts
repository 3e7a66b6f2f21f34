import {
  choice,
  decimal,
  interval,
  Invalid,
  isOneOf,
  onlyIf,
  optional,
} from '../lib/settings/fields';
import type { FieldContext, Field, Saved } from '../lib/settings/fields';
import { deadband, heartbeatMs } from '../lib/settings/reading-fields';
import { UNITS } from './units';

/** True of any other chip and of `${ENV_VAR}`, so that the form hides nothing that might apply. */
function unless(...chips: string[]): (saved: Saved) => boolean {
  return ({ chip }: Saved): boolean => !isOneOf(chip, ...chips);
}

const mayBeRtd = unless('max6675', 'max31855', 'max31856');

function mayHaveTwoWires(saved: Saved): boolean {
  return mayBeRtd(saved) && !(Number(saved.rtdWires) > 2);
}

const THERMOCOUPLES = ['b', 'e', 'j', 'k', 'n', 'r', 's', 't', 'linear'] as const;
type Thermocouple = (typeof THERMOCOUPLES)[number];

const types = choice(THERMOCOUPLES, 'linear');
const thermocouple: Field<Thermocouple> = {
  ...types,
  fresh: 'k',
  parse(value: unknown, context: FieldContext): Thermocouple {
    const type = types.parse(value, context);
    if (type !== 'b' || !isOneOf(context.saved.chip, 'max31855')) return type;
    throw new Invalid(
      'No MAX31855 is made for type B. Use the letter on the chip, or a MAX31856.',
      'typeB',
    );
  },
};

export const fields = {
  chip: choice(['max6675', 'max31855', 'max31856', 'max31865'] as const),
  thermocouple: onlyIf(unless('max6675', 'max31865'), thermocouple),
  unit: choice(UNITS),
  output: choice(['number', 'named'] as const),
  intervalMs: interval,
  deadband,
  heartbeatMs,
  rtd: onlyIf(mayBeRtd, choice(['pt100', 'pt1000'] as const)),
  rtdWires: onlyIf(mayBeRtd, choice(['2', '3', '4'] as const)),
  referenceOhms: onlyIf(mayBeRtd, optional(decimal(430, 100, 100_000, 'Ω'))),
  leadOhms: onlyIf(mayHaveTwoWires, decimal(0, 0, 1000, 'Ω')),
  mainsHz: onlyIf(unless('max6675', 'max31855'), choice(['50', '60'] as const)),
};

export const NOMINAL_OHMS = { pt100: 100, pt1000: 1000 };

/** What most breakout boards have: 430 Ω for a PT100, and 4300 Ω for a PT1000. */
export function usualReference(nominalOhms: number): number {
  return (nominalOhms * 43) / 10;
}
