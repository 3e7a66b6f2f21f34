import { choice, flag, integer, Invalid, isOneOf, onlyIf, optional } from '../lib/settings/fields';
import type { FieldContext, Field, Saved } from '../lib/settings/fields';
import { checkWith, strings, typed } from '../lib/settings/typed-field';
import { readWhole } from '../lib/values/quantities';
import { findModelName, MODELS } from './chips';
import { KIB, KINDS, MIB, reachOf } from './geometry';
import { OUTPUTS } from './output';
import { OPERATIONS, parseAddress, parseExtent } from './request';

type Applies = (saved: Saved) => boolean;

/** True unless the setting is one of `values`. So `${ENV_VAR}` hides nothing in the form. */
function unless(name: string, ...values: string[]): Applies {
  return (saved: Saved): boolean => !isOneOf(saved[name], ...values);
}

const isCustom: Applies = (saved: Saved): boolean => isOneOf(saved.chip, 'custom');
const mayWrite = unless('operation', 'read', 'erase', 'identify');
const mayChange = unless('operation', 'read', 'identify');
export const isFlash: Applies = (saved: Saved): boolean =>
  isOneOf(isCustom(saved) ? saved.kind : saved.chip, 'nor');

function customUnless(...kinds: string[]): Applies {
  return (saved: Saved): boolean => isCustom(saved) && unless('kind', ...kinds)(saved);
}

function powerOfTwo(fallback: number, min: number, max: number): Field<number> {
  const whole = integer(fallback, min, max, 'bytes');
  const parse = (value: unknown, context: FieldContext): number => {
    const number = whole.parse(value, context);
    if (Number.isInteger(Math.log2(number))) return number;
    throw new Invalid('Use a power of two, like 64, 256 or 4096.', 'powerOfTwo');
  };
  return { default: fallback, parse };
}

const names = choice([...Object.keys(MODELS), 'custom'], '25lc256');
const chip: Field<string> = {
  ...names,
  parse: (value, context) => findModelName(String(value)) ?? names.parse(value, context),
};

const addressWidth = integer(2, 1, 4);
const addressBytes: Field<number> = {
  ...addressWidth,
  parse(value: unknown, context: FieldContext): number {
    const count = addressWidth.parse(value, context);
    const max = reachOf(count);
    if (!(readWhole(context.saved.sizeBytes, 'bytes') > max)) return count;
    throw new Invalid(`That reaches only ${max} bytes. Use more, or leave it empty.`, 'reach', {
      max,
    });
  },
};

const [address, addressType] = typed({
  name: 'address',
  value: 0,
  type: 'num',
  constants: ['num', 'str'],
  check: (value) => checkWith('address', () => parseAddress(value)),
});
const [length, lengthType] = typed({
  name: 'length',
  value: 1,
  type: 'num',
  constants: ['num', 'str'],
  check: (value) => checkWith('extent', () => parseExtent(value)),
});

export const fields = {
  chip,
  kind: onlyIf(isCustom, choice(KINDS)),
  sizeBytes: onlyIf(isCustom, integer(32 * KIB, 1, 1024 * MIB, 'bytes')),
  pageBytes: onlyIf(customUnless('fram'), powerOfTwo(8, 1, 4 * KIB)),
  addressBytes: onlyIf(customUnless('nor'), optional(addressBytes)),
  sectorBytes: onlyIf(
    customUnless('eeprom', 'fram'),
    choice(['4096', '32768', '65536', '262144'] as const),
  ),
  operation: choice([...OPERATIONS, 'msg'] as const),
  address: onlyIf(unless('operation', 'identify'), address),
  addressType,
  length: onlyIf(unless('operation', 'identify', 'write'), length),
  lengthType,
  strings: onlyIf(mayWrite, strings),
  output: onlyIf(unless('operation', 'write', 'erase', 'identify'), choice(OUTPUTS)),
  verify: onlyIf(mayChange, flag(true)),
  unlock: onlyIf((saved) => mayChange(saved) && isFlash(saved), {
    ...flag(false),
    fresh: true,
  }),
};
