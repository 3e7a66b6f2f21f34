/** Maxim's MAX31855. It converts while it is deselected, and only ever sends one frame. */
import { Link } from '../../../lib/chip/link';
import { Invalid, type FieldContext, type Field } from '../../../lib/settings/fields';
import { tidy } from '../../../lib/values/readings';
import { defineThermometer } from '../thermometer';
import { thermocouple } from '../thermometer';
import { readFrame } from '../thermometer';
import { correct, rangeOf, type CorrectedType } from './its90';
import { noChip, openThermocouple, ProbeFault } from '../thermometer';
import type { Reading, Thermometer } from '../thermometer';

const CONVERSION_MS = 100;

export const linear: Thermometer = {
  async read(link: Link): Promise<Buffer> {
    await link.keepQuiet(CONVERSION_MS);
    return link.send(readFrame(4));
  },

  decode(frame: Buffer): Reading {
    const word = frame.readInt32BE();
    // Bits 17 and 3 are always 0. All zeros would need both junctions at exactly 0 °C.
    if (word & 0x20008 || word === 0) throw noChip('MAX31855', frame);
    const coldJunction = (frame.readInt16BE(2) >> 4) / 16;
    if (word & 0x1) throw openThermocouple(coldJunction);
    if (word & 0x6) {
      throw new ProbeFault(
        `The thermocouple is shorted to ${word & 0x2 ? 'ground' : 'VCC'}. Check its insulation, and use a probe whose tip is not joined to its sheath.`,
        word & 0x2 ? 'short to ground' : 'short to VCC',
        coldJunction,
      );
    }
    if (word & 0x10000) {
      throw new ProbeFault('The MAX31855 reports a fault. Check the thermocouple.', 'probe fault');
    }
    return { celsius: (word >> 18) / 4, coldJunction };
  },
};

export function corrected(type: CorrectedType): Thermometer {
  function decode(frame: Buffer): Reading {
    const { celsius: reading, coldJunction = 0 } = linear.decode(frame);
    const celsius = correct(type, reading, coldJunction);
    if (celsius !== undefined) return { celsius: tidy(celsius, 2), coldJunction };
    const [from, to] = rangeOf(type);
    throw new ProbeFault(
      `The temperature is outside the ${from} to ${to} °C of a type ${type.toUpperCase()} thermocouple. Check the node's Type, and that the probe's wires are not swapped.`,
      'out of range',
      coldJunction,
    );
  }
  return { ...linear, decode };
}

const type: Field<CorrectedType | 'linear'> = {
  ...thermocouple,
  parse(value: unknown, context: FieldContext): CorrectedType | 'linear' {
    const chosen = thermocouple.parse(value, context);
    if (chosen !== 'b') return chosen;
    throw new Invalid(
      'No MAX31855 is made for type B. Use the letter on the chip, or a MAX31856.',
      'typeB',
    );
  },
};

export const max31855 = defineThermometer(
  {
    name: 'max31855',
    title: 'MAX31855',
    maxHz: 5e6,
    modes: [0],
    second: 'coldJunction',
    settings: { thermocouple: type },
  },
  ({ thermocouple }) => (thermocouple === 'linear' ? linear : corrected(thermocouple)),
);
