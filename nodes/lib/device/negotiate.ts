/** Finds out whether a controller does what a device's settings ask, without clocking a bit. */
import { toSpiError, unsupported } from '../values/errors';
import { barePlan, MODE, type Wiring } from '../plan/plan';
import { checkWordSize, trial } from '../plan/planner';
import { runPlan, type Port } from './port';
import type { Format } from '../plan/transaction';

export interface DeviceSettings extends Format {
  path: string;
  csHigh: boolean;
  noCs: boolean;
  threeWire: boolean;
  halfDuplex: boolean;
  loopback: boolean;
  realTime: boolean;
  csLine: string | undefined;
  maxMessageBytes: number | undefined;
}

interface Option {
  name: string;
  bits: number;
  cure: string;
}

async function accepts(port: Port, mode: number, bitsPerWord = 8): Promise<boolean> {
  try {
    await runPlan(port, barePlan(mode, [trial(bitsPerWord)]));
    return true;
  } catch (error) {
    if (toSpiError(error).code !== 'ENOTSUP') throw error;
    return false;
  }
}

function requiredOptions(settings: DeviceSettings): Option[] {
  const kernelSelects = settings.csLine === undefined;
  return [
    {
      name: '"Chip select is active high" (csHigh)',
      bits: settings.csHigh && kernelSelects ? MODE.CS_HIGH : 0,
      cure: 'Give the device a Select line, or untick it and set the polarity in the device tree.',
    },
    {
      name: `Mode ${settings.mode}`,
      bits: settings.mode,
      cure: 'Choose a mode that both it and the chip have, or another bus.',
    },
    {
      name: '"No chip select" (noCs)',
      bits: settings.noCs && kernelSelects ? MODE.NO_CS : 0,
      cure: 'Untick it and leave the chip-select pin unwired. A Select line works without it.',
    },
    {
      name: '"3-wire" (threeWire)',
      bits: settings.threeWire ? MODE.THREE_WIRE : 0,
      cure: 'Untick it, and join the data pin to MISO and, through a resistor, to MOSI.',
    },
    {
      name: '"Loop back" (loopback)',
      bits: settings.loopback ? MODE.LOOP : 0,
      cure: 'Untick it, and join MOSI to MISO with a jumper.',
    },
  ];
}

/** The mode in which a device is left: its chip deselected, and nothing odd for the next user. */
export function restingMode({ format, modeFlags }: Pick<Wiring, 'format' | 'modeFlags'>): number {
  return format.mode | (modeFlags & MODE.CS_HIGH);
}

export async function negotiate(port: Port, settings: DeviceSettings): Promise<Wiring> {
  const { path, speedHz, mode, bitsPerWord, lsbFirst, csLine } = settings;
  const refusal = (name: string, cure: string): Error =>
    unsupported(`The controller of ${path} refuses or ignores ${name}. ${cure}`);

  // Steps that can fail for a passing reason come first. A failed open is retried twice a second,
  // and each mode bit that the kernel refuses would add a line to its log.
  const idleLevel = settings.csHigh ? 0 : 1;
  const line = csLine === undefined ? undefined : await port.claimLine(csLine, 'select', idleLevel);

  // Options are tried one at a time, so that the error can name the one refused. A trial leaves the
  // device as it was, so a failure has nothing to undo.
  let bits = 0;
  for (const option of requiredOptions(settings)) {
    if (option.bits === 0) continue;
    bits |= option.bits;
    if (!(await accepts(port, bits))) throw refusal(option.name, option.cure);
  }
  checkWordSize(bitsPerWord, port.quirks);
  if (!(await accepts(port, bits, bitsPerWord))) {
    throw refusal(
      `Bits per word (bitsPerWord) ${bitsPerWord}`,
      'Use 8, and send each word as whole bytes.',
    );
  }
  // Without NO_CS the kernel's own pin toggles too, which does no harm while it is unwired.
  if (csLine !== undefined && (await accepts(port, bits | MODE.NO_CS))) bits |= MODE.NO_CS;
  const hardwareLsbFirst = lsbFirst && (await accepts(port, bits | MODE.LSB_FIRST));

  const format = { speedHz, mode, bitsPerWord, lsbFirst };
  const modeFlags = bits & ~(MODE.CPOL | MODE.CPHA);
  const resting = restingMode({ format, modeFlags });
  // This also releases a chip that a killed process left selected.
  await runPlan(port, barePlan(resting, [{ kind: 'release' }]));
  return {
    ...(await port.limits(resting)),
    quirks: port.quirks,
    maxMessageBytes: settings.maxMessageBytes ?? Infinity,
    format,
    modeFlags,
    hardwareLsbFirst,
    halfDuplex: settings.threeWire || settings.halfDuplex,
    selectLine: line && { ...line, idleLevel },
  };
}
