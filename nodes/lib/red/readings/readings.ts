/** What every node that measures does alike: rounding, status, plots, deadband, and the messages. */
import { channel } from 'node:diagnostics_channel';
import type { NodeAPI } from 'node-red';
import { Deadband, type DeadbandSettings } from '../../values/deadband';
import { decimalsOf, explainFaults, isAtFault, nameReading } from '../../values/readings';
import { READING_CHANNEL, settle, summarise } from '../../values/readings';
import type { Measured, Published } from '../../values/readings';
import { onLaterDeploy } from '../node/deploys';
import { offers } from '../node/offers';
import type { Message, Owner } from '../node/pending-message';

import type { Warning } from '../../values/warnings';

const plots = channel(READING_CHANNEL);

/** A value at fault sends nothing, as a Switch node would take null for a low number. */
function portMessage({ name, value, unit = '', isLimited }: Measured): Message | null {
  if (value === null) return null;
  const payload = typeof value === 'object' ? structuredClone(value) : value;
  return { topic: name, payload, unit, ...(isLimited && { limited: [name] }) };
}

function warningsOf({ name, warnings = [] }: Measured): Warning[] {
  return warnings.map(({ brief, message }) => ({
    brief: `${name} ${brief}`,
    message: `${name}: ${message}`,
  }));
}

export interface SendingSettings extends DeadbandSettings {
  valuePorts?: boolean;
}

export class Readings {
  private readonly deadband: Deadband;

  constructor(
    private readonly owner: Owner & { RED: NodeAPI },
    private readonly settings: SendingSettings = {},
    private readonly send = (ports: (Message | null)[]): void => owner.node.send([null, ...ports]),
  ) {
    this.deadband = new Deadband(settings);
    onLaterDeploy(owner, () => this.reset());
    const { device, signal } = owner.client;
    device.on('state', this.reset);
    signal.addEventListener('abort', () => device.off('state', this.reset));
  }

  /**
   * Makes the message a named reading, unless a deadband holds it back, and returns whether to send
   * it. The values that `isForPort` picks go to their own outputs, if the node has those.
   */
  deliver(
    msg: Message,
    reading: Measured[],
    isForPort = (_name: string): boolean => true,
  ): boolean {
    const settled = reading.map(settle);
    if (!this.take(settled)) return false;
    const { node } = this.owner;
    const { values, units, faults } = nameReading(settled);
    msg.payload = values;
    msg.units = units;
    // The message may have come from another node that measures.
    if (settled.some(isAtFault)) msg.faults = faults;
    else delete msg.faults;
    const limited = settled.filter((one) => one.isLimited && !isAtFault(one));
    if (limited.length > 0) msg.limited = limited.map(({ name }) => name);
    else delete msg.limited;
    msg.spi = { node: node.id, name: node.name ?? '', decimals: decimalsOf(settled) };
    const offer = offers.get(node.id);
    if (offer) offer.sent = settled;
    this.sendToPorts(settled, isForPort);
    return true;
  }

  sendToPorts(settled: Measured[], isForPort: (name: string) => boolean): void {
    if (!this.settings.valuePorts) return;
    this.send(settled.map((one) => (isForPort(one.name) ? portMessage(one) : null)));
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
