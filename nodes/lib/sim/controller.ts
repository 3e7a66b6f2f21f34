/** A simulated SPI controller: does what the kernel and the bus thread do with a plan's actions. */
import { channel } from 'node:diagnostics_channel';
import { SpiError } from '../values/errors';
import { alignUp } from '../plan/budget';
import { DEFAULT_LIMITS, MODE, type Action, type Plan, type Transfer } from '../plan/plan';
import type { LineRole } from '../device/port';
import type { ChipModel } from './chip-model';
import { ReadyPin } from './ready-pin';

/** Carries the wire log, in the format of test/rig, to whoever subscribes. */
const wireLog = channel('spidev:simulated-wire');

/** The kernel's pause for a cs_change within an ioctl. */
const CS_CHANGE_US = 10;

interface Round {
  plan: Plan;
  tx: number;
  rx: Uint8Array;
}

function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

/** What one round of these actions receives. */
export function receivedLength(actions: Action[]): number {
  return actions.reduce((sum, action) => {
    if (action.kind === 'repeat') return sum + action.times * receivedLength(action.actions);
    if (action.kind !== 'ioctl') return sum;
    return action.transfers.reduce(
      (total, { length, receives }) => total + (receives ? length : 0),
      sum,
    );
  }, 0);
}

export class Controller {
  /** Simulated time, in microseconds. It passes only on the wire; the port keeps it near real time. */
  clockUs = 0;
  readonly lines = new Map<number, LineRole>();
  readonly pin: ReadyPin;
  private selected = false;

  constructor(
    private readonly name: string,
    private readonly chip: ChipModel,
  ) {
    this.pin = new ReadyPin(chip);
  }

  /** Runs one round, pausing after each action. Returns the part of `rx` that is still to fill. */
  *run(plan: Plan, rx: Uint8Array): Generator<void, Uint8Array> {
    const round = { plan, tx: 0, rx };
    yield* this.perform(plan.actions, round);
    return round.rx;
  }

  setSelected(selected: boolean): void {
    if (selected === this.selected) return;
    this.selected = selected;
    this.log(() => ({ event: 'line', line: 0, level: Number(!selected) }));
    this.pin.follow(this.clockUs);
    if (selected) this.chip.select?.(this.clockUs);
    else this.chip.deselect?.(this.clockUs);
    this.pin.follow(this.clockUs);
  }

  private *perform(actions: Action[], round: Round): Generator<void> {
    for (const action of actions) {
      switch (action.kind) {
        case 'ioctl':
          this.message(action.transfers, round);
          break;
        case 'sleep':
          this.clockUs += action.us;
          break;
        case 'line':
          this.setLine(action.handle, action.level, round.plan);
          break;
        case 'release':
        case 'trial':
          this.setSelected(false);
          break;
        case 'repeat':
          for (let left = action.times; left > 0; left--)
            yield* this.perform(action.actions, round);
          break;
      }
      yield;
    }
  }

  private setLine(handle: number, level: number, { selectLine }: Plan): void {
    const role = this.lines.get(handle);
    if (role === undefined) throw new SpiError('EBADF', 'The line is not claimed.');
    if (handle === selectLine?.handle) this.setSelected(level !== selectLine.idleLevel);
    else this.chip.setLine?.(role, level, this.clockUs);
  }

  private message(transfers: Transfer[], round: Round): void {
    checkCharge(transfers);
    this.log(() => ({ event: 'message' }));
    const kernelSelects = !round.plan.selectLine;
    transfers.forEach((transfer, index) => {
      const isLast = index === transfers.length - 1;
      if (kernelSelects) this.setSelected(true);
      this.transfer(transfer, round);
      if (kernelSelects && transfer.csChange !== isLast) this.setSelected(false);
      if (transfer.csChange && !isLast) this.clockUs += CS_CHANGE_US;
    });
  }

  private transfer(transfer: Transfer, round: Round): void {
    const { length, speedHz, sends, receives } = transfer;
    const { mode, tx } = round.plan;
    const mosi = sends ? tx.subarray(round.tx, (round.tx += length)) : new Uint8Array(length);
    const miso = (receives ? round.rx.subarray(0, length) : new Uint8Array(length)).fill(0xff);
    if (receives) round.rx = round.rx.subarray(length);

    const clocking = { speedHz, mode: mode & (MODE.CPOL | MODE.CPHA), atUs: this.clockUs };
    this.pin.follow(this.clockUs);
    if (this.selected) this.chip.exchange(mosi, miso, { ...clocking, isWriteOnly: !receives });
    this.pin.follow(this.clockUs);
    if (mode & MODE.LOOP) miso.set(mosi);
    this.log(() => ({
      event: 'transfer',
      hz: speedHz,
      mode,
      bits: transfer.bitsPerWord,
      length,
      selected: this.selected ? [0] : [],
      tx: sends ? hex(mosi) : undefined,
      rx: receives ? hex(miso) : undefined,
    }));
    this.clockUs += (length * 8e6) / speedHz / transfer.lanes + transfer.delayUs;
  }

  private log(event: () => object): void {
    if (!wireLog.hasSubscribers) return;
    wireLog.publish({ ns: Math.round(this.clockUs * 1000), device: this.name, ...event() });
  }
}

function checkCharge(transfers: Transfer[]): void {
  const { bufsiz, alignment } = DEFAULT_LIMITS;
  let tx = 0;
  let rx = 0;
  for (const { length, sends, receives } of transfers) {
    if (sends) tx += alignUp(length, alignment);
    if (receives) rx += alignUp(length, alignment);
  }
  if (Math.max(tx, rx) > bufsiz) throw new SpiError('EMSGSIZE', 'The message exceeds bufsiz.');
}
