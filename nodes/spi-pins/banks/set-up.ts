/** What an expander's registers must hold for some nodes' pins. Other pins are left as they are. */
import type { Step } from '../../lib/plan/transaction';
import type { Group } from '../group';
import type { Levels, Pin } from '../pin';
import type { Protocol, Registers } from './registers';

/** A pull-up of 100 kΩ charges some metres of cable in this time. */
const SETTLE_US = 500;

export function maskOf(pins: Pin[], test: (pin: Pin) => boolean = (): boolean => true): number {
  return pins.filter(test).reduce((mask, { index }) => mask | (1 << index), 0);
}

export function levelsOf(bits: number): Levels {
  return (index: number): boolean => ((bits >> index) & 1) === 1;
}

export function merge(bits: number, mask: number, others: number): number {
  return (bits & ~mask) | (others & mask);
}

export function wantedLatch(latch: number, groups: Iterable<Group>): number {
  for (const group of groups) {
    const high = maskOf(group.outputs, (pin) => group.levelOf(pin));
    latch = merge(latch, maskOf(group.outputs), high);
  }
  return latch;
}

const pullUpsOf = (inputs: Pin[]): number => maskOf(inputs, ({ pullUp }) => pullUp);

export function isSetUpFor(group: Group, found: Registers, protocol: Protocol): boolean {
  const [inputs, outputs] = [maskOf(group.inputs), maskOf(group.outputs)];
  return (
    found.iocon === protocol.iocon &&
    found.defval === protocol.mark &&
    (found.iodir & (inputs | outputs)) === inputs &&
    (found.gppu & inputs) === pullUpsOf(group.inputs) &&
    ((found.ipol | found.intcon) & inputs) === 0 &&
    (!wantsInterrupts(group) || (found.gpinten & inputs) === inputs)
  );
}

export function wantsInterrupts({ inputs, context }: Group): boolean {
  return context.settings.readyLine !== undefined && inputs.length > 0;
}

/** The latch is written before the direction, so that a pin is never driven to any other level. */
export function setUpSteps(groups: Group[], found: Registers, protocol: Protocol): Step[] {
  const inputPins = groups.flatMap((group) => group.inputs);
  const inputs = maskOf(inputPins);
  const outputs = maskOf(groups.flatMap((group) => group.outputs));
  return [
    ...protocol.write('olat', wantedLatch(found.olat, groups)),
    ...protocol.write('gppu', merge(found.gppu, inputs, pullUpsOf(inputPins))),
    ...protocol.write('ipol', found.ipol & ~inputs),
    ...protocol.write('intcon', 0),
    ...protocol.write('iodir', (found.iodir | inputs) & ~outputs),
    { delayUs: SETTLE_US },
    ...protocol.write('gpinten', groups.some(wantsInterrupts) ? inputs : 0),
    ...protocol.write('defval', protocol.mark),
  ];
}
