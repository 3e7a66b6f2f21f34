/** The 74HC595 and the 74HC165, alone or in a chain. */
import { integer, Invalid, isBlank, text, type Field } from '../../../lib/settings/fields';
import type { PinChip } from '../pin-chip';

export const MAX_COUNT = 32;
/** Within what the 74HC595 is rated for at 2 V. */
const MAX_HZ = 5_000_000;

const count = integer(1, 1, MAX_COUNT);

const loadLine: Field<string> = {
  default: '',
  parse(value, context) {
    if (!isBlank(value)) return text('').parse(value, context);
    throw new Invalid('Name the GPIO that is wired to SH/LD, also called PL.', 'loadLine');
  },
};

export const hc595: PinChip = {
  name: '74hc595',
  title: '74HC595',
  family: '74hc595',
  maxHz: MAX_HZ,
  modes: [0, 3],
  ports: 1,
  directions: ['out'],
  settings: { count },
};

export const hc165: PinChip = {
  name: '74hc165',
  title: '74HC165',
  family: '74hc165',
  maxHz: MAX_HZ,
  // Its output changes just after a rising edge, so either edge may sample it.
  modes: [0, 2],
  ports: 1,
  directions: ['in'],
  settings: { count, loadLine },
};
