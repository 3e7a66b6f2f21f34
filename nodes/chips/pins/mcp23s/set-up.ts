/** What an expander's registers must hold for some nodes' pins. Other pins are left as they are. */
import type { Step } from '../../../lib/plan/transaction';
import type { ChipPin, Levels, PinUser } from '../pin-chip';
import type { Protocol, Registers } from './registers';

/** A pull-up of 100 kΩ charges some metres of cable in this time. */
const SETTLE_US = 500;

export function maskOf(pins: readonly ChipPin[]): number {
  return pins.reduce((mask, { index }) => mask | (1 << index), 0);
}

export function levelsOf(bits: number): Levels {
  return (index) => ((bits >> index) & 1) === 1;
}

/** `bits`, with those under the mask taken from `others`. */
export function merge(bits: number, mask: number, others: number): number {
  return (bits & ~mask) | (others & mask);
}

export function wantedLatch(latch: number, users: Iterable<PinUser>): number {
  for (const user of users) {
    for (const [index, isHigh] of user.wantedLevels()) {
      latch = merge(latch, 1 << index, Number(isHigh) << index);
    }
  }
  return latch;
}

const pullUpsOf = (inputs: readonly ChipPin[]): number =>
  maskOf(inputs.filter(({ pullUp }) => pullUp));

export function isSetUpFor(user: PinUser, found: Registers, protocol: Protocol): boolean {
  const [inputs, outputs] = [maskOf(user.inputs), maskOf(user.outputs)];
  return (
    found.iocon === protocol.iocon &&
    found.defval === protocol.mark &&
    (found.iodir & (inputs | outputs)) === inputs &&
    (found.gppu & inputs) === pullUpsOf(user.inputs) &&
    ((found.ipol | found.intcon) & inputs) === 0 &&
    (found.gpinten & inputs) === inputs
  );
}

export function wantsInterrupts({ inputs, settings }: PinUser): boolean {
  return settings.readyLine !== undefined && inputs.length > 0;
}

/** The latch is written before the direction, so that a pin is never driven to any other level. */
export function setUpSteps(users: PinUser[], found: Registers, protocol: Protocol): Step[] {
  const inputPins = users.flatMap((user) => user.inputs);
  const inputs = maskOf(inputPins);
  const outputs = maskOf(users.flatMap((user) => user.outputs));
  return [
    ...protocol.write('olat', wantedLatch(found.olat, users)),
    ...protocol.write('gppu', merge(found.gppu, inputs, pullUpsOf(inputPins))),
    ...protocol.write('ipol', found.ipol & ~inputs),
    ...protocol.write('intcon', 0),
    ...protocol.write('iodir', (found.iodir | inputs) & ~outputs),
    { delayUs: SETTLE_US },
    // Also without a ready line, as the interrupt's latch keeps a pulse until the next poll.
    ...protocol.write('gpinten', inputs),
    ...protocol.write('defval', protocol.mark),
  ];
}
