/** The forms in which a read reaches `msg.payload`. The editor uses this too. */
import { SpiError } from '../lib/values/errors';

export const OUTPUTS = ['buffer', 'text', 'hex', 'array'] as const;
export type Output = (typeof OUTPUTS)[number];

export function formatRead(bytes: Buffer, output: Output): unknown {
  if (output === 'text') return textIn(bytes);
  if (output === 'hex') return bytes.toString('hex');
  return output === 'array' ? Array.from(bytes) : bytes;
}

/** Text ends where C ends it, or where blank memory begins: UTF-8 never has the byte FF. */
function textIn(bytes: Buffer): string {
  const end = bytes.findIndex((byte) => byte === 0x00 || byte === 0xff);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(
      end < 0 ? bytes : bytes.subarray(0, end),
    );
  } catch {
    throw new SpiError(
      'SPI_BAD_INPUT',
      'The bytes that were read are not UTF-8 text, or stop in the middle of a character. Check Address and Length, or choose another Output.',
      'not text',
    );
  }
}
