/**
 * Every write to 74HC595s sets all their pins. So the first waits for the whole deploy, on every
 * tab, until each node has claimed its pins and with them named their safe levels.
 */
import { once } from 'node:events';
import type { NodeAPI } from 'node-red';
import type { PinClaim } from '../chips/pins/claim';

/** For a node that starts after the deploy's end has been announced. */
const DEPLOY_WAIT_MS = 5000;

/** Of running nodes. Which of them share a chain is known only once their devices are open. */
const expected = new Set<PinClaim>();
let deploy: Promise<unknown> | undefined;

export function expectClaim(RED: NodeAPI, claim: PinClaim): void {
  expected.add(claim);
  claim.user.link.client.signal.addEventListener('abort', () => expected.delete(claim));
  const signal = AbortSignal.timeout(DEPLOY_WAIT_MS);
  const end = (): void => (deploy = undefined);
  deploy ??= once(RED.events, 'flows:started', { signal }).then(end, end);
}

export async function takeExpectedClaims(): Promise<void> {
  await deploy;
  for (const claim of [...expected]) {
    const { device } = claim.user.link.client;
    if (device.state.kind === 'opening') await once(device, 'state');
    try {
      claim.take();
    } catch {
      // That node meets the same error in its own turn.
    }
  }
}
