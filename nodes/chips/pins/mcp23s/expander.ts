/** One MCP23S17 or MCP23S08. Every read of it also checks that it is still set up. */
import type { Block } from '../../../lib/device/stream-request';
import type { Step } from '../../../lib/plan/transaction';
import { chipFault, noChip, type SpiError } from '../../../lib/values/errors';
import { PinDriver, type Change, type InputRead, type PinUser } from '../pin-chip';
import { enableAddress } from './identify';
import { Interrupts } from './interrupts';
import type { Protocol, Registers } from './registers';
import { isSetUpFor, levelsOf, maskOf, setUpSteps, wantedLatch, wantsInterrupts } from './set-up';

export class Expander extends PinDriver {
  /** The chip is read back at each `sync`, so this holds even after the device has reopened. */
  private readonly setUpFor = new WeakSet<PinUser>();
  private readonly interrupts = new Interrupts((block) => this.onInterrupt(block));
  /** OLAT, as last read or written. After a failure it is unsure, as a write may have been lost. */
  private latch: { bits: number; isSure: boolean } | undefined;
  private inputs = { gpio: 0, intcap: 0 };
  /** The last poll, which is kept for the `confirm` that ends its `sync`. */
  private polled: InputRead | undefined;
  private askedAtMs = 0;

  constructor(private readonly protocol: Protocol) {
    super();
  }

  async sync(caller: PinUser, change?: Change): Promise<void> {
    const { reads } = this.interrupts;
    try {
      // The check may set a chip up again, which must not restart what is being switched off.
      if (caller.hasBegun) change?.applyOnlySafe();
      let found = await this.check(caller, !change);
      change?.apply();
      if (change || wantedLatch(found.olat, this.users) !== found.olat) {
        await this.drive(caller, found.olat);
        found = await this.check(caller, true);
      }
      if (this.interrupts.owner && found.intf !== 0) await this.checkReadyLine(caller, reads);
    } catch (error) {
      change?.applyOnlySafe();
      // A chip whose answers do not arrive may still hear, and "off" must reach it.
      if (change && this.latch) await this.drive(caller, this.latch.bits).catch(() => {});
      if (this.latch) this.latch.isSure = false;
      this.polled = undefined;
      for (const user of this.users) {
        user.forget();
        user.missInputs();
      }
      throw error;
    }
    const read = this.polled ?? this.watchedInputs();
    this.polled = undefined;
    for (const user of this.users) user.confirm(read);
    const listener = [...this.users].find(wantsInterrupts);
    if (!listener || this.interrupts.owner) return;
    await this.interrupts.start(listener, this.protocol.read(true));
  }

  override blindWrite(levels: Map<number, boolean>): Step[] {
    if (!this.latch) return [];
    let { bits } = this.latch;
    for (const [index, isHigh] of levels)
      bits = isHigh ? bits | (1 << index) : bits & ~(1 << index);
    return this.protocol.write('olat', bits);
  }

  override async onRelease(user: PinUser): Promise<void> {
    if (this.interrupts.owner === user) this.interrupts.finish();
    if (user.inputs.length === 0 || !this.setUpFor.has(user)) return;
    const readers = [...this.users].filter(({ inputs }) => inputs.length > 0);
    if (readers.length > 0) return readers.find(wantsInterrupts)?.poll();
    // With no latch, the chip has turned out to be of another kind.
    if (!this.latch) return;
    // Nobody would answer its INT pin, which would then hold a line that other chips share.
    await user.link.send([...this.protocol.write('gpinten', 0), ...this.protocol.read(true)]);
  }

  private async read(caller: PinUser, inputs: boolean): Promise<Registers> {
    this.askedAtMs = performance.now();
    return this.protocol.decode(await caller.link.send(this.protocol.read(inputs)));
  }

  private async drive(caller: PinUser, latch: number): Promise<void> {
    const bits = wantedLatch(latch, this.users);
    await caller.link.send(this.protocol.write('olat', bits));
    this.latch = { bits, isSure: true };
  }

  /**
   * Reads the chip, and sets it up if need be. While the ready line is watched, only its stream reads
   * the inputs, which keeps their changes in order.
   */
  private async check(caller: PinUser, wantsInputs: boolean): Promise<Registers> {
    const inputs = wantsInputs && !this.interrupts.owner;
    const found = await this.read(caller, inputs);
    if (inputs) this.takePoll(found);
    if (![...this.users].every((user) => this.isIntact(user, found))) return this.setUp(caller);
    this.latch = { bits: found.olat, isSure: true };
    return found;
  }

  private isIntact(user: PinUser, found: Registers): boolean {
    const changedBits = this.latch?.isSure ? found.olat ^ this.latch.bits : 0;
    const isSetUp = this.setUpFor.has(user) && isSetUpFor(user, found, this.protocol);
    return isSetUp && (changedBits & maskOf(user.outputs)) === 0;
  }

  /**
   * A neighbour that was reset answers to this chip's address too, and garbles its replies. So
   * addresses are enabled first, and only a fresh read decides whether this chip was reset.
   */
  private async setUp(caller: PinUser): Promise<Registers> {
    const { protocol } = this;
    const users = [...this.users];
    this.interrupts.finish();
    await this.enableAddresses(caller);
    const found = await this.read(caller, true);
    if (found.iocon !== protocol.iocon) throw absent(caller);

    const driven = levelsOf(found.defval === protocol.mark ? ~found.iodir : 0);
    for (const user of users) {
      user.begin((at) => (driven(at) ? levelsOf(found.olat)(at) : undefined));
      if (this.isIntact(user, found) || !this.setUpFor.delete(user)) continue;
      user.forget();
      user.missInputs();
      user.noteReset();
      user.background.fail(wasReset(user));
    }
    this.takePoll(found);
    await caller.link.send(setUpSteps(users, found, protocol));

    const now = await this.read(caller, true);
    const isKept = users.every((user) => isSetUpFor(user, now, protocol));
    if (!isKept || wantedLatch(now.olat, users) !== now.olat) {
      // A coil that has just been switched on again may have reset it again.
      for (const user of users) user.noteReset();
      throw settingsNotKept(caller);
    }
    // A node that starts must not get a read from before its pull-ups were on.
    this.passPollOn();
    for (const user of users) this.setUpFor.add(user);
    this.takePoll(now);
    this.latch = { bits: now.olat, isSure: true };
    return now;
  }

  /** Must come before any write to IODIR, which a neighbour without HAEN would take too. */
  private async enableAddresses(caller: PinUser): Promise<void> {
    const { protocol } = this;
    let error: SpiError | undefined;
    for (const address of protocol.firstAddresses) {
      const { isEnabled, other } = await enableAddress(caller.link, protocol, address);
      if (other) error = otherChip(caller, other, address);
      if (address !== protocol.address || isEnabled) continue;
      // Our latch's address is another register there, so not even "off" may be written.
      if (other) this.latch = undefined;
      throw error ?? absent(caller);
    }
  }

  private get usersSetUp(): PinUser[] {
    return [...this.users].filter((user) => this.setUpFor.has(user));
  }

  /** A chip that was reset, or whose reply a neighbour has garbled, says nothing of its inputs. */
  private isSound(found: Registers): boolean {
    return this.usersSetUp.every((user) => isSetUpFor(user, found, this.protocol));
  }

  /** With what a port captured when it first changed, which may be a pulse that is over. */
  private inputsOf({ gpinten, intf, intcap, gpio }: Registers, atMs: number): InputRead {
    // A capture that falls between the bytes of INTF and INTCAP shows only as a change of INTCAP.
    // One that falls just after them holds only what the last read's GPIO has told already.
    const [changed, untold] = [intcap ^ this.inputs.intcap, (intcap ^ this.inputs.gpio) & gpinten];
    const hasCaptured = (port: number): boolean =>
      (intf & port) !== 0 || ((changed & port) !== 0 && (untold & port) !== 0);
    this.inputs = { gpio, intcap };
    const latched = (index: number): boolean | undefined =>
      hasCaptured(index < 8 ? 0x00ff : 0xff00) ? levelsOf(intcap)(index) : undefined;
    return { levels: levelsOf(gpio), latched, atMs };
  }

  private takePoll(found: Registers): void {
    this.passPollOn();
    if (!this.isSound(found)) return this.missInputs();
    this.polled = { ...this.inputsOf(found, performance.now()), askedAtMs: this.askedAtMs };
  }

  private passPollOn(): void {
    const { polled } = this;
    this.polled = undefined;
    if (polled) for (const user of this.usersSetUp) user.sample(polled);
  }

  private missInputs(): void {
    for (const user of this.users) user.missInputs();
  }

  /** The inputs are as the ready line's last read found them. */
  private watchedInputs(): InputRead {
    const atMs = performance.now();
    this.interrupts.flush();
    return { levels: levelsOf(this.inputs.gpio), atMs, isWatched: true };
  }

  private onInterrupt({ bytes, atMs, sampling }: Block): void {
    const found = this.protocol.decode(bytes);
    const isSound = this.isSound(found);
    if (!isSound || sampling.lost > 0) this.missInputs();
    if (!isSound) {
      // That read has cleared the interrupt, so the poll must fetch the inputs itself.
      this.interrupts.stop();
      return this.usersSetUp[0]?.poll();
    }
    const read = { ...this.inputsOf(found, atMs), isWatched: true };
    for (const user of this.usersSetUp) user.sample(read);
  }

  /** The chip has an interrupt waiting. If the ready line brings no read for it, it is not wired. */
  private async checkReadyLine(caller: PinUser, reads: number): Promise<void> {
    const { owner } = this.interrupts;
    if (await this.interrupts.readsAgain(reads)) return;
    const { intf } = await this.read(caller, false);
    if (intf === 0 || reads !== this.interrupts.reads) return;
    owner?.warn('deaf', silentLine(owner));
    this.interrupts.stop();
    await this.check(caller, true);
  }
}

function nameChip({ chip, settings }: PinUser): string {
  return `${chip.title} at address ${settings.address}`;
}

function absent(user: PinUser): SpiError {
  return noChip(
    `No ${nameChip(user)} answers on ${user.link.client.device.settings.path}. Check its power, MISO and select, that its RESET pin is tied high, that Chip is the right one, and that Address matches its address pins.`,
  );
}

function otherChip(user: PinUser, title: string, address: number): SpiError {
  return noChip(
    `An ${title} answers at address ${address} on ${user.link.client.device.settings.path}, and no ${nameChip(user)}. Its pins were left alone. Set Chip to ${title}, or check the Device.`,
  );
}

function wasReset(user: PinUser): SpiError {
  return chipFault(
    `The ${nameChip(user)} had lost its settings, so its outputs may have been off. It is being set up again. Check its supply and its RESET pin, and that no other program writes to it.`,
    'chip was reset',
  );
}

function settingsNotKept(user: PinUser): SpiError {
  return chipFault(
    `The ${nameChip(user)} does not keep its settings. Check that Chip is the right one, lower the device's Speed, and shorten the wires.`,
    'settings not kept',
  );
}

function silentLine(user: PinUser): string {
  return `An input of the ${nameChip(user)} changed, but its Ready line, ${user.settings.readyLine}, did not tell, so changes are seen late. Wire it to the chip's INT pin, or empty it and set Poll inputs.`;
}
