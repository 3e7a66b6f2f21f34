/** The commands that 25-series memories have in common, and how to wait for one to finish. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../lib/chip/link';
import { ask, DESELECT, send } from '../../lib/chip/steps';
import type { Question, Step, Transaction } from '../../lib/plan/transaction';
import { noChip, stuckBusy } from './faults';
import type { Geometry } from './geometry';

/** Bits of the status register. */
const BUSY = 0x01;
export const WRITE_ENABLED = 0x02;
/** In the flag status register. */
const READY = 0x80;

function addressed(opcode: number, address: number, addressBytes: number): Step {
  // A 512-byte part takes address bit 8 in bit 3 of the opcode.
  const header = [addressBytes === 1 && address > 0xff ? opcode | 0x08 : opcode];
  for (let byte = addressBytes - 1; byte >= 0; byte--) header.push((address >>> (byte * 8)) & 0xff);
  return { write: Uint8Array.from(header) };
}

export const WRITE_ENABLE = send(0x06);
export const WRITE_DISABLE = send(0x04);
export const READ_STATUS = ask(0x05, 1);
export const READ_STATUS_2 = ask(0x35, 1);
const READ_FLAG_STATUS = ask(0x70, 1);
export const UNLOCK_BLOCKS = send(0x98);
export const WAKE_UP = send(0xab);

export function readId(length: number): Step[] {
  return ask(0x9f, length);
}

export function writeStatus(status: number): Step[] {
  return send(0x01, status);
}

/** Micron's parts change mode only while writes are enabled, and others do not mind. */
export function setFourByteMode(on: boolean): Step[] {
  return [...WRITE_ENABLE, ...send(on ? 0xb7 : 0xe9), ...WRITE_DISABLE];
}

export function readData(geometry: Geometry, address: number, length: number): Step[] {
  return [
    addressed(geometry.readOpcode, address, geometry.addressBytes),
    { read: length },
    DESELECT,
  ];
}

export function writeData(geometry: Geometry, address: number, data: Uint8Array): Step[] {
  return [
    addressed(geometry.writeOpcode, address, geometry.addressBytes),
    { write: data },
    DESELECT,
  ];
}

/** Three address bytes, then a dummy byte of 0. */
export function readSfdp(address: number, length: number): Step[] {
  return [addressed(0x5a, address * 256, 4), { read: length }, DESELECT];
}

/** Datasheets allow a page up to 10 ms, and the erase of a sector about 6 s. */
export const WRITE_LIMIT_MS = 100;
export const ERASE_LIMIT_MS = 10_000;

/** Commands that each need the write latch. They have one length, and lie end to end in `records`. */
export interface Changes {
  records: Buffer;
  count: number;
  limitMs: number;
  onlyIf?: Question;
}

export function eraseCommand(
  { addressBytes }: Geometry,
  address: number,
  opcode: number,
  limitMs: number,
): Changes {
  const records = Buffer.alloc(1 + addressBytes, opcode);
  records.writeUIntBE(address, 1, addressBytes);
  return { records, count: 1, limitMs };
}

/** Programs `length` bytes at each of these offsets into `data`, which belongs at `address`. */
export function programCommands(
  { addressBytes, writeOpcode }: Geometry,
  address: number,
  data: Uint8Array,
  offsets: number[],
  length: number,
): Changes {
  const records = Buffer.alloc(offsets.length * (1 + addressBytes + length));
  let at = 0;
  for (const offset of offsets) {
    records[at++] = writeOpcode;
    at = records.writeUIntBE(address + offset, at, addressBytes);
    for (let index = 0; index < length; index++) records[at++] = data[offset + index]!;
  }
  return { records, count: offsets.length, limitMs: WRITE_LIMIT_MS };
}

export function isBlankAt(geometry: Geometry, address: number, length: number): Question {
  return { steps: readData(geometry, address, length), expect: Buffer.alloc(length, 0xff) };
}

const IS_IDLE = { steps: READ_STATUS, expect: Uint8Array.of(0), mask: Uint8Array.of(BUSY) };
const ARE_ALL_DIES_IDLE = {
  steps: [...READ_STATUS, ...READ_FLAG_STATUS],
  expect: Uint8Array.of(0, READY),
  mask: Uint8Array.of(BUSY, READY),
};

/** The reply has a byte for each command: the status that the chip had just before it. */
export function asSeries(
  { pollsFlagStatus }: Geometry,
  { records, count, limitMs, onlyIf }: Changes,
): Transaction & { steps: Step[] } {
  const until = pollsFlagStatus ? ARE_ALL_DIES_IDLE : IS_IDLE;
  return {
    steps: [
      ...WRITE_ENABLE,
      ...READ_STATUS,
      { write: records.subarray(0, records.length / count) },
    ],
    rounds: count,
    series: { records, onlyIf, until, limitUs: Math.ceil(limitMs * 1000) },
  };
}

export async function askByte(link: Link, command: Step[]): Promise<number> {
  return (await link.send(command)).readUint8();
}

/** Gives the status once the chip is not busy. The bus is free between polls. */
export async function idleStatus(link: Link, limitMs: number, pollsFlags = false): Promise<number> {
  const start = performance.now();
  for (;;) {
    // Taken before the poll, or a stalled event loop would look like a stalled chip.
    const waitedMs = performance.now() - start;
    const status = await askByte(link, READ_STATUS);
    const isIdle = !(status & BUSY);
    if (isIdle && (!pollsFlags || (await askByte(link, READ_FLAG_STATUS)) & READY)) return status;
    // Atmel's EEPROMs also read all ones, but only while they write.
    if (status === 0xff && waitedMs > WRITE_LIMIT_MS) throw noChip(status);
    if (waitedMs > limitMs) throw stuckBusy(status, limitMs);
    await sleep(Math.ceil(waitedMs / 16));
  }
}
