/** Write protection: how to see it, how to lift it, and how to tell the user so. */
import type { Link } from '../../lib/chip/link';
import type { Step } from '../../lib/plan/transaction';
import { READ_STATUS, READ_STATUS_2, UNLOCK_BLOCKS, WRITE_ENABLE, writeStatus } from './commands';
import { WRITE_LIMIT_MS, idleStatus, askByte } from './commands';
import { writeProtected } from './faults';
import { hex, type Geometry, type Range } from './geometry';

/** On flash, what these lock differs from part to part. */
export const BLOCK_PROTECT = 0x3c;
const QUAD_IN_STATUS = 0x40;
const QUAD_IN_STATUS_2 = 0x02;
/** Winbond's CMP, which turns "nothing is locked" into "everything is". */
const COMPLEMENT = 0x40;
const STATUS_WRITE_US = 60_000;

/** The commands, each after a write enable, that unprotect this chip and leave quad mode as it is. */
async function unprotecting(link: Link, { powerUpLock, quadBit }: Geometry): Promise<number[][]> {
  if (powerUpLock === 'blocks') return [[0x98]];
  if (quadBit === 'status') {
    return [[0x01, (await askByte(link, READ_STATUS)) & QUAD_IN_STATUS]];
  }
  // Only these are asked: on Macronix and ISSI, 35 leaves SPI for quad mode.
  const second = quadBit ? await askByte(link, READ_STATUS_2) : 0;
  const oneByte = [0x01, 0x00];
  if (second === 0xff || !(second & (QUAD_IN_STATUS_2 | COMPLEMENT))) return [oneByte];
  if (quadBit === 'config') return [[...oneByte, second]];
  // Some clear the second register after one byte, and others ignore a command with two.
  return [oneByte, [...oneByte, second & ~COMPLEMENT]];
}

/** The cure for write protection, as a sentence. */
export async function adviceFor(link: Link, geometry: Geometry): Promise<string> {
  const steps = (await unprotecting(link, geometry)).flatMap((bytes, at) => [
    ...(at > 0 ? [{ deselect: true }, { delayUs: STATUS_WRITE_US }] : []),
    { write: '06' },
    { deselect: true },
    { write: bytes.map((byte) => hex(byte, 2).slice(2)).join(' ') },
  ]);
  const tick = geometry.powerUpLock
    ? 'This chip locks itself at each power-up: tick "Lift the power-up lock". '
    : '';
  return `${tick}Tie its WP pin high, and unlock it by sending ${JSON.stringify(steps)} through an spi-xfer node.`;
}

/** These locks are volatile, so lifting one wears nothing and lasts until the power goes. */
export async function liftPowerUpLock(
  link: Link,
  geometry: Geometry,
  status: number,
): Promise<void> {
  let command: Step[];
  if (geometry.powerUpLock === 'blocks') command = UNLOCK_BLOCKS;
  else if (geometry.powerUpLock && status & BLOCK_PROTECT) command = writeStatus(0x00);
  else return;
  await link.send([...WRITE_ENABLE, ...command]);
  await idleStatus(link, WRITE_LIMIT_MS);
}

/** On EEPROM and FRAM, status bits 3 and 2 lock the top quarter, the top half or everything. */
export async function checkUnprotected(
  link: Link,
  geometry: Geometry,
  range: Range,
  status: number,
): Promise<void> {
  const from = geometry.sizeBytes * [1, 0.75, 0.5, 0][(status >> 2) & 3]!;
  if (range.address + range.length <= from) return;
  const evidence = `its status ${hex(status, 2)} locks all addresses from ${hex(from)}`;
  throw writeProtected(evidence, await adviceFor(link, geometry));
}
