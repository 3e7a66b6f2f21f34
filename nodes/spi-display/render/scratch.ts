/**
 * Large buffers that go back to the system the moment that they are done with. The collector would
 * let some 60 MB of photographs pile up first, and malloc would keep even those.
 */
/// <reference lib="es2024.arraybuffer" />
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

/** Each takes a mapping of its own, of which a process has only so many. */
const MIN_BYTES = 64 * 1024;

export function scratch(length: number): Uint8Array<ArrayBuffer> {
  if (length < MIN_BYTES) return new Uint8Array(length);
  return new Uint8Array(new ArrayBuffer(length, { maxByteLength: length }), 0, length);
}

export function readScratch(path: string): Uint8Array<ArrayBuffer> {
  const file = openSync(path, 'r');
  const bytes = scratch(fstatSync(file).size);
  readSync(file, bytes);
  closeSync(file);
  return bytes;
}

/** Other bytes are left to the collector. */
export function discard({ buffer }: Uint8Array): void {
  if (buffer instanceof ArrayBuffer && buffer.resizable) buffer.resize(0);
}
