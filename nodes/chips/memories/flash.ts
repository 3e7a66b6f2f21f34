/** Changes NOR flash, where a write only clears bits and only a whole sector can be set again. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { toSpiError } from '../../lib/values/errors';
import { isBlankAt, programCommands, type Changes } from './commands';
import { notErased, sectorLost } from './faults';
import { cutAt, SECTOR_4K, type Eraser, type Range } from './geometry';
import { allEnded, type Advance, type Memory } from './memory';

export async function writeFlash(
  memory: Memory,
  address: number,
  data: Uint8Array,
  advance: Advance,
): Promise<void> {
  for (const part of cutAt(memory.windowBytes, { address, length: data.length })) {
    const wanted = data.subarray(part.address - address).subarray(0, part.length);
    const done = await program(memory, part.address, wanted, advance);
    if (done < part.length)
      await rewrite(memory, part.address + done, wanted.subarray(done), advance);
  }
}

/** Writes without an erase as far as that will do, and gives the number of bytes that are done. */
async function program(
  memory: Memory,
  address: number,
  data: Uint8Array,
  advance: Advance,
): Promise<number> {
  const range = { address, length: data.length };
  const all = await memory.read(range, () => advance(0));
  if (needsErase(all, data)) return 0;
  for (const block of cutAt(SECTOR_4K.bytes, range)) {
    const from = block.address - address;
    const held = all.subarray(from, from + block.length);
    const wanted = data.subarray(from, from + block.length);
    if (!held.equals(wanted)) {
      const { wasTaken } = await memory.change(pageWrites(memory, block.address, held, wanted));
      if (memory.geometry.guardBytes) {
        if (!(await memory.read(block)).equals(wanted)) return from;
      } else if (memory.verifies || !wasTaken) await memory.expect(block.address, wanted);
    }
    advance(block.length);
  }
  return data.length;
}

export async function eraseFlash(memory: Memory, range: Range, advance: Advance): Promise<void> {
  if (!memory.geometry.guardBytes) return eraseBlocks(memory, range, advance);
  for (const { address, length } of cutAt(memory.windowBytes, range)) {
    await rewrite(memory, address, Buffer.alloc(length, 0xff), advance);
  }
}

/** Takes the largest blocks that fit, which is several times faster than their sectors one by one. */
async function eraseBlocks(memory: Memory, range: Range, advance: Advance): Promise<void> {
  const end = range.address + range.length;
  for (let address = range.address; address < end;) {
    const fits = ({ bytes }: Eraser): boolean => address % bytes === 0 && address + bytes <= end;
    const eraser = memory.geometry.erasers.findLast(fits)!;
    const length = eraser.bytes;
    const { wasTaken } = await memory.change([memory.eraseCommand(address, eraser)]);
    if (!wasTaken || memory.verifies) {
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

/** The commands that program the pages that differ, in runs of one length. */
function pageWrites(
  { geometry }: Memory,
  address: number,
  held: Uint8Array,
  wanted: Uint8Array,
  pageBytes = geometry.pageBytes,
): Changes[] {
  const runs: { offsets: number[]; length: number }[] = [];
  for (const page of cutAt(pageBytes, { address, length: wanted.length })) {
    const isCut = geometry.guardBytes && page.length < pageBytes;
    for (const { address: at, length } of isCut ? alignedPieces(page) : [page]) {
      const offset = at - address;
      let same = 0;
      while (same < length && held[offset + same] === wanted[offset + same]) same++;
      if (same === length) continue;
      if (runs.at(-1)?.length !== length) runs.push({ offsets: [], length });
      runs.at(-1)!.offsets.push(offset);
    }
  }
  return runs.map(({ offsets, length }) =>
    programCommands(geometry, address, wanted, offsets, length),
  );
}

/** Enough that one misread bit cannot make an erased block look untouched. */
const SAMPLE_BYTES = 16;
/** A stop waits for a trip, so a larger erase is chosen only if so many commands write it back. */
const MAX_PAGES_PER_TRIP = 4096;
const BLANK = Buffer.alloc(SECTOR_4K.bytes, 0xff);

/** The smallest part of the window that an erase may wipe. */
interface Block extends Range {
  /** What it was last seen to hold. */
  held: Buffer;
  wanted: Buffer;
  /** What it held at first. */
  original: Buffer;
}

/**
 * Changes bytes whose neighbours an erase wipes too. It keeps a copy of a window that no erase can
 * reach beyond. Each erase goes to the bus in one trip with the commands that put back whatever it
 * wipes, so no stop or exit comes between them. `data` lies within one window.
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
  await new Rewrite(memory, start, copy, address, data, advance).run();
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
  /** Whether an erase has had an effect, or may have had, since all was last seen to be in order. */
  private hasErased = false;
  /** A block that an erase of a known size did not leave blank, though it should have. */
  private worn: Block | undefined;
  /** How much of `data` has been reported as done. */
  private doneBytes = 0;

  constructor(
    private readonly memory: Memory,
    start: number,
    copy: Buffer,
    private readonly address: number,
    private readonly data: Uint8Array,
    private readonly advance: Advance,
  ) {
    this.window = { address: start, length: copy.length };
    const wanted = Buffer.from(copy);
    wanted.set(data, address - start);
    const blockBytes = Math.min(memory.geometry.erasers[0]!.bytes, SECTOR_4K.bytes);
    this.blocks = [...cutAt(blockBytes, this.window)].map((range) => {
      const [from, to] = [range.address - start, range.address - start + range.length];
      const held = copy.subarray(from, to);
      return { ...range, held, original: held, wanted: wanted.subarray(from, to) };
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
    if (!wrong) return this.report(this.data.length);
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
      return !this.hasErased;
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
    for (const block of this.blocks) {
      await this.eraseIfNeeded(block, pageBytes);
      await this.complete(block, pageBytes);
      // After an erase, one worn bit must not cost the blocks that follow.
      if (!isDone(block) && !this.hasErased) return;
      this.mayStopAfter(block);
    }
  }

  /** Programs what a block still lacks, as far as that takes no erase. */
  private async complete(block: Block, pageBytes: number): Promise<void> {
    if (isDone(block)) return;
    const { memory } = this;
    await memory.change(pageWrites(memory, block.address, block.held, block.wanted, pageBytes));
    block.held = await memory.read(block);
  }

  /** Reports progress, which may stop the work, if all is done up to here and untouched beyond. */
  private mayStopAfter({ address, length }: Block): void {
    const isInOrder = (block: Block): boolean =>
      block.held.equals(block.address <= address ? block.wanted : block.original);
    if (this.worn || !this.blocks.every(isInOrder)) return;
    this.hasErased = false;
    this.report(Math.min(address + length - this.address, this.data.length));
  }

  private report(doneBytes: number): void {
    const more = doneBytes - this.doneBytes;
    if (more <= 0) return;
    this.doneBytes = doneBytes;
    this.advance(more);
  }

  private async eraseIfNeeded(block: Block, pageBytes: number): Promise<void> {
    const { memory } = this;
    const { erasers } = memory.geometry;
    const { address } = block;
    const fits = ({ bytes }: Eraser): boolean =>
      address % bytes === 0 &&
      bytes / pageBytes <= MAX_PAGES_PER_TRIP &&
      this.covers({ address, length: bytes });
    const hadErased = this.hasErased;
    const before = block.held;
    if (!needsErase(before, block.wanted)) return;

    this.hasErased = true;
    let anyWiped = false;
    for (const eraser of new Set([erasers.findLast(fits) ?? erasers[0]!, erasers[0]!])) {
      const wiped = await this.eraseAndRestore(block, eraser, pageBytes);
      if (wiped.length > 0) anyWiped = true;
      for (const other of wiped) if (other !== block) await this.complete(other, pageBytes);
      if (!needsErase(block.held, block.wanted)) return;
    }
    if (hadErased || anyWiped || !block.held.equals(before)) return;
    this.hasErased = false;
    throw notErased(block.address, await memory.advice());
  }

  /**
   * One trip: the erase, and then each block of the window, if a few of its bytes that were not
   * blank have become so. Gives the blocks that were wiped, and reads them again.
   */
  private async eraseAndRestore(
    erased: Block,
    eraser: Eraser,
    pageBytes: number,
  ): Promise<Block[]> {
    const { memory } = this;
    // What exists only in our copy goes back first, in case the power fails.
    const ordered = new Set([
      ...this.blocks.filter((block) => !this.covers(block)),
      ...this.blocks,
    ]);
    const atRisk: { block: Block; sample: Range; restore: Changes | undefined }[] = [];
    for (const block of ordered) {
      const from = block.held.findIndex(isProgrammed);
      if (from < 0) continue;
      const sample = {
        address: block.address + from,
        length: Math.min(SAMPLE_BYTES, block.length - from),
      };
      const onlyIf = isBlankAt(memory.geometry, sample.address, sample.length);
      // A block is whole pages or lies within one, so this is one run at most.
      const [run] = pageWrites(memory, block.address, BLANK, block.wanted, pageBytes);
      atRisk.push({ block, sample, restore: run && { ...run, onlyIf } });
      // Where a page is one byte, a whole window's commands would hold Node-RED up.
      await nextTurn();
    }
    const checksWear = memory.verifies && !memory.geometry.guardBytes;
    const trip = [
      memory.change([memory.eraseCommand(erased.address, eraser)]),
      checksWear ? memory.readAtOnce(erased) : BLANK,
      memory.change(atRisk.flatMap(({ restore }) => restore ?? [])),
    ] as const;
    const [, afterErase, { skipped }] = await allEnded(trip);
    if (afterErase.some(isProgrammed)) this.worn ??= { ...erased, held: afterErase, wanted: BLANK };

    const wiped: Block[] = [];
    for (const { block, sample, restore } of atRisk) {
      const wasRestored = restore && !skipped.includes(restore);
      const held = block.held.subarray(sample.address - block.address).subarray(0, sample.length);
      const wasWiped = wasRestored || !held.equals(await memory.read(sample));
      if (wasWiped) wiped.push(block);
      if (wasWiped || block === erased) block.held = await memory.read(block);
    }
    return wiped;
  }
}

function isProgrammed(byte: number): boolean {
  return byte !== 0xff;
}
