/** The safe state of a node's pins, for when the process exits with the node still running. */
import { writeAtExit } from '../../lib/device/exit';
import type { PinClaim } from './claim';
import type { PinUser } from './pin-chip';

interface SafeOutput {
  index: number;
  safe: boolean;
  invert: boolean;
}

const safeLevels = new WeakMap<PinUser, Map<number, boolean>>();

export function makeSafeAtExit(claim: PinClaim, outputs: readonly SafeOutput[]): void {
  const { user } = claim;
  if (outputs.length === 0) return;
  safeLevels.set(user, new Map(outputs.map((pin) => [pin.index, pin.safe !== pin.invert])));
  writeAtExit(user.link.client, () => {
    // Until then the chip has not been identified, and may be one that takes the bytes otherwise.
    if (!user.hasBegun) return undefined;
    const { driver } = claim.take();
    // A write sets every node's pins, so each node's must be the same. Those that are to stay get
    // what is wanted of them, as the last write may have reached the chip without being reported.
    const levels = [...driver.users]
      .filter(({ hasBegun }) => hasBegun)
      .flatMap((other) => [...(safeLevels.get(other) ?? other.wantedLevels())]);
    const steps = driver.blindWrite?.(new Map(levels)) ?? [];
    return { steps, format: user.link.format, neverSplit: true };
  });
}
