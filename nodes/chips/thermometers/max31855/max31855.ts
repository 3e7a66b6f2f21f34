/** The MAX6675 and MAX31855. Both convert while deselected, and only ever send one frame. */
import type { Step } from '../../../lib/plan/transaction';
import { tidy } from '../../../lib/values/readings';
import { correct, rangeOf, type CorrectedType } from './its90';
import { noChip, openThermocouple, ProbeFault } from '../thermometer';
import type { Link, Reading, Thermometer } from '../thermometer';

/** The chips have no MOSI. Ones make a MISO that only echoes it look like no chip at all. */
function readFrame(bytes: number): Step[] {
  return [{ read: bytes, fill: 0xff }];
}

const MAX6675_CONVERSION_MS = 220;
/** The datasheet promises one conversion for each rise of chip select, so its result can be old. */
const MAX6675_STALE_MS = 500;

export const max6675: Thermometer = {
  key: 'max6675',
  maxHz: 4.3e6,
  modes: [0, 1],

  async measure(link: Link): Promise<Buffer> {
    if (link.quietMs() > MAX6675_STALE_MS) await link.send(readFrame(2));
    // Selecting the chip any sooner would abort the conversion.
    await link.keepQuiet(MAX6675_CONVERSION_MS);
    return link.send(readFrame(2));
  },

  decode(frame: Buffer): Reading {
    const word = frame.readUint16BE();
    // Bits 15 and 1 are always 0. Bit 0 is not driven.
    if (word & 0x8002) throw noChip('MAX6675', frame);
    // A heater's controller must not take a loose wire for a cold probe.
    if (word === 0)
      throw noChip('MAX6675', frame, ', as it also does with a probe at 0 °C or below');
    if (word & 0x0004) throw openThermocouple();
    return { celsius: (word >> 3) / 4 };
  },
};

const MAX31855_CONVERSION_MS = 100;

export const max31855: Thermometer = {
  key: 'max31855',
  maxHz: 5e6,
  modes: [0],

  async measure(link: Link): Promise<Buffer> {
    await link.keepQuiet(MAX31855_CONVERSION_MS);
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

export function correctedMax31855(type: CorrectedType): Thermometer {
  function decode(frame: Buffer): Reading {
    const { celsius: reading, coldJunction = 0 } = max31855.decode(frame);
    const celsius = correct(type, reading, coldJunction);
    if (celsius !== undefined) return { celsius: tidy(celsius, 2), coldJunction };
    const [from, to] = rangeOf(type);
    throw new ProbeFault(
      `The temperature is outside the ${from} to ${to} °C of a type ${type.toUpperCase()} thermocouple. Check the node's Type, and that the probe's wires are not swapped.`,
      'out of range',
      coldJunction,
    );
  }
  return { ...max31855, decode };
}
