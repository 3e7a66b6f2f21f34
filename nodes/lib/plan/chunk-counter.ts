import { stepLength, type Step, type Transaction } from './transaction';

/**
 * Counts `chunkBytes` across steps, so that chip select is released between chunks even where each
 * chunk is a step of its own.
 */
export class ChunkCounter {
  private used = 0;

  constructor(private readonly transaction: Transaction) {}

  /** Whether the chip is released before this step. Call it for every step, in order. */
  startsChunk(step: Step): boolean {
    const { chipSelect, chunkBytes } = this.transaction;
    if (chipSelect !== 'chunk' || !chunkBytes) return false;
    if ('deselect' in step) this.used = 0;
    const length = 'isCommand' in step ? 0 : stepLength(step);
    const overflows = this.used > 0 && this.used + length > chunkBytes;
    const total = overflows ? length : this.used + length;
    this.used = total && (total % chunkBytes || chunkBytes);
    return overflows;
  }
}
