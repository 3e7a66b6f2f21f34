import type { Device } from '../lib/device/device';
import { toSpiError } from '../lib/values/errors';
import type { Warn } from '../lib/values/warnings';

/** The limit is the priority that native/src/priority.cc asks for. */
const NOT_PERMITTED =
  'Real-time priority is not permitted here, so the device works without it. For a service, run "sudo systemctl edit nodered", add LimitRTPRIO=20 under [Service], and restart it. For Docker, add --ulimit rtprio=20.';

/** Asks for real-time priority whenever the device has opened. */
export function keepRealTime(device: Device, warn: Warn): void {
  device.on('state', () => {
    if (device.state.kind !== 'ready') return;
    device.state.port.useRealTime().catch((error: unknown) => {
      const { code } = toSpiError(error);
      const failed = `Real-time priority failed with ${code}, so the device works without it. Untick it.`;
      warn('realTime', code === 'EPERM' ? NOT_PERMITTED : failed);
    });
  });
}
