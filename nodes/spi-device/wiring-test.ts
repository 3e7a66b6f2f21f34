/** Sends a pattern through a jumper from MOSI to MISO, and makes sense of what comes back. */
import type { Client } from '../lib/device/client';
import { promised } from '../lib/device/port';
import { maskWords } from '../lib/values/words';
import type { Verdict, WiringResult } from './api';

/** Past the 96 bytes at which a Raspberry Pi changes to DMA. */
const LONGEST = 256;
/** A garbled pattern is sent again at half the speed, down to what any jumper carries. */
const SLOWEST_HZ = 100_000;

/** About a quarter of a second's worth at most, in whole words of any size. */
function patternFor(speedHz: number, bitsPerWord: number): Buffer {
  const length = Math.min(LONGEST, 4 * Math.ceil(speedHz / 128));
  // An odd step visits every byte. The first is 00, which no memory takes for a write or an erase.
  const bytes = Buffer.from(Array.from({ length }, (_, at) => (at * 0x55) & 0xff));
  maskWords(bytes, bitsPerWord);
  return bytes;
}

function judge(sent: Buffer, received: Buffer, bitsPerWord: number): Verdict {
  if (received.equals(sent)) return 'echo';
  const ones = Buffer.alloc(sent.length, 0xff);
  maskWords(ones, bitsPerWord);
  if (received.equals(ones)) return 'ones';
  return received.some(Boolean) ? 'garbled' : 'zeros';
}

export async function testWiring(client: Client): Promise<WiringResult> {
  const { speedHz, bitsPerWord } = client.device.settings;
  const sent = patternFor(speedHz, bitsPerWord);
  const exchange = async (hertz: number): Promise<Buffer> => {
    const steps = [{ transfer: sent, speedHz: hertz }];
    return (await promised((done) => client.run({ steps }, done))).bytes;
  };

  const received = await exchange(speedHz);
  const verdict = judge(sent, received, bitsPerWord);
  const result = { verdict, sent: sent.toString('hex'), received: received.toString('hex') };
  if (verdict !== 'garbled') return result;
  for (let hertz = Math.floor(speedHz / 2); hertz >= SLOWEST_HZ; hertz = Math.floor(hertz / 2)) {
    // A controller may have a lowest speed, and the first reply is still the finding.
    const reply = await exchange(hertz).catch(() => undefined);
    if (!reply) break;
    if (reply.equals(sent)) return { ...result, verdict: 'tooFast', workingHz: hertz };
  }
  return result;
}
