/** The MAX31856 and MAX31865 frame their registers alike: a write sets bit 7 of the address. */
import type { Step } from '../../lib/plan/transaction';

export function write(register: number, ...bytes: number[]): Step[] {
  return [{ write: Uint8Array.of(0x80 | register, ...bytes) }, { deselect: true }];
}

export function read(register: number, count: number): Step[] {
  return [{ write: Uint8Array.of(register) }, { read: count }, { deselect: true }];
}
