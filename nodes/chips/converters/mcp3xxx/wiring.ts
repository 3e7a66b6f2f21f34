/**
 * Watches an MCP3xxx's replies for wiring faults that read as 0 V. The first bits of a frame come
 * before the chip drives DOUT, so they show what the line does by itself.
 */
import type { Warning } from '../../../lib/values/warnings';
import type { Adc } from './mcp3xxx';

const ECHO: Warning = {
  brief: 'reply is the request',
  message:
    "The reply is the request, bit for bit, which reads as 0 V. Take any jumper off between MOSI and MISO, and check the converter's power and wires.",
};
const ZEROS: Warning = {
  brief: 'only zeros',
  message:
    "Only zeros come back. Unless the inputs are at 0 V, MISO is stuck low: check the converter's power and Vref, and that DOUT goes to MISO.",
};

/** One input may well be at 0 V when the node starts, so it is given this many readings. */
const PATIENCE = 10;

export class WiringWatch {
  /** The level of the idle line, in the replies that were not all zeros. `low` stays. */
  private idle: 'high' | 'low' | undefined;
  private silences = 0;

  constructor(
    private readonly adc: Adc,
    private readonly differential: boolean,
  ) {}

  /** `reply` is that of any number of scans of `channels`. */
  check(reply: Uint8Array, channels: number[]): Warning | undefined {
    if (!reply.some(Boolean)) {
      // On a line that idles low, as a Raspberry Pi's does, a sound 0 V looks just the same.
      if (this.idle) return this.idle === 'high' ? ZEROS : undefined;
      return channels.length > 1 || ++this.silences >= PATIENCE ? ZEROS : undefined;
    }
    // Every request ends in a zero byte, so most replies need no closer look.
    if (reply[reply.length - 1] === 0 && this.isEcho(reply, channels)) return ECHO;
    if (this.idle !== 'low') this.idle = reply[0]! & 0x80 ? 'high' : 'low';
    return undefined;
  }

  private isEcho(reply: Uint8Array, channels: number[]): boolean {
    const single = this.differential ? 0 : 1;
    const request = channels.flatMap((channel) => this.adc.frame(channel, single));
    return reply.every((byte, at) => byte === request[at % request.length]);
  }
}
