/** 74HC165s. They copy their inputs while the load line is low, and shift only while it is high. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { State } from '../../lib/device/connection';
import { chipFormat, type Line, type Step } from '../../lib/plan/transaction';
import { toSpiError } from '../../lib/values/errors';
import type { Group } from '../group';
import { Bank } from './bank';

/** The output changes just after a rising edge, so either edge may sample it. */
const RATING = { maxHz: 5_000_000, modes: [0, 2] } as const;
const HANDOVER_TRIES = 10;
const HANDOVER_MS = 50;

export class InputChain extends Bank {
  /** A line has one holder, so one node claims it for all. */
  private load: { line: Line; holder: Group; state: State } | undefined;

  async serve(asker: Group): Promise<void> {
    const { client } = asker.context;
    const line = await this.loadLine(asker);
    const groups = [...this.groups];
    const count = Math.max(...groups.map(({ context }) => context.settings.count));
    const steps: Step[] = [{ line, level: 0 }, { line, level: 1 }, { read: count }];
    const format = chipFormat(client.device.settings, RATING);
    const { bytes } = await client.send({ steps, format }, 'express');
    for (const group of groups) {
      group.begin(() => undefined);
      // The nearest chip's byte comes first, and its last input, H, first of all.
      group.confirm((index) => ((bytes[index >> 3]! >> (index % 8)) & 1) === 1);
    }
  }

  private async loadLine(asker: Group): Promise<Line> {
    const { load } = this;
    const isHeld = load && this.groups.has(load.holder);
    if (isHeld && load.holder.context.client.device.state === load.state) return load.line;
    const { client, settings, warn } = asker.context;
    const state = client.device.ready();
    this.load = undefined;
    // A holder that has just stopped lets go a moment later.
    for (let tries = load ? HANDOVER_TRIES : 1; ; await sleep(HANDOVER_MS)) {
      try {
        const line = await client.claimLine(settings.loadLine, 'load', 1);
        if (line.warning) warn('loadLine', line.warning);
        this.load = { line, holder: asker, state };
        return line;
      } catch (error) {
        if (toSpiError(error).code !== 'EBUSY' || --tries === 0) throw error;
      }
    }
  }
}
