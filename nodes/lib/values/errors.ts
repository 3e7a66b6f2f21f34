/** An error that a Catch node receives. Its message names the cause and the cure. */
export class SpiError extends Error {
  constructor(
    /** A kernel errno name such as `EIO`, or one of the `SPI_` codes in docs/nodes.md. */
    readonly code: string,
    message: string,
    /**
     * The cause in a few words, for a status: `probe open`. It is its own key in the node's catalog.
     * Without it, the status tells only the code's meaning.
     */
    readonly brief?: string,
  ) {
    super(message);
  }
}

export function badInput(message: string, brief?: string): SpiError {
  return new SpiError('SPI_BAD_INPUT', message, brief);
}

export function badConfig(message: string, brief?: string): SpiError {
  return new SpiError('SPI_BAD_CONFIG', message, brief);
}

export function unsupported(message: string): SpiError {
  return new SpiError('SPI_UNSUPPORTED', message);
}

export function tooLarge(message: string): SpiError {
  return new SpiError('SPI_TOO_LARGE', message);
}

export function noChip(message: string, brief?: string): SpiError {
  return new SpiError('SPI_NO_CHIP', message, brief);
}

export function chipFault(message: string, brief: string): SpiError {
  return new SpiError('SPI_CHIP_FAULT', message, brief);
}

export function closed(): SpiError {
  return new SpiError(
    'SPI_CLOSED',
    'The node was stopped before this message had finished. Send it again once the flow is running.',
  );
}

/** An error from the kernel keeps its errno. Any other that we did not make is our own mistake. */
export function toSpiError(cause: unknown): SpiError {
  if (cause instanceof SpiError) return cause;
  const { code, stack } = Object(cause) as { code?: unknown; stack?: unknown };
  const message = messageOf(cause);
  if (typeof code === 'string' && /^E[A-Z0-9]+$/.test(code)) return new SpiError(code, message);
  const error = new SpiError(
    'SPI_INTERNAL',
    `The SPI nodes met an error that they did not expect: ${message}. That is a fault in them, and not in your flow. Please report it, with its stack.`,
  );
  return Object.assign(error, { cause }, typeof stack === 'string' && { stack });
}

/** An error as a route gives it to a form. */
export interface ErrorSummary {
  code: string;
  message: string;
}

export function summaryOf(cause: unknown): ErrorSummary {
  const { code, message } = toSpiError(cause);
  return { code, message };
}

/** The text of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  return String((Object(thrown) as { message?: unknown }).message ?? thrown);
}

/** Says in which part of the input an error was. An error of our own is left as it is. */
export function within(part: string, error: unknown): unknown {
  return error instanceof SpiError ? new SpiError(error.code, `${part}: ${error.message}`) : error;
}

/** A user's value as it appears in an error: short, whatever its size. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (ArrayBuffer.isView(value))
    return value.byteLength === 1 ? '1 byte' : `${value.byteLength} bytes`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const keys = Object.keys(value).slice(0, 6).join(', ');
  return keys ? `an object with ${keys.slice(0, 80)}` : 'an empty object';
}
