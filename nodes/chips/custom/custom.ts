/** Any chip, from a user's description. */
import type { Step } from '../../lib/plan/transaction';
import type { Measured } from '../../lib/values/readings';
import type { Reduction } from '../../lib/values/reduce';
import type { Warn } from '../../lib/values/warnings';
import { column, DESELECT, reduced, wait, type Sensor } from '../../lib/chip/sensor';
import type { Description } from './description';
import { rawReader } from './values';

const ALL_ONES =
  'The reply was all FF, which is also what a missing chip gives. Give the description an Identity, so that the two can be told apart.';

/** Most chips have their first sample by then. Read any sooner, they give their reset values. */
const USUAL_SETTLING_MS = 50;

function settled(setUp: Step[]): Step[] {
  const last = setUp.findLast((step) => !('deselect' in step));
  return !last || 'delayUs' in last ? setUp : [...setUp, DESELECT, wait(USUAL_SETTLING_MS)];
}

export function custom(description: Description, rateHz: number | undefined, warn: Warn): Sensor {
  const { name, mode, maxHz, identify, setUp, verify, read, values } = description;
  return {
    ...{ maxHz, identify, verify, read },
    setUp: settled(setUp),
    title: name ?? 'chip',
    modes: mode === undefined ? [0, 1, 2, 3] : [mode],
    mayBeLsbFirst: true,
    sampling: { cycle: [read], rateHz },
    isPaced: rateHz !== undefined,
    decode(bytes: Buffer, count: number, reduction: Reduction): Measured[] {
      const isUnchecked = !identify && !verify;
      if (isUnchecked && bytes.every((byte) => byte === 0xff)) {
        warn('ones', ALL_ONES);
      }
      return values.map((row) => {
        const { name, unit, decimals, deadband, scale, offset } = row;
        const raw = rawReader(row, bytes);
        const numbers = column(bytes, count, (at) => raw(at) * scale + offset);
        return reduced({ name, unit, decimals, deadband }, numbers, row.reduce ?? reduction);
      });
    },
  };
}
