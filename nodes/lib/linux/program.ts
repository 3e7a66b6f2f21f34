/** Writes a plan as the flat list of numbers that native/src/plan.cc reads. */
import type { Action, Plan, PlannedSeries, Probe } from '../plan/plan';
import type { NativePlan, NativeProbe, NativeSeries } from './addon';

const KINDS = { ioctl: 0, sleep: 1, line: 2, release: 3, trial: 4, repeat: 5 };
/** The first word is the mode, with the bits in which the other mode differs from here up. */
const OTHER_MODE_SHIFT = 30;
const DROPPED_REPLY = 2;

/** Shared, as the addon copies a program at once and a typed array is slow to make. */
const scratch = new Uint32Array(1024);
/** Cached views of `scratch`, indexed by their length. */
const views: Uint32Array[] = [];

export function writeProgram(plan: Plan): Uint32Array {
  // A typed array ignores what is written past its end, so this measures a longer program too.
  const length = writePlan(plan, scratch);
  if (length <= scratch.length) return (views[length] ??= scratch.subarray(0, length));
  const words = new Uint32Array(length);
  writePlan(plan, words);
  return words;
}

/** With a program of its own, for a call that takes several. */
export function nativePlan(plan: Plan): NativePlan {
  return { program: writeProgram(plan).slice(), tx: plan.tx };
}

export function nativeSeries({ records, onlyIf, until, limitUs }: PlannedSeries): NativeSeries {
  const probe = ({ plan, expect, mask }: Probe): NativeProbe => ({
    ...nativePlan(plan),
    expect,
    mask,
  });
  return { records, onlyIf: onlyIf && probe(onlyIf), until: probe(until), limitUs };
}

/** Returns the number of words. */
function writePlan(plan: Plan, words: Uint32Array): number {
  const { mode, otherMode = mode, selectLine, rounds, actions } = plan;
  words[0] = mode | ((mode ^ otherMode) << OTHER_MODE_SHIFT);
  words[1] = selectLine?.handle ?? 0;
  words[2] = selectLine?.idleLevel ?? 0;
  words[3] = rounds;
  return writeActions(actions, words, 4);
}

/** Returns where they end. */
function writeActions(actions: Action[], words: Uint32Array, at: number): number {
  words[at++] = actions.length;
  for (const action of actions) {
    words[at++] = KINDS[action.kind];
    switch (action.kind) {
      case 'ioctl':
        words[at++] = action.transfers.length;
        for (const transfer of action.transfers) {
          words[at++] = transfer.length;
          words[at++] = transfer.speedHz;
          words[at++] = transfer.delayUs;
          words[at++] = transfer.bitsPerWord;
          words[at++] = transfer.lanes;
          words[at++] = +transfer.sends;
          words[at++] = transfer.dropsReply ? DROPPED_REPLY : +transfer.receives;
          words[at++] = +transfer.csChange;
        }
        break;
      case 'sleep':
        words[at++] = action.us;
        break;
      case 'line':
        words[at++] = action.handle;
        words[at++] = action.level;
        break;
      case 'release':
        break;
      case 'trial':
        words[at++] = action.bits;
        break;
      case 'repeat':
        words[at++] = action.times;
        at = writeActions(action.actions, words, at);
        break;
    }
  }
  return at;
}
