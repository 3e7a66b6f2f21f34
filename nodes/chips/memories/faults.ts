/** What can be wrong with a memory, and what to do about it. `unprotect` is `adviceFor`'s sentence. */
import { chipFault, noChip as absent, SpiError } from '../../lib/values/errors';
import { hex, type Range } from './geometry';

/** `level` is the byte that an undriven MISO gave. */
export function noChip(level: number): SpiError {
  return absent(
    `No memory answers: MISO reads all ${level ? 'ones' : 'zeros'}. Check its power, its wiring and chip select, that its HOLD pin is high, and the node's Chip.`,
  );
}

export function wrongKind(kind: string, id: string): SpiError {
  return new SpiError(
    'SPI_UNSUPPORTED',
    `This chip is ${kind} (ID ${id}), which spi-memory does not support with any setting. Nothing was written. Use a 25-series NOR flash such as a W25Q32, or Linux's own MTD driver for this chip.`,
    'chip not supported',
  );
}

export function stuckBusy(status: number, limitMs: number): SpiError {
  return chipFault(
    `The memory is still busy after ${limitMs} ms (status ${hex(status, 2)}). Check its supply and the node's Chip, and switch it off and on.`,
    'stays busy',
  );
}

export function writeProtected(evidence: string, unprotect: string): SpiError {
  return chipFault(`The memory is write-protected: ${evidence}. ${unprotect}`, 'write-protected');
}

export function notStored(
  address: number,
  wanted: number,
  found: number,
  unprotect: string,
): SpiError {
  return chipFault(
    `Verification failed: address ${hex(address)} holds ${hex(found, 2)}, not ${hex(wanted, 2)}. The memory may be write-protected. ${unprotect} If it is not, check the node's Chip and lower the speed.`,
    'not stored',
  );
}

export function notErased(address: number, unprotect: string): SpiError {
  return chipFault(
    `The flash ignored an erase at ${hex(address)}. It may be write-protected. ${unprotect} If it is not, choose "another chip" (custom) under Chip, with the Sector in its datasheet.`,
    'not erased',
  );
}

export function wrongPage(pageBytes: number): SpiError {
  return chipFault(
    `The write wrapped round, as the chip's page is smaller than ${pageBytes} bytes. The bytes beside it have been put back. Correct Page, and write again.`,
    'wrong page size',
  );
}

export function unsteady(address: number): SpiError {
  return chipFault(
    `The bytes from ${hex(address)} read differently twice, so the write was stopped. Lower the speed, or shorten the wires.`,
    'unsteady data',
  );
}

/** A write or an erase that a stop has ended between two sectors or pages. */
export function stoppedAfter(done: number, { address, length }: Range): SpiError {
  return new SpiError(
    'SPI_CLOSED',
    `The node was stopped after ${done} of ${length} bytes. From ${hex(address + done)} on, the memory is as it was. Send the message again once the flow is running.`,
  );
}

export function sectorLost({ code, message }: SpiError, { address, length }: Range): SpiError {
  return new SpiError(
    code,
    `${message} The ${length} bytes from ${hex(address)} were being rewritten, and any of them may be lost.`,
    'data lost',
  );
}
