/** What one ioctl may hold, and how much of that the one being filled has used. */
import { wordBytes } from '../values/words';
import { MAX_ALIGNMENT, type Transfer, type Wiring } from './plan';

/** With 512 the ioctl's size field wraps to 0, and the kernel sends nothing. */
const MAX_TRANSFERS = 511;
/** An ioctl cannot be interrupted, so one this long is the most that a stop has to wait for. */
const MAX_IOCTL_US = 4_000_000;

export type Shape = Omit<Transfer, 'length' | 'delayUs' | 'csChange'>;

function alignDown(length: number, unit: number): number {
  return length - (length % unit);
}

export function alignUp(length: number, unit: number): number {
  return alignDown(length + unit - 1, unit);
}

/** The `spidev.bufsiz` that holds a transfer of this length on every kernel. */
export function bufsizFor(length: number): number {
  return alignUp(length, MAX_ALIGNMENT);
}

function wireUs(length: number, { speedHz }: Shape): number {
  return (length * 8e6) / speedHz;
}

function takesReply({ receives, dropsReply }: Shape): boolean {
  return receives || dropsReply === true;
}

export class Budget {
  private transfers = 0;
  private txCharge = 0;
  private rxCharge = 0;
  private bytes = 0;
  private us = 0;

  constructor(private readonly wiring: Wiring) {}

  /** The most bytes that spidev takes at once, on any controller. Never less than one word. */
  perIoctl(shape: Shape): number {
    return Math.max(this.room(shape, 0, 0, 0), wordBytes(shape.bitsPerWord));
  }

  /** The longest transfer that an empty ioctl can hold. Never less than one word. */
  capacity(shape: Shape): number {
    return Math.min(this.perIoctl(shape), this.perTransfer(shape));
  }

  /** The longest transfer that this ioctl can still hold. */
  roomLeft(shape: Shape): number {
    if (this.transfers === MAX_TRANSFERS) return 0;
    const charge = Math.max(shape.sends ? this.txCharge : 0, takesReply(shape) ? this.rxCharge : 0);
    return Math.min(this.room(shape, charge, this.bytes, this.us), this.perTransfer(shape));
  }

  /** How many such transfers an empty ioctl holds. */
  count(length: number, shape: Shape): number {
    const { bufsiz, alignment, maxMessageBytes } = this.wiring;
    const fit = Math.min(
      MAX_TRANSFERS,
      bufsiz / alignUp(length, alignment),
      maxMessageBytes / length,
      MAX_IOCTL_US / wireUs(length, shape),
    );
    return Math.floor(fit);
  }

  /** Where an ioctl's only transfer can be cut in two that still fit, if anywhere. */
  cutAt({ length, bitsPerWord }: Transfer): number | undefined {
    const { bufsiz, alignment } = this.wiring;
    if (length > alignment) return alignment;
    const word = wordBytes(bitsPerWord);
    return length > word && bufsiz >= 2 * alignment ? word : undefined;
  }

  spend(length: number, shape: Shape): void {
    const charge = alignUp(length, this.wiring.alignment);
    if (shape.sends) this.txCharge += charge;
    if (takesReply(shape)) this.rxCharge += charge;
    this.transfers++;
    this.bytes += length;
    this.us += wireUs(length, shape);
  }

  /** Counts a delay, if the ioctl has the time for it. */
  tryWait(us: number): boolean {
    if (this.us + us > MAX_IOCTL_US) return false;
    this.us += us;
    return true;
  }

  reset(): void {
    this.transfers = this.txCharge = this.rxCharge = this.bytes = this.us = 0;
  }

  private perTransfer(shape: Shape): number {
    const { maxTransferBytes = Infinity, maxTransferUs = Infinity } = this.wiring.quirks ?? {};
    const most = Math.min(maxTransferBytes, maxTransferUs / wireUs(1, shape));
    const word = wordBytes(shape.bitsPerWord);
    return Math.max(Math.floor(most / word), 1) * word;
  }

  private room(shape: Shape, charge: number, bytes: number, us: number): number {
    const { bufsiz, alignment, maxMessageBytes } = this.wiring;
    const room = Math.min(
      alignDown(bufsiz - charge, alignment),
      maxMessageBytes - bytes,
      Math.floor((MAX_IOCTL_US - us) / wireUs(1, shape)),
    );
    return alignDown(Math.max(room, 0), wordBytes(shape.bitsPerWord));
  }
}
