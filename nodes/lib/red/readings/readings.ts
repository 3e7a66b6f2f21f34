/** What every node that measures does alike: rounding, status, plots, deadband and heartbeat. */
import { channel } from 'node:diagnostics_channel';
import type { NodeAPI } from 'node-red';
import { Deadband, type DeadbandSettings } from '../../values/deadband';
import {
  explainFaults,
  isAtFault,
  nameReading,
  READING_CHANNEL,
  settle,
  summarise,
} from '../../values/readings';
import type { Measured, Published } from '../../values/readings';
import { onLaterDeploy } from '../node/deploys';
import type { Message, Owner } from '../node/pending-message';

import type { Warning } from '../../values/warnings';

const plots = channel(READING_CHANNEL);

function warningsOf({ name, warnings = [] }: Measured): Warning[] {
  return warnings.map(({ brief, message }) => ({
    brief: `${name} ${brief}`,
    message: `${name}: ${message}`,
  }));
}

export class Readings {
  private readonly deadband: Deadband;

  constructor(
    private readonly owner: Owner & { RED: NodeAPI },
    settings: DeadbandSettings = {},
  ) {
    this.deadband = new Deadband(settings);
    onLaterDeploy(owner, () => this.reset());
    const { device, signal } = owner.client;
    device.on('state', this.reset);
    signal.addEventListener('abort', () => device.off('state', this.reset));
  }

  /** Makes the message a named reading, unless a deadband holds it back. Returns whether to send it. */
  deliver(msg: Message, reading: Measured[]): boolean {
    const settled = reading.map(settle);
    if (!this.take(settled)) return false;
    const { values, units, faults } = nameReading(settled);
    msg.payload = values;
    msg.units = units;
    // The message may have come from another node that measures.
    if (settled.some(isAtFault)) msg.faults = faults;
    else delete msg.faults;
    const limited = settled.filter((one) => one.isLimited && !isAtFault(one));
    if (limited.length > 0) msg.limited = limited.map(({ name }) => name);
    else delete msg.limited;
    return true;
  }

  /** As `deliver`, for a node that writes the message itself, and perhaps the status. */
  observe(reading: Measured[], describe?: () => string): boolean {
    return this.take(reading.map(settle), describe);
  }

  /** Lets the next reading through, as after a deploy and when the device has opened. */
  readonly reset = (): void => this.deadband.reset();

  private take(settled: Measured[], describe = (): string => summarise(settled)): boolean {
    const { node, status } = this.owner;
    // Whoever caught the last error is waiting to hear that it is over.
    if (status.isFailing) this.reset();
    const isWrong = settled.some(isAtFault);
    status.show(describe, isWrong ? explainFaults(nameReading(settled).faults) : undefined);
    status.setWarnings('reading', settled.flatMap(warningsOf));
    if (plots.hasSubscribers) {
      plots.publish({ nodeId: node.id, ...nameReading(settled) } satisfies Published);
    }
    return this.deadband.passes(settled);
  }
}
