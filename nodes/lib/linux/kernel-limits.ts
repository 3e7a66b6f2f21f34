/** Learns how much one ioctl may hold. */
import { readFile } from 'node:fs/promises';
import { toSpiError } from '../values/errors';
import { MAX_MESSAGE_BYTES } from '../values/limits';
import { barePlan, DEFAULT_LIMITS, MAX_ALIGNMENT } from '../plan/plan';
import type { KernelLimits, Transfer } from '../plan/plan';
import { runPlan, type Port } from '../device/port';

export async function readBufsiz(): Promise<number | undefined> {
  const text = await readFile('/sys/module/spidev/parameters/bufsiz', 'utf8').catch(() => '');
  return Number(text) || undefined;
}

/**
 * The alignment is the kernel's, which Node's architecture does not tell, so the kernel is asked.
 * Each probe is a message that fits only at a given alignment. Its last transfer has three lanes,
 * which is never valid, so nothing reaches the wire: spidev answers EMSGSIZE if the message is too
 * long, and otherwise the SPI core answers EINVAL.
 */
export async function measureLimits(port: Port, mode: number): Promise<KernelLimits> {
  const bufsiz = await readBufsiz();
  if (bufsiz === undefined) return DEFAULT_LIMITS;
  const filler = bufsiz - (bufsiz % MAX_ALIGNMENT) - MAX_ALIGNMENT;
  if (filler <= 0 || filler > MAX_MESSAGE_BYTES) return { bufsiz, alignment: MAX_ALIGNMENT };

  const base = {
    speedHz: 1e6,
    bitsPerWord: 8,
    sends: true,
    receives: false,
    delayUs: 0,
    csChange: false,
  };
  for (let alignment = 8; alignment < MAX_ALIGNMENT; alignment *= 2) {
    const count = Math.floor((bufsiz - filler) / alignment);
    const transfers = new Array<Transfer>(count).fill({ ...base, length: 1, lanes: 1 });
    transfers.push({ ...base, length: filler, lanes: 3 });
    try {
      await runPlan(
        port,
        barePlan(mode, [{ kind: 'ioctl', transfers }], new Uint8Array(count + filler)),
      );
    } catch (error) {
      if (toSpiError(error).code === 'EINVAL') return { bufsiz, alignment };
    }
  }
  return { bufsiz, alignment: MAX_ALIGNMENT };
}
