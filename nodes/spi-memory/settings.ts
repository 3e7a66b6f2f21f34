import { CUSTOM_FIELDS, findByPartNumber, MEMORIES } from '../chips/memories/definitions';
import { ChipList } from '../lib/chip/definition';
import { choice, flag, isOneOf, onlyIf, unless } from '../lib/settings/fields';
import type { Field, Saved } from '../lib/settings/fields';
import { checkWith, strings, typed } from '../lib/settings/typed-field';
import { OUTPUTS, OPERATIONS, parseAddress, parseExtent } from './messages';

export const CHIPS = new ChipList(MEMORIES, '25lc256');

const mayWrite = unless('operation', 'read', 'erase', 'identify');
const mayChange = unless('operation', 'read', 'identify');

export function isFlash({ chip, kind }: Saved): boolean {
  return isOneOf(isOneOf(chip, 'custom') ? kind : chip, 'nor');
}

const chip: Field<string> = {
  ...CHIPS.field,
  parse: (value, context) =>
    findByPartNumber(String(value))?.name ?? CHIPS.field.parse(value, context),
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
  ...(CHIPS.ownFields() as typeof CUSTOM_FIELDS),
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
