/** Finds GPIO lines by name. The kernel has no such look-up, so the chips are scanned. */
import { badConfig, show, SpiError, unsupported } from '../values/errors';
import type { LineRole } from '../device/port';
import type { Line } from '../plan/transaction';
import { loadAddon } from './addon';
import { errnoName } from './bus';
import { diagnose } from './diagnose';
import { namesIn } from './discovery';
import { isMiso, isReserved, matchLine, nearestLine } from './gpio-lines';
import type { FoundLine, GpioChip } from './gpio-lines';

export type { GpioChip };

export async function listChips(): Promise<GpioChip[]> {
  const chips: GpioChip[] = [];
  for (const name of await namesIn('/dev', /^gpiochip\d+$/)) {
    const path = `/dev/${name}`;
    const { errno, label, lines } = await loadAddon().describeChip(path);
    chips.push({ name, path, label, lines, error: errno ? errnoName(errno) : undefined });
  }
  return chips;
}

export async function findLine(text: string, role?: LineRole): Promise<FoundLine> {
  const chips = await listChips();
  const found = matchLine(text, chips);
  if (found && isReserved(found, role)) {
    throw badConfig(
      `${show(text)} is one of SPI0's own pins, and would be lost to it until a reboot. Choose another GPIO line.`,
    );
  }
  if (found) return found;

  for (const { error, path } of chips) {
    if (error)
      throw await diagnose(new SpiError(error, 'GPIO lines need Linux 5.10 or later.'), path);
  }
  throw new SpiError(
    'SPI_BAD_CONFIG',
    `There is no GPIO line ${show(text)}. ${suggestLine(text, chips)}`,
    'no such line',
  );
}

function suggestLine(text: string, chips: GpioChip[]): string {
  if (chips.length === 0) {
    return 'This computer has no /dev/gpiochip devices. A container needs --device for them.';
  }
  const meant = nearestLine(text, chips);
  if (meant) return `Did you mean ${meant}?`;
  const known = chips.map(({ name, label, lines }) => `${name} (${label}, ${lines.length} lines)`);
  return `Give a line's name, or CHIP:NUMBER with one of ${known.join(', ')}.`;
}

const MISO_LOST =
  "GPIO9 is SPI0's MISO. As the D/C line it is lost to SPI0 until a reboot, so no chip on that bus can be read. Put such chips on another bus, or move D/C to another GPIO.";

export function claimedLine(found: FoundLine, handle: number): Line {
  const id = `${found.chip.label}:${found.offset}`;
  return isMiso(found) ? { id, handle, warning: MISO_LOST } : { id, handle };
}

export async function explainClaim(
  error: SpiError,
  text: string,
  line: FoundLine,
  role: LineRole,
): Promise<SpiError> {
  // The kernel's answer for a line without an interrupt (edge_detector_setup in gpiolib-cdev.c).
  if (role === 'ready' && error.code === 'ENXIO') {
    return unsupported(
      `GPIO line ${text} has no interrupt, and so cannot be a ready line. Choose another line.`,
    );
  }
  if (error.code !== 'EBUSY') return diagnose(error, line.chip.path);
  const holder = line.chip.lines[line.offset]?.consumer;
  const cure =
    role === 'ready' && holder === 'node-red spi ready'
      ? 'Nodes can share a ready line only on one SPI bus, and with the same edge.'
      : 'Choose another line, or stop what holds it.';
  return new SpiError(
    'EBUSY',
    `GPIO line ${text} is held by ${holder ? show(holder) : 'another program or driver'}. ${cure}`,
  );
}
