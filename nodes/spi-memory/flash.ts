/** Changes NOR flash, where a write only clears bits and only a whole sector can be set again. */
import { notErased } from './faults';
import { cutAt, type Eraser, type Range } from './geometry';
import type { Advance, Memory } from './memory';
import { mustRise, programChanges } from './pages';
import { rewrite } from './rewrite';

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
  if (mustRise(held, wanted)) return false;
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
