/** Tells a message that throws when it is read from a mistake of our own. */
import { badInput, messageOf, SpiError } from './errors';

const MAX_PARTS = 10_000;

/**
 * A getter may throw, and so do bytes that have been handed to another thread. If reading the
 * message again throws as `error` did, that is bad input. Any other error is left as it is.
 */
export function blameUnreadable(msg: object, error: unknown): unknown {
  if (error instanceof SpiError) return error;
  const parts = new Set<unknown>([msg]);
  for (const part of parts) {
    try {
      for (const inner of partsOf(part)) if (parts.size < MAX_PARTS) parts.add(inner);
    } catch (again) {
      if (messageOf(again) !== messageOf(error)) continue;
      return badInput(
        `A part of the message cannot be read: ${messageOf(error)}. Send plain values or a Buffer.`,
      );
    }
  }
  return error;
}

function partsOf(value: unknown): unknown[] {
  if (typeof value !== 'object' || value === null) return [];
  if (ArrayBuffer.isView(value)) return [value.buffer];
  // A Function node has an ArrayBuffer of its own, which instanceof does not recognise.
  const isBuffer = Object.prototype.toString.call(value) === '[object ArrayBuffer]';
  return isBuffer ? [new Uint8Array(value as ArrayBuffer).length] : Object.values(value);
}
