/** Maxim's MAX6675. It converts while it is deselected, and only ever sends one frame. */
import { Link } from '../../../lib/chip/link';
import { defineThermometer } from '../thermometer';
import { openThermocouple } from '../thermometer';
import type { Reading } from '../thermometer';
import { readFrame } from '../thermometer';
import type { Thermometer } from '../thermometer';
import { noChip } from '../thermometer';

const CONVERSION_MS = 220;
/** The datasheet promises one conversion for each rise of chip select, so its result can be old. */
const STALE_MS = 500;

export const thermometer: Thermometer = {
  async read(link: Link): Promise<Buffer> {
    if (link.quietMs > STALE_MS) await link.send(readFrame(2));
    // Selecting the chip any sooner would abort the conversion.
    await link.keepQuiet(CONVERSION_MS);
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

export const max6675 = defineThermometer(
  { name: 'max6675', title: 'MAX6675', maxHz: 4.3e6, modes: [0, 1] },
  () => thermometer,
);
