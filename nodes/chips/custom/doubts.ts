/** What casts doubt on a described chip's reply, without the chip saying so. */
import { echoOf, JUMPER } from '../../lib/chip/sensors/faults';
import { column } from '../../lib/chip/sensors/sensor';
import { passes } from '../../lib/chip/steps';
import type { Step } from '../../lib/plan/transaction';
import type { Measured } from '../../lib/values/readings';
import { range } from '../../lib/values/reduce';
import type { Warning } from '../../lib/values/warnings';
import type { Description } from './description';
import { rawReader, type ValueRow } from './values';

const CURE = 'Give the description an Identity that only the chip can pass.';

/** What a bus with no chip gives to some steps. */
const DEAD_BUSES: (Warning & { reply: (steps: Step[]) => Buffer })[] = [
  {
    reply: (steps) => echoOf(steps).fill(0xff),
    brief: 'may be from no chip',
    message: `The reply was all FF, which is also what a missing chip gives. ${CURE}`,
  },
  {
    reply: (steps) => echoOf(steps).fill(0),
    brief: 'may be from no chip',
    message: `The reply was all 00, which is also what a missing chip, or the self-test's jumper, gives. ${CURE}`,
  },
  {
    reply: echoOf,
    brief: 'may be an echo',
    message: `The reply is the request, as it is when ${JUMPER} ${CURE}`,
  },
];

const ASLEEP: Warning = {
  brief: 'may be a reset value',
  message:
    'The reply was all 00, as it is from many chips that have lost their set-up. Give the description a Set-up check, so that it is set up again.',
};

const CLIPPED: Warning = {
  brief: 'clipped',
  message: "It reached the end of the chip's range, and may lie beyond it. Choose a wider range.",
};

/** Of all the codes. Real chips often stop a little short of the end. */
const CLIP_MARGIN = 1 / 4096;

/** Finds the replies that are no proof of a working chip, and that no check would catch. */
export function replyDoubt(description: Description): (bytes: Buffer) => Warning | undefined {
  const { identify, verify, setUp, read, values } = description;
  const checks = [identify ?? [], verify ?? []].flat();
  const suspects = DEAD_BUSES.filter((bus) =>
    checks.every((check) => passes(check, bus.reply(check.steps))),
  ).map(({ reply, ...warning }) => ({ sample: reply(read), warning }));
  // A single value is often 0 for good reasons.
  if (setUp.length > 0 && !verify && values.length > 1) {
    suspects.push({ sample: echoOf(read).fill(0), warning: ASLEEP });
  }
  return (bytes) =>
    suspects.find(({ sample }) => bytes.every((byte, at) => byte === sample[at % sample.length]))
      ?.warning;
}

/** Marks a value of which any sample is at an end of what its bits can hold. */
export function clipping(row: ValueRow, bytes: Buffer, count: number): Partial<Measured> {
  if (!row.clips) return {};
  const codes = 2 ** row.bits;
  const lowest = row.type.startsWith('int') ? -codes / 2 : 0;
  const margin = Math.floor(codes * CLIP_MARGIN);
  const [least, most] = range(column(bytes, count, rawReader(row, bytes)));
  const isClipped = least <= lowest + margin || most >= lowest + codes - 1 - margin;
  return isClipped ? { isLimited: true, warnings: [CLIPPED] } : {};
}
