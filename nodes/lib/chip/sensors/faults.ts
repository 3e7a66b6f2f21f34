/** The wording of what can be wrong with a sensor. */
import { noChip, SpiError } from '../../values/errors';
import { hexDigits } from '../../values/numbers';
import type { Check } from '../steps';
import type { Sensor } from './sensor';

const WIRING = 'Check its power, its wires and its chip select.';

export function spacedHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => hexDigits(byte, 2)).join(' ');
}

function comparison({ expect, mask }: Check, reply: Buffer): string {
  const bits = mask ? ` in the bits ${spacedHex(mask)}` : '';
  return `${spacedHex(reply)} where ${spacedHex(expect)} is expected${bits}`;
}

function isSilence(reply: Buffer): boolean {
  return [0x00, 0xff].some((idle) => reply.every((byte) => byte === idle));
}

export function wrongIdentity({ title, identify, lookalikes }: Sensor, reply: Buffer): SpiError {
  const cause = `its identity reads ${comparison(identify!, reply)}.`;
  if (isSilence(reply)) return noChip(`No ${title} answers: ${cause} ${WIRING}`);
  const other = lookalikes?.[spacedHex(reply)];
  const cure = other
    ? `That is a ${other}, whatever its board says. Change the Chip or the board.`
    : 'Check which chip it is, the mode and the speed.';
  return noChip(`This is not the ${title} that is set: ${cause} ${cure}`, 'wrong chip');
}

export function setUpRefused({ title, verify }: Sensor, reply: Buffer): SpiError {
  return noChip(
    `No ${title} took the set-up: it reads back ${comparison(verify!, reply)}. ${WIRING}`,
  );
}

export function setUpLost({ title }: Sensor): SpiError {
  return noChip(
    `The ${title} lost its set-up while it was being read, so those samples were dropped. Check its power, and that nothing else writes to it.`,
    'chip was reset',
  );
}

export function silent({ title }: Sensor, hasReadyLine: boolean): SpiError {
  const cure = hasReadyLine
    ? 'Check that the Ready line is wired to its DRDY pin, and that the Rate leaves time for a read.'
    : WIRING;
  return noChip(`The ${title} answers, but no samples come. ${cure}`, 'no samples');
}

export function inUse({ title }: Sensor): SpiError {
  return new SpiError(
    'EBUSY',
    `Another node is streaming from this ${title}, and a second reader would spoil its samples. Use that node's messages, or pause it with the payload false.`,
    'chip in use',
  );
}
