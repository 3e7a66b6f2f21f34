/** Writes EEPROM and FRAM, where any byte can be given any value. */
import { wrongPage } from './faults';
import { cutAt, type Range } from './geometry';
import type { Advance, Memory } from './memory';

/** No 25-series EEPROM has a smaller page. */
const SMALLEST_PAGE = 8;

export async function writePages(
  memory: Memory,
  address: number,
  data: Uint8Array,
  advance: Advance,
): Promise<void> {
  const { kind, pageBytes, isPageEntered } = memory.geometry;
  const step = kind === 'fram' ? memory.pieceBytes : pageBytes;
  const mayWrap = isPageEntered && pageBytes > SMALLEST_PAGE;
  for (const part of cutAt(step, { address, length: data.length })) {
    const bytes = data.subarray(part.address - address).subarray(0, part.length);
    if (mayWrap && part.length < pageBytes) await storeCheckingPage(memory, part, bytes);
    else await store(memory, part.address, bytes);
    advance(part.length);
  }
}

async function store(memory: Memory, address: number, bytes: Uint8Array): Promise<void> {
  const wasTaken = await memory.writePage(address, bytes);
  if (memory.verifies || !wasTaken) await memory.expect(address, bytes);
}

/** If the true page is smaller, the write wraps onto its neighbours, which are then put back. */
async function storeCheckingPage(memory: Memory, part: Range, bytes: Uint8Array): Promise<void> {
  const { pageBytes } = memory.geometry;
  const from = part.address % pageBytes;
  const page = { address: part.address - from, length: pageBytes };
  const before = await memory.readSteadily(page);
  await memory.writePage(part.address, bytes);
  const after = await memory.readSteadily(page);

  const isHit = (at: number): boolean =>
    (at < from || at >= from + part.length) && after[at] !== before[at];
  const hit = [...after.keys()].filter(isHit);
  for (const at of hit) await store(memory, page.address + at, before.subarray(at, at + 1));
  if (hit.length > 0) throw wrongPage(pageBytes);
  const found = after.subarray(from, from + part.length);
  if (!found.equals(bytes)) throw await memory.mismatch(part.address, bytes, found);
}
