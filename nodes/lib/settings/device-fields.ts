/** The settings of `spi-device`. Other nodes' forms open a device by them too. */
import { choice, flag, frequency, integer, onlyIf, optional, text, Invalid } from './fields';
import { isBlank } from './fields';
import type { Field, FieldContext } from './fields';
import { DEFAULT_SPEED_HZ, MAX_MESSAGE_BYTES } from '../values/limits';

const anyText = text('/dev/spidev0.0');

const path: Field<string> = {
  ...anyText,
  parse(value: unknown, context: FieldContext): string {
    const typed = anyText.parse(value, context);
    if (!typed.includes('\0')) return typed;
    throw new Invalid('A path cannot hold a NUL character. Type it again.', 'text');
  },
};

export const deviceFields = {
  path,
  speedHz: frequency(DEFAULT_SPEED_HZ),
  mode: choice(['0', '1', '2', '3']),
  bitsPerWord: integer(8, 1, 32, 'bits'),
  lsbFirst: flag(false),
  csLine: optional(text('')),
  csHigh: flag(false),
  noCs: onlyIf(({ csLine }) => isBlank(csLine), flag(false)),
  threeWire: flag(false),
  halfDuplex: flag(false),
  loopback: flag(false),
  realTime: flag(false),
  maxMessageBytes: optional(integer(0, 1, MAX_MESSAGE_BYTES, 'bytes')),
};
