/**
 * What is written when the process exits with nodes still running, as Node-RED does after an
 * uncaught error. No callback or promise runs then, so these writes cannot depend on a read.
 */
import { plan } from '../plan/planner';
import { transactionLength, type Transaction } from '../plan/transaction';
import type { Client } from './client';
import type { Device } from './device';
import { checkKernelSelect } from './neighbours';

/** Called as the process exits. It gives nothing, or throws, if it has nothing to write. */
export type LastWrite = () => Transaction | undefined;

const lastWrites = new Map<Client, LastWrite>();

/** Holds until the client has closed, by when an orderly stop has done its own writing. */
export function writeAtExit(client: Client, write: LastWrite): void {
  lastWrites.set(client, write);
  client.signal.addEventListener('abort', () => lastWrites.delete(client));
}

/** Gives each port its plans, the shortest first, so that a pump does not wait for a strip. */
export function handOverLastWrites(): void {
  const all: { device: Device; transaction: Transaction }[] = [];
  for (const [{ device }, write] of lastWrites) {
    const transaction = attempt(write);
    if (transaction?.steps.length) all.push({ device, transaction });
  }
  all.sort((a, b) => transactionLength(a.transaction) - transactionLength(b.transaction));
  for (const { device, transaction } of all) attempt(() => handOver(device, transaction));
}

function handOver(device: Device, transaction: Transaction): void {
  const ready = device.ready();
  checkKernelSelect(device, ready);
  ready.port.runAtExit?.(plan(transaction, ready.wiring));
}

/** A device that has gone, or never opened, must not keep the others from being written. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
