/** Takes readings at the pace that a chip allows, however many nodes ask. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Session } from '../lib/device/client';
import { chipFormat, type Format, type Step } from '../lib/plan/transaction';
import type { Link, Reading, Thermometer } from '../chips/thermometers/thermometer';

/** Keeps a wait clear of the datasheet's limit, whatever the clocks' rounding. */
const MARGIN_MS = 2;

interface History {
  lastUsedAt: number;
  latest?: { key: string; frame: Buffer; at: number };
}

/** By chip, and not by node: a chip goes on converting through a deploy. */
const histories = new Map<string, History>();

function linkTo(session: Session, format: Format, history: History): Link {
  const quietMs = (): number => performance.now() - history.lastUsedAt;
  return {
    quietMs,
    async send(steps: Step[]): Promise<Buffer> {
      try {
        return (await session.run({ steps, format })).bytes;
      } finally {
        history.lastUsedAt = performance.now();
      }
    },
    async keepQuiet(ms: number): Promise<void> {
      const leftMs = (): number => ms + MARGIN_MS - quietMs();
      while (leftMs() > 0) await sleep(Math.ceil(leftMs()));
    },
  };
}

/** Gives a reading that was fetched after this call, though perhaps by another node. */
export function sample(client: Client, thermometer: Thermometer): Promise<Reading> {
  const askedAt = performance.now();
  const { key } = thermometer;
  return client.operate(0, async (session) => {
    const history = histories.get(session.chip) ?? { lastUsedAt: -Infinity };
    histories.set(session.chip, history);
    if (history.latest?.key !== key || history.latest.at < askedAt) {
      const format = chipFormat(client.device.settings, thermometer);
      const frame = await thermometer.measure(linkTo(session, format, history));
      history.latest = { key, frame, at: performance.now() };
    }
    return thermometer.decode(history.latest.frame);
  });
}
