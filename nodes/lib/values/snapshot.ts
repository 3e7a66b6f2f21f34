import { MAX_MESSAGE_BYTES } from './limits';

const MAX_DEPTH = 5;

/**
 * Copies the bytes in a value that has to wait. A cloned message shares its Buffer with the
 * original, so another branch of the flow could change them meanwhile.
 */
export function snapshot<T>(value: T): T {
  return copyOf(value, 0, { left: 2 * MAX_MESSAGE_BYTES });
}

function copyOf<T>(value: T, depth: number, budget: { left: number }): T {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return value;
  const { length, byteLength } = value as { length?: number; byteLength?: number };
  // Anything over the size limit will be refused, so it is not copied.
  const size = [byteLength, length].find((count) => typeof count === 'number') || 1;
  if (size > MAX_MESSAGE_BYTES || (budget.left -= size) < 0) return value;
  // Nothing to copy, and an array that was handed to another thread would throw.
  if (byteLength === 0) return value;

  if (Buffer.isBuffer(value)) return Buffer.from(value) as T;
  if (Array.isArray(value))
    return value.map((item: unknown) => copyOf(item, depth + 1, budget)) as T;
  if (ArrayBuffer.isView(value) && length === undefined) {
    return Buffer.from(Buffer.from(value.buffer, value.byteOffset, value.byteLength)) as T;
  }
  const { slice } = value as { slice?: (start: number) => T };
  if (byteLength !== undefined && typeof slice === 'function') return slice.call(value, 0);
  if (!isPlain(value)) return value;

  const copy = { ...value } as Record<string, unknown>;
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key], depth + 1, budget);
  return copy as T;
}

/** Not an instance of a class, such as msg.req. A Function node has an Object of its own. */
function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
