/** The recent values of one node's readings, for its plots. */
import type { Published, Value } from '../lib/values/readings';
import { headline } from '../lib/values/reduce';
import type { Series } from './protocol';

const MAX_NAMES = 32;
const MAX_VALUES = 200;
const MAX_TEXT_LENGTH = 100;

type Line = Omit<Series, 'node' | 'instance'>;

/** A block of samples gives its last ones, and statistics their mean. */
function pointsOf(value: Value): (number | null)[] {
  if (Array.isArray(value)) return value.slice(-MAX_VALUES);
  if (value === null) return [null];
  return [typeof value === 'boolean' ? Number(value) : headline(value)];
}

export class History {
  private readonly lines = new Map<string, Line>();

  add({ values, units }: Published): void {
    for (const [name, value] of Object.entries(values).slice(0, MAX_NAMES)) {
      const unit = Object.hasOwn(units, name) ? String(units[name]) : '';
      const earlier = this.lines.get(name)?.values;
      if (!earlier && this.lines.size === MAX_NAMES) continue;
      this.lines.set(name, {
        name: name.slice(0, MAX_TEXT_LENGTH),
        unit: unit.slice(0, MAX_TEXT_LENGTH),
        isSwitch: typeof value === 'boolean',
        values: (earlier ?? []).concat(pointsOf(value)).slice(-MAX_VALUES),
      });
    }
  }

  /** A whole reading has failed, so every plot gets a gap. */
  addGap(): void {
    for (const line of this.lines.values()) line.values = [...line.values, null].slice(-MAX_VALUES);
  }

  read(): Line[] {
    return [...this.lines.values()];
  }
}
