/**
 * Changes bytes of flash whose neighbours an erase takes with them. It keeps a copy of a window
 * that no erase can reach beyond, looks at what each erase really took, and puts that back.
 */
import { toSpiError } from '../lib/values/errors';
import { notErased, sectorLost } from './faults';
import { cutAt, SECTOR_4K, type Eraser, type Range } from './geometry';
import type { Advance, Memory } from './memory';
import { mustRise, programChanges } from './pages';

/** Enough that no misread bit can make an erased block pass for an untouched one. */
const WITNESS_BYTES = 16;

/** The smallest part of the window that an erase may take. */
interface Block extends Range {
  /** What it was last seen to hold. */
  held: Buffer;
  wanted: Buffer;
}

/** `data` lies within one window. `advance` hears of no progress, and is a chance to stop. */
export async function rewrite(
  memory: Memory,
  address: number,
  data: Uint8Array,
  advance: Advance,
): Promise<void> {
  const length = memory.windowBytes;
  const start = address - (address % length);
  const copy = await copyOf(memory, { address: start, length }, data.length < length, advance);
  await new Rewrite(memory, start, copy, address, data).run();
}

async function copyOf(
  memory: Memory,
  window: Range,
  isKept: boolean,
  advance: Advance,
): Promise<Buffer> {
  const mayStop = (): void => advance(0);
  let copy = await (isKept ? memory.readSteadily(window, mayStop) : memory.read(window, mayStop));
  // A window goes past the size that the user entered, in case that is too small. If it is right,
  // the chip repeats itself there.
  for (let half = copy.length / 2; half >= memory.geometry.sizeBytes; half /= 2) {
    if (!copy.subarray(0, half).equals(copy.subarray(half))) break;
    copy = copy.subarray(0, half);
  }
  return copy;
}

const isDone = ({ held, wanted }: Block): boolean => held.equals(wanted);

class Rewrite {
  private readonly window: Range;
  private readonly blocks: Block[];
  /** Whether any erase has had an effect, or may have had. */
  private hasErased = false;
  /** A block that an erase of a known size did not leave blank, though it should have. */
  private worn: Block | undefined;

  constructor(
    private readonly memory: Memory,
    start: number,
    copy: Buffer,
    private readonly address: number,
    private readonly data: Uint8Array,
  ) {
    this.window = { address: start, length: copy.length };
    const wanted = Buffer.from(copy);
    wanted.set(data, address - start);
    const blockBytes = Math.min(memory.geometry.erasers[0]!.bytes, SECTOR_4K.bytes);
    this.blocks = [...cutAt(blockBytes, this.window)].map((range) => {
      const [from, to] = [range.address - start, range.address - start + range.length];
      return { ...range, held: copy.subarray(from, to), wanted: wanted.subarray(from, to) };
    });
  }

  async run(): Promise<void> {
    try {
      await this.settle();
    } catch (error) {
      if (!this.hasErased || (await this.recover())) throw error;
      throw sectorLost(toSpiError(error), this.window);
    }
    const wrong = this.worn ?? this.blocks.find((block) => !isDone(block));
    if (!wrong) return;
    const error = await this.memory.mismatch(wrong.address, wrong.wanted, wrong.held);
    throw !this.worn && this.keptTheRest() ? error : sectorLost(error, this.window);
  }

  /** The copy is the only one, so a failed transfer is worth another try. */
  private async recover(): Promise<boolean> {
    try {
      await this.memory.idle();
      for (const block of this.blocks) block.held = await this.memory.read(block);
      await this.settle();
      return this.keptTheRest();
    } catch {
      return false;
    }
  }

  private keptTheRest(): boolean {
    return this.blocks.every(({ address, held, wanted }) =>
      wanted.every(
        (byte, at) => byte === held[at] || this.covers({ address: address + at, length: 1 }),
      ),
    );
  }

  /** Whether the caller has given new bytes for all of a range. */
  private covers({ address, length }: Range): boolean {
    return address >= this.address && address + length <= this.address + this.data.length;
  }

  private async settle(): Promise<void> {
    const { pageBytes, guardBytes } = this.memory.geometry;
    await this.pass(pageBytes);
    // Where the erase size is a guess, so is the page. Every chip can program a single byte.
    if (guardBytes && pageBytes > 1 && !this.blocks.every(isDone)) await this.pass(1);
  }

  private async pass(pageBytes: number): Promise<void> {
    const { memory } = this;
    for (const block of this.blocks) await this.eraseIfNeeded(block);
    // What exists only in our copy goes back first, in case the power fails.
    const isKept = (block: Block): boolean => !this.covers(block);
    for (const block of new Set([...this.blocks.filter(isKept), ...this.blocks])) {
      if (isDone(block)) continue;
      await programChanges(memory, block.address, block.held, block.wanted, pageBytes);
      block.held = await memory.read(block);
      // After an erase, one worn bit must not cost the blocks that follow.
      if (!isDone(block) && !this.hasErased) return;
    }
  }

  private async eraseIfNeeded(block: Block): Promise<void> {
    const { memory } = this;
    const { erasers, guardBytes } = memory.geometry;
    const { address } = block;
    const fits = ({ bytes }: Eraser): boolean =>
      address % bytes === 0 && this.covers({ address, length: bytes });
    const hadErased = this.hasErased;
    const before = block.held;
    if (!mustRise(before, block.wanted)) return;

    this.hasErased = true;
    let othersChanged = false;
    for (const eraser of new Set([erasers.findLast(fits) ?? erasers[0]!, erasers[0]!])) {
      await memory.erase(block.address, eraser);
      block.held = await memory.read(block);
      if (memory.verifies && !guardBytes && block.held.some(isProgrammed)) {
        this.worn ??= { ...block, wanted: Buffer.alloc(block.length, 0xff) };
      }
      if (await this.lookAround(block)) othersChanged = true;
      if (!mustRise(block.held, block.wanted)) return;
    }
    if (hadErased || othersChanged || !block.held.equals(before)) return;
    this.hasErased = false;
    throw notErased(block.address, await memory.advice());
  }

  /** Finds the other blocks that an erase took, by a few bytes of each that were not blank. */
  private async lookAround(erased: Block): Promise<boolean> {
    let foundAny = false;
    for (const block of this.blocks) {
      const from = block === erased ? -1 : block.held.findIndex(isProgrammed);
      if (from < 0) continue;
      const witness = block.held.subarray(from, from + WITNESS_BYTES);
      const range = { address: block.address + from, length: witness.length };
      if (witness.equals(await this.memory.read(range))) continue;
      block.held = await this.memory.read(block);
      foundAny = true;
    }
    return foundAny;
  }
}

function isProgrammed(byte: number): boolean {
  return byte !== 0xff;
}
