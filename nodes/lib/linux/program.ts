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
  const { mode, otherMode = mode, selectLine, rounds, actions } = plan;
  const modes = mode | ((mode ^ otherMode) << OTHER_MODE_SHIFT);
  const words = [modes, selectLine?.handle ?? 0, selectLine?.idleLevel ?? 0, rounds];
  writeActions(actions, words);
  if (words.length > scratch.length) return Uint32Array.from(words);
  for (let at = 0; at < words.length; at++) scratch[at] = words[at]!;
  return (views[words.length] ??= scratch.subarray(0, words.length));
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

function writeActions(actions: Action[], words: number[]): void {
  words.push(actions.length);
  for (const action of actions) {
    words.push(KINDS[action.kind]);
    switch (action.kind) {
      case 'ioctl':
        words.push(action.transfers.length);
        for (const transfer of action.transfers) {
          const { length, speedHz, delayUs, bitsPerWord, lanes, sends, receives, csChange } =
            transfer;
          const reply = transfer.dropsReply ? DROPPED_REPLY : +receives;
          words.push(length, speedHz, delayUs, bitsPerWord, lanes, +sends, reply, +csChange);
        }
        break;
      case 'sleep':
        words.push(action.us);
        break;
      case 'line':
        words.push(action.handle, action.level);
        break;
      case 'release':
        break;
      case 'trial':
        words.push(action.bits);
        break;
      case 'repeat':
        words.push(action.times);
        writeActions(action.actions, words);
        break;
    }
  }
}
