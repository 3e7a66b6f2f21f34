/** Talks to whatever 25-series chip is there, by way of its status register. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link as ChipLink } from '../lib/chip/link';
import type { Format, Step } from '../lib/plan/transaction';
import { BUSY, READ_FLAG_STATUS, READ_STATUS, READY } from './commands';
import { noChip, stuckBusy } from './faults';

/** Datasheets allow a page up to 10 ms, and the erase of a sector about 6 s. */
export const WRITE_LIMIT_MS = 100;
export const ERASE_LIMIT_MS = 10_000;

export class Link {
  readonly format: Format;

  constructor(private readonly chip: ChipLink) {
    this.format = chip.format;
  }

  /** Runs commands in one transaction, and gives all that they read. */
  async send(...commands: Step[][]): Promise<Buffer> {
    return this.chip.send(commands.flat());
  }

  /** Gives the status once the chip is not busy. The bus is free between polls. */
  async idleStatus(limitMs: number, pollsFlagStatus = false): Promise<number> {
    const start = performance.now();
    for (;;) {
      // Taken before the poll, so that a stalled event loop cannot pass for a stalled chip.
      const waitedMs = performance.now() - start;
      const status = (await this.send(READ_STATUS)).readUint8();
      if (!(status & BUSY) && (!pollsFlagStatus || (await this.isFlaggedReady()))) return status;
      // Atmel's EEPROMs also read all ones, but only while they write.
      if (status === 0xff && waitedMs > WRITE_LIMIT_MS) throw noChip(status);
      if (waitedMs > limitMs) throw stuckBusy(status, limitMs);
      await sleep(Math.ceil(waitedMs / 16));
    }
  }

  private async isFlaggedReady(): Promise<boolean> {
    return ((await this.send(READ_FLAG_STATUS)).readUint8() & READY) !== 0;
  }
}
