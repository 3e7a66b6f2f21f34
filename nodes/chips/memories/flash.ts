/** Changes NOR flash, where a write only clears bits and only a whole sector can be set again. */
import { toSpiError } from '../../lib/values/errors';
import { notErased, sectorLost } from './faults';
import { cutAt, SECTOR_4K, type Eraser, type Range } from './geometry';
import type { Advance, Memory } from './memory';

export async function writeFlash(
  memory: Memory,
  address: number,
  data: Uint8Array,
  advance: Advance,
): Promise<void> {
  for (const part of cutAt(memory.windowBytes, { address, length: data.length })) {
    const wanted = data.subarray(part.address - address).subarray(0, part.length);
    if (!(await program(memory, part, wanted)))
      await rewrite(memory, part.address, wanted, advance);
    advance(part.length);
  }
}

/** Writes without an erase, or gives false if that will not do. */
async function program(memory: Memory, part: Range, wanted: Uint8Array): Promise<boolean> {
  const held = await memory.read(part);
  if (held.equals(wanted)) return true;
  if (needsErase(held, wanted)) return false;
  const wasTaken = await programChanges(memory, part.address, held, wanted);
  if (memory.geometry.guardBytes) return (await memory.read(part)).equals(wanted);
  if (memory.verifies || !wasTaken) await memory.expect(part.address, wanted);
  return true;
}

export async function eraseFlash(memory: Memory, range: Range, advance: Advance): Promise<void> {
  if (!memory.geometry.guardBytes) return eraseBlocks(memory, range, advance);
  for (const { address, length } of cutAt(memory.windowBytes, range)) {
    await rewrite(memory, address, Buffer.alloc(length, 0xff), advance);
    advance(length);
  }
}

/** Takes the largest blocks that fit, which is several times faster than their sectors one by one. */
async function eraseBlocks(memory: Memory, range: Range, advance: Advance): Promise<void> {
  const end = range.address + range.length;
  for (let address = range.address; address < end;) {
    const fits = ({ bytes }: Eraser): boolean => address % bytes === 0 && address + bytes <= end;
    const eraser = memory.geometry.erasers.findLast(fits)!;
    const length = eraser.bytes;
    if (!(await memory.erase(address, eraser)) || memory.verifies) {
      const found = await memory.read({ address, length });
      const at = found.findIndex((byte) => byte !== 0xff);
      if (at >= 0) throw notErased(address + at, await memory.advice());
    }
    address += length;
    advance(length);
  }
}

/** Whether some bit has to go from 0 to 1, which takes an erase. */
function needsErase(held: Uint8Array, wanted: Uint8Array): boolean {
  return wanted.some((byte, at) => (byte & ~held[at]!) !== 0);
}

/**
 * Cuts a range into powers of two, each at a multiple of its length. Whatever the true page is, such
 * a piece lies within one or is whole ones, so a write that wraps cannot leave it.
 */
function* alignedPieces({ address, length }: Range): Generator<Range> {
  const end = address + length;
  for (let at = address; at < end;) {
    let size = 1;
    while (at % (size * 2) === 0 && at + size * 2 <= end) size *= 2;
    yield { address: at, length: size };
    at += size;
  }
}

/** Programs the pages that differ, and reads nothing back. False if the chip may have ignored one. */
async function programChanges(
  memory: Memory,
  address: number,
  held: Buffer,
  wanted: Uint8Array,
  pageBytes = memory.geometry.pageBytes,
): Promise<boolean> {
  let wasTaken = true;
  for (const page of cutAt(pageBytes, { address, length: wanted.length })) {
    for (const piece of memory.geometry.guardBytes ? alignedPieces(page) : [page]) {
      const from = piece.address - address;
      const bytes = wanted.subarray(from, from + piece.length);
      if (held.subarray(from, from + piece.length).equals(bytes)) continue;
      if (!(await memory.program(piece.address, bytes))) wasTaken = false;
    }
  }
  return wasTaken;
}

/** Enough that one misread bit cannot make an erased block look untouched. */
const SAMPLE_BYTES = 16;

/** The smallest part of the window that an erase may wipe. */
interface Block extends Range {
  /** What it was last seen to hold. */
  held: Buffer;
  wanted: Buffer;
}

/**
 * Changes bytes whose neighbours an erase wipes too. It keeps a copy of a window that no erase can
 * reach beyond, looks at what each erase really wiped, and puts that back. `data` lies within one
 * window. `advance` is called with 0, only as a chance to stop.
 */
async function rewrite(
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
    if (!needsErase(before, block.wanted)) return;

    this.hasErased = true;
    let othersChanged = false;
    for (const eraser of new Set([erasers.findLast(fits) ?? erasers[0]!, erasers[0]!])) {
      await memory.erase(block.address, eraser);
      block.held = await memory.read(block);
      if (memory.verifies && !guardBytes && block.held.some(isProgrammed)) {
        this.worn ??= { ...block, wanted: Buffer.alloc(block.length, 0xff) };
      }
      if (await this.findOthersErased(block)) othersChanged = true;
      if (!needsErase(block.held, block.wanted)) return;
    }
    if (hadErased || othersChanged || !block.held.equals(before)) return;
    this.hasErased = false;
    throw notErased(block.address, await memory.advice());
  }

  /** Finds the other blocks that an erase wiped, by a few bytes of each that were not blank. */
  private async findOthersErased(erased: Block): Promise<boolean> {
    let foundAny = false;
    for (const block of this.blocks) {
      const from = block === erased ? -1 : block.held.findIndex(isProgrammed);
      if (from < 0) continue;
      const sample = block.held.subarray(from, from + SAMPLE_BYTES);
      const range = { address: block.address + from, length: sample.length };
      if (sample.equals(await this.memory.read(range))) continue;
      block.held = await this.memory.read(block);
      foundAny = true;
    }
    return foundAny;
  }
}

function isProgrammed(byte: number): boolean {
  return byte !== 0xff;
}
