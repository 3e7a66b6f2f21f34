/** Reads, page writes and erases on a chip of known geometry. Each notices a missing chip. */
import type { Link } from '../../lib/chip/link';
import { toSpiError, type SpiError } from '../../lib/values/errors';
import { asSeries, eraseCommand, readData, writeData, READ_STATUS } from './commands';
import { WRITE_DISABLE, WRITE_ENABLE, WRITE_ENABLED, ERASE_LIMIT_MS } from './commands';
import { WRITE_LIMIT_MS, idleStatus, askByte } from './commands';
import type { Changes } from './commands';
import { noChip, notStored, stuckBusy, unsteady, writeProtected } from './faults';
import { cutAt, MIB, type Eraser, type Geometry, type Range } from './geometry';
import { adviceFor } from './protection';

/** With its command, this fits one ioctl at the default bufsiz on any kernel. */
const MAX_PIECE_BYTES = 4096 - 128;
/** How long one piece may keep other chips off the bus. */
const PIECE_SECONDS = 0.03;
/** How much reading is queued at once, so that the bus does not wait for the event loop. */
const QUEUED_SECONDS = 0.1;
/** A read may wrap round within one die of a stack, and none is smaller than this. */
const DIE_BYTES = 16 * MIB;

/** Is told of each piece that is done. It may throw, to stop the work there. */
export type Advance = (bytes: number) => void;

/** As `Promise.all`, but a failure waits for the rest, which the bus is still working through. */
export async function allEnded<T extends readonly unknown[]>(
  work: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

export class Memory {
  /** The most data that one transaction carries. */
  readonly pieceBytes: number;
  private readonly queuedBytes: number;

  constructor(
    readonly link: Link,
    readonly geometry: Geometry,
    public verifies: boolean,
  ) {
    const bytesPerSecond = link.format.speedHz / 8;
    this.pieceBytes = Math.min(Math.ceil(bytesPerSecond * PIECE_SECONDS), MAX_PIECE_BYTES);
    this.queuedBytes = bytesPerSecond * QUEUED_SECONDS;
  }

  /** The most that erasing one sector may wipe. It starts at a multiple of this. Flash only. */
  get windowBytes(): number {
    return this.geometry.guardBytes ?? this.geometry.erasers[0]!.bytes;
  }

  /** Gives the status once the chip has finished whatever it may be doing. */
  idle(): Promise<number> {
    const limitMs = this.geometry.kind === 'nor' ? this.eraseLimitMs : WRITE_LIMIT_MS;
    return idleStatus(this.link, limitMs, this.geometry.pollsFlagStatus);
  }

  async read({ address, length }: Range, advance?: Advance): Promise<Buffer> {
    const data = Buffer.alloc(length);
    const failures: unknown[] = [];
    let next = 0;
    const readPieces = async (): Promise<void> => {
      while (next < length && failures.length === 0) {
        const leftInDie = DIE_BYTES - ((address + next) % DIE_BYTES);
        const piece = data.subarray(next, next + Math.min(this.pieceBytes, leftInDie));
        const command = readData(this.geometry, address + next, piece.length);
        next += piece.length;
        try {
          piece.set(await this.link.send(command));
          advance?.(piece.length);
        } catch (error) {
          failures.push(error);
        }
      }
    };
    const readers = Math.ceil(Math.min(length, this.queuedBytes) / this.pieceBytes);
    await Promise.all(Array.from({ length: readers }, readPieces));
    if (failures.length > 0) throw failures[0];

    // A missing chip reads as all ones or all zeros, so data that ends so needs a second look.
    if (data.at(-1) === 0xff) await idleStatus(this.link, WRITE_LIMIT_MS);
    if (data.at(-1) === 0x00) await this.checkNotStuckLow();
    return data;
  }

  /** Gives the bus the whole read before it returns, so that it can be part of a trip. */
  async readAtOnce(range: Range): Promise<Buffer> {
    const pieces = [...cutAt(this.pieceBytes, range)].map(({ address, length }) =>
      this.link.send(readData(this.geometry, address, length)),
    );
    return Buffer.concat(await allEnded(pieces));
  }

  /** For bytes that are to be written back, where a misread one would then pass verification. */
  async readSteadily(range: Range, advance?: Advance): Promise<Buffer> {
    const data = await this.read(range, advance);
    if (!data.equals(await this.read(range, advance))) throw unsteady(range.address);
    return data;
  }

  /** Throws SPI_NO_CHIP unless the chip can be brought to send a one. */
  async checkNotStuckLow(): Promise<void> {
    const attempts = [
      READ_STATUS,
      [...WRITE_ENABLE, ...READ_STATUS, ...WRITE_DISABLE],
      // A low WP pin keeps the write latch clear on parts of up to 512 bytes.
      readData(this.geometry, 0, Math.min(512, this.geometry.sizeBytes)),
    ];
    for (const steps of attempts) {
      if ((await this.link.send(steps)).some(Boolean)) return;
    }
    throw noChip(0x00);
  }

  /** Writes within one page of an EEPROM or FRAM. False if it may have been ignored. */
  async writePage(address: number, data: Uint8Array): Promise<boolean> {
    const command = writeData(this.geometry, address, data);
    const before = await askByte(this.link, [...WRITE_ENABLE, ...READ_STATUS, ...command]);
    return this.wasTaken(before, await idleStatus(this.link, WRITE_LIMIT_MS));
  }

  eraseCommand(address: number, { opcode }: Eraser): Changes {
    return eraseCommand(this.geometry, address, opcode, this.eraseLimitMs);
  }

  /**
   * Changes flash in one trip: the bus is given everything before this returns, and carries it out
   * even if the process exits. `skipped` are those whose `onlyIf` did not hold.
   */
  async change(trip: Changes[]): Promise<{ wasTaken: boolean; skipped: Changes[] }> {
    const replies = await allEnded(trip.map((changes) => this.sendSeries(changes)));
    const before = Buffer.concat(replies).reduce((all, status) => all & status, 0xff);
    return {
      wasTaken: await this.wasTaken(before, await askByte(this.link, READ_STATUS)),
      skipped: trip.filter((_, at) => replies[at]!.length === 0),
    };
  }

  async expect(address: number, wanted: Uint8Array): Promise<void> {
    const found = await this.read({ address, length: wanted.length });
    if (!found.equals(wanted)) throw await this.mismatch(address, wanted, found);
  }

  async mismatch(address: number, wanted: Uint8Array, found: Buffer): Promise<SpiError> {
    const at = found.findIndex((byte, index) => byte !== wanted[index]);
    return notStored(address + at, wanted[at]!, found[at]!, await this.advice());
  }

  advice(): Promise<string> {
    return adviceFor(this.link, this.geometry);
  }

  private get eraseLimitMs(): number {
    return Math.max(ERASE_LIMIT_MS, this.geometry.eraseLimitMs ?? 0);
  }

  private async sendSeries(changes: Changes): Promise<Buffer> {
    const { steps, ...options } = asSeries(this.geometry, changes);
    try {
      return await this.link.send(steps, options);
    } catch (error) {
      if (toSpiError(error).code !== 'ETIME') throw error;
      const status = await askByte(this.link, READ_STATUS);
      throw status === 0xff ? noChip(status) : stuckBusy(status, changes.limitMs);
    }
  }

  /**
   * Takes the status from before and after a change, and gives false if the write latch stayed set.
   * Most chips leave it so only when they have ignored the command, but some FRAM always does, and
   * so it is a doubt and not yet a fault.
   */
  private async wasTaken(before: number, after: number): Promise<boolean> {
    if (!(before & WRITE_ENABLED)) {
      await this.checkNotStuckLow();
      throw writeProtected('it ignores the write-enable command', await this.advice());
    }
    if (!(after & WRITE_ENABLED)) return true;
    await this.link.send(WRITE_DISABLE);
    return false;
  }
}
