/**
 * Packs data, delays and select edges into as few ioctls as the kernel allows. This is the only
 * code that knows what cs_change means: "deselect after this transfer", except on an ioctl's last
 * transfer, where it means "stay selected" (drivers/spi/spi.c).
 */
import { tooLarge } from '../values/errors';
import { Budget, type Shape } from './budget';
import type { Action, Transfer, Wiring } from './plan';
import { NO_QUIRKS, type Quirks } from './quirks';

const MAX_KERNEL_DELAY_US = 65_535;
/** Bounds the time and memory that planning takes. Only many steps in tiny chunks get near it. */
const MAX_PLANNED_TRANSFERS = 2 ** 18;

export class Packer {
  readonly budget: Budget;
  private readonly quirks: Quirks;
  private actions: Action[] = [];
  private selected = false;
  /** The last ioctl left the kernel's select held. */
  private isHeld = false;
  private planned = 0;
  /** The ioctl being filled. */
  private transfers: Transfer[] = [];

  constructor(private readonly wiring: Wiring) {
    this.budget = new Budget(wiring);
    this.quirks = wiring.quirks ?? NO_QUIRKS;
  }

  /** Clocks bytes, selecting the chip first if need be. */
  data(length: number, shape: Shape): void {
    const { budget } = this;
    const capacity = budget.capacity(shape);
    // Data under one chip select gets one ioctl if it fits, so that no other process can come
    // between. A full ioctl must end here too, while its last transfer is still known to deselect.
    const needed = length <= capacity ? length : 1;
    if (!this.selected && needed > budget.roomLeft(shape)) this.flush();
    this.select();

    const first = Math.min(length, this.transfers.length > 0 ? budget.roomLeft(shape) : capacity);
    if (first > 0) this.add(first, shape);
    if (first === length) return;
    const whole = Math.ceil((length - first) / capacity) - 1;
    this.repeat(whole, () => this.add(capacity, shape));
    this.add(length - first - whole * capacity, shape);
  }

  /** Clocks `count` chunks of `length` bytes, and releases the chip after each. */
  pulses(count: number, length: number, shape: Shape): void {
    const emit = (chunks: number): void => {
      for (let left = chunks; left > 0; left--) {
        this.data(length, shape);
        this.deselect();
      }
    };
    const isAlone = this.wiring.selectLine ?? this.quirks.noReselect;
    const perIoctl = isAlone ? 1 : Math.max(1, this.budget.count(length, shape));
    // The first batch is spelled out, as it may start with the chip selected.
    const first = Math.min(count, perIoctl);
    emit(first);
    const batches = Math.floor((count - first) / perIoctl);
    if (batches > 0) this.repeat(batches, () => emit(perIoctl));
    emit(count - first - batches * perIoctl);
  }

  /** Clocks `count` chunks of `length` bytes, an ioctl each, and keeps the chip selected. */
  held(count: number, length: number, shape: Shape): void {
    this.data(length, shape);
    this.repeat(count - 1, () => this.data(length, shape));
  }

  deselect(): void {
    if (!this.selected) return;
    this.selected = false;
    const { selectLine } = this.wiring;
    const last = this.transfers.at(-1);
    if (selectLine) this.line(selectLine.handle, selectLine.idleLevel);
    else if (!last) this.release();
    else if (this.quirks.noReselect) this.flush();
    else last.csChange = true;
  }

  delay(us: number): void {
    const last = this.transfers.at(-1);
    // The kernel's own delay is the more exact, but runs only while the chip is selected.
    const inKernel = last && this.selected && !this.quirks.dropsDelays;
    if (inKernel && last.delayUs + us <= MAX_KERNEL_DELAY_US && this.budget.tryWait(us)) {
      last.delayUs += us;
    } else if (us > 0) {
      this.append({ kind: 'sleep', us });
    }
  }

  line(handle: number, level: number): void {
    this.append({ kind: 'line', handle, level });
  }

  finish(): Action[] {
    this.deselect();
    this.flush();
    return this.actions;
  }

  private select(): void {
    const { selectLine } = this.wiring;
    if (selectLine && !this.selected) this.line(selectLine.handle, 1 - selectLine.idleLevel);
    this.selected = true;
  }

  private release(): void {
    this.isHeld = false;
    this.actions.push({ kind: 'release' });
  }

  private add(length: number, shape: Shape): void {
    if (++this.planned > MAX_PLANNED_TRANSFERS) {
      throw tooLarge(
        'This transaction has too many steps to cut into such small chunks. Join steps together, or split it into several messages.',
      );
    }
    const { speedHz, bitsPerWord, lanes, sends, receives } = shape;
    this.budget.spend(length, shape);
    const transfer: Transfer = {
      length,
      speedHz,
      bitsPerWord,
      lanes,
      sends,
      receives,
      delayUs: 0,
      csChange: false,
    };
    if (shape.dropsReply) transfer.dropsReply = true;
    this.transfers.push(transfer);
  }

  private append(action: Action): void {
    this.flush();
    this.actions.push(action);
  }

  /** Starts a new ioctl, before and after. `body` must leave the select line as it found it. */
  private repeat(times: number, body: () => void): void {
    this.flush();
    if (times === 0) return;
    const outer = this.actions;
    this.actions = [];
    body();
    this.flush();
    outer.push({ kind: 'repeat', times, actions: this.actions });
    this.actions = outer;
  }

  private flush(): void {
    const { transfers } = this;
    const last = transfers.at(-1);
    if (!last) return;
    const endsHeldAlone = this.isHeld && !this.selected && transfers.length === 1;
    this.isHeld = last.csChange = this.selected && !this.wiring.selectLine;
    if (endsHeldAlone && this.quirks.loneTransferDeselects) this.endHeld(last);
    else this.actions.push({ kind: 'ioctl', transfers });
    this.transfers = [];
    this.budget.reset();
  }

  /**
   * Ends a held chip select: sends the last transfer as two, or else sends it held and then
   * releases.
   */
  private endHeld(only: Transfer): void {
    const length = this.budget.cutAt(only);
    if (length === undefined) {
      this.actions.push({ kind: 'ioctl', transfers: [{ ...only, csChange: true }] });
      return this.release();
    }
    const transfers = [
      { ...only, length, delayUs: 0 },
      { ...only, length: only.length - length },
    ];
    this.actions.push({ kind: 'ioctl', transfers });
  }
}
