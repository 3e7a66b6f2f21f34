/** One MCP23S17 or MCP23S08. Every look at it also checks that it is still set up. */
import { chipFormat, type Step, type Transaction } from '../../lib/plan/transaction';
import type { Change } from '../change';
import type { Group } from '../group';
import { Bank } from './bank';
import { absent, deafLine, forgetful, wasReset } from './faults';
import { Interrupts } from './interrupts';
import { RATING, type Protocol, type Registers } from './registers';
import { isSetUpFor, levelsOf, maskOf, merge, setUpSteps } from './set-up';
import { wantedLatch, wantsInterrupts } from './set-up';

const PORTS = [0x00ff, 0xff00];

function transactionOf({ context }: Group, steps: Step[]): Transaction {
  return { steps, format: chipFormat(context.client.device.settings, RATING) };
}

async function run(asker: Group, steps: Step[]): Promise<Buffer> {
  return (await asker.context.client.send(transactionOf(asker, steps), 'express')).bytes;
}

export class Expander extends Bank {
  /** The groups whose pins the chip has been set up for. */
  private readonly served = new WeakSet<Group>();
  private readonly interrupts = new Interrupts((bytes) => this.onInterrupt(bytes));
  /** As last seen or written. After a failed write, the chip may hold either of two. */
  private latch: { bits: number; isSure: boolean } | undefined;
  private inputs = { gpio: 0, intcap: 0 };

  constructor(private readonly protocol: Protocol) {
    super();
  }

  async serve(asker: Group, change?: Change): Promise<void> {
    const { reads } = this.interrupts;
    try {
      // The check may set a chip up again, which must not restart what is being switched off.
      if (asker.hasBegun) change?.retreat();
      let found = await this.check(asker, !change);
      change?.apply();
      if (change || wantedLatch(found.olat, this.groups) !== found.olat) {
        await this.drive(asker, found.olat);
        found = await this.check(asker, true);
      }
      if (this.interrupts.owner && found.intf !== 0) await this.awaitInterrupt(asker, reads);
    } catch (error) {
      change?.retreat();
      // A chip whose answers do not arrive may still hear, and "off" must reach it.
      if (change && this.latch) await this.drive(asker, this.latch.bits).catch(() => {});
      if (this.latch) this.latch.isSure = false;
      for (const group of this.groups) group.forget();
      throw error;
    }
    for (const group of this.groups) group.confirm(levelsOf(this.inputs.gpio));
    const listener = [...this.groups].find(wantsInterrupts);
    if (!listener || this.interrupts.owner) return;
    await this.interrupts.start(listener, transactionOf(listener, this.protocol.read(true)));
  }

  override async release(group: Group): Promise<void> {
    if (this.interrupts.owner === group) this.interrupts.finish();
    if (!wantsInterrupts(group) || !this.served.has(group)) return;
    const heir = [...this.groups].find(wantsInterrupts);
    if (heir) return heir.look();
    // Nobody would answer its INT pin, which would then hold a line that other chips share.
    await run(group, [...this.protocol.write('gpinten', 0), ...this.protocol.read(true)]);
  }

  private async read(asker: Group, inputs: boolean): Promise<Registers> {
    return this.protocol.decode(await run(asker, this.protocol.read(inputs)));
  }

  private async drive(asker: Group, latch: number): Promise<void> {
    const bits = wantedLatch(latch, this.groups);
    await run(asker, this.protocol.write('olat', bits));
    this.latch = { bits, isSure: true };
  }

  /** While interrupts are served, only they read the inputs, which keeps the changes in order. */
  private async check(asker: Group, wantsInputs: boolean): Promise<Registers> {
    const inputs = wantsInputs && !this.interrupts.owner;
    const found = await this.read(asker, inputs);
    const isSound = (group: Group): boolean => this.isIntact(group, found);
    if (![...this.groups].every(isSound)) return this.setUp(asker);
    if (inputs) this.take(found);
    this.latch = { bits: found.olat, isSure: true };
    return found;
  }

  private isIntact(group: Group, found: Registers): boolean {
    const strayed = this.latch?.isSure ? found.olat ^ this.latch.bits : 0;
    const isSetUp = this.served.has(group) && isSetUpFor(group, found, this.protocol);
    return isSetUp && (strayed & maskOf(group.outputs)) === 0;
  }

  /** A neighbour that was reset may have answered too, so the chip is asked again before it is judged. */
  private async setUp(asker: Group): Promise<Registers> {
    const { protocol } = this;
    const groups = [...this.groups];
    this.interrupts.finish();
    for (const address of protocol.firstAddresses) {
      const question = protocol.askIfBanked(address);
      const first = question ? protocol.unbank(address, await run(asker, question)) : [];
      await run(asker, [...first, ...protocol.enableAddress(address)]);
    }
    const found = await this.read(asker, true);
    if (found.iocon !== protocol.iocon) throw absent(asker);

    const driven = levelsOf(found.defval === protocol.mark ? ~found.iodir : 0);
    for (const group of groups) {
      group.begin((at) => (driven(at) ? levelsOf(found.olat)(at) : undefined));
      if (this.isIntact(group, found) || !this.served.delete(group)) continue;
      group.forget();
      group.context.background.fail(wasReset(group));
    }
    this.take(found);
    await run(asker, setUpSteps(groups, found, protocol));

    const now = await this.read(asker, true);
    const isKept = groups.every((group) => isSetUpFor(group, now, protocol));
    if (!isKept || wantedLatch(now.olat, groups) !== now.olat) throw forgetful(asker);
    this.take(now);
    for (const group of groups) this.served.add(group);
    this.latch = { bits: now.olat, isSure: true };
    return now;
  }

  /** Passes on what a port captured when it first changed, which may be a pulse that is over. */
  private take({ intf, intcap, gpio }: Registers): void {
    // A capture that falls between the bytes of INTF and INTCAP shows only as a change of INTCAP.
    const news = intf | (intcap ^ this.inputs.intcap);
    const ports = PORTS.reduce((all, port) => all | (news & port && port), 0);
    const captured = levelsOf(merge(this.inputs.gpio, ports, intcap));
    this.inputs = { gpio, intcap };
    if (ports === 0) return;
    for (const group of this.groups) if (this.served.has(group)) group.sample(captured);
  }

  private onInterrupt(bytes: Buffer): void {
    const found = this.protocol.decode(bytes);
    const groups = [...this.groups].filter((group) => this.served.has(group));
    if (!groups.every((group) => isSetUpFor(group, found, this.protocol))) {
      // That read has cleared the interrupt, so the look must fetch the inputs itself.
      this.interrupts.stop();
      return groups[0]?.look();
    }
    this.take(found);
    for (const group of groups) group.sample(levelsOf(found.gpio));
  }

  private async awaitInterrupt(asker: Group, reads: number): Promise<void> {
    const { owner } = this.interrupts;
    const isWaiting = async (): Promise<boolean> => (await this.read(asker, false)).intf !== 0;
    if (!(await this.interrupts.isDeaf(reads, isWaiting))) return;
    owner?.context.warn('deaf', deafLine(owner));
    this.interrupts.stop();
    await this.check(asker, true);
  }
}
