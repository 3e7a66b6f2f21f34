/** Gives entities their final names, and what the rows of Entities say. */
import { show } from '../lib/values/errors';
import type { Warning } from '../lib/values/warnings';
import { classFits, isTotalClass } from './classes';
import { labelOf, type Entity } from './entities';
import type { Override } from './settings';

function fullName({ offer, name }: Entity): string {
  return offer && labelOf(offer) !== name ? `${labelOf(offer)} ${name}` : name;
}

/** A row for one node's value comes before one for any of that name. Hiding a value hides all its entities. */
function rowFor(entity: Entity, rows: Override[]): Override | undefined {
  const named = (name: string): Override | undefined => rows.find((row) => row.entity === name);
  const ofValue = named(fullName({ ...entity, name: entity.value })) ?? named(entity.value);
  return named(fullName(entity)) ?? named(entity.name) ?? (ofValue?.hide ? ofValue : undefined);
}

function apply(entity: Entity, row: Override, warnings: Warning[]): void {
  const { component, config } = entity;
  const { deviceClass, category, icon } = row;
  const unit = config.unit_of_measurement as string | undefined;
  const refuse = (what: string, reason: string): void => {
    const message = `${show(row.entity)} cannot have the ${what}, ${reason}. Change its row under Entities.`;
    warnings.push({ brief: 'row does not fit', message });
  };
  if (row.name) config.name = row.name;
  if (icon) config.icon = icon;
  if (category === 'config' && component.endsWith('sensor')) {
    refuse('category config', 'as it cannot be set');
  } else if (category) config.entity_category = category === 'none' ? undefined : category;

  if (deviceClass === 'none') config.device_class = undefined;
  else if (deviceClass && classFits(deviceClass, component, unit)) {
    config.device_class = deviceClass;
    const isTotal = component === 'sensor' ? isTotalClass(deviceClass) : undefined;
    if (isTotal !== undefined) config.state_class = isTotal ? 'total_increasing' : 'measurement';
  } else if (deviceClass) {
    refuse(
      `class ${deviceClass}`,
      `as it is a ${component} with ${unit ? `the unit ${unit}` : 'no unit'}`,
    );
  }
}

/** Nobody could tell which of two such switches is which. */
function sameNames(entities: Entity[]): Warning[] {
  const seen = new Set<string>();
  for (const { component, config } of entities) {
    const id = JSON.stringify([component, config.name]);
    if (seen.has(id) && component !== 'tag') {
      const message = `Two entities are called ${show(config.name)}. Give their nodes different names, or rename one of the values.`;
      return [{ brief: 'same name twice', message }];
    }
    seen.add(id);
  }
  return [];
}

export interface Overridden {
  shown: Entity[];
  hidden: Entity[];
  /** The rows that no entity has taken. */
  unused: Override[];
  warnings: Warning[];
}

/** `hasRival` says that another node has a value of the same name. */
export function override(
  entities: Entity[],
  rows: Override[],
  hasRival: (entity: Entity) => boolean,
): Overridden {
  const result: Overridden = { shown: [], hidden: [], unused: rows, warnings: [] };
  const counts = new Map<string, number>();
  for (const { name } of entities) counts.set(name, (counts.get(name) ?? 0) + 1);
  for (const entity of entities) {
    const row = rowFor(entity, rows);
    const isAlone = counts.get(entity.name) === 1 && !hasRival(entity);
    // A device's only light takes the device's name.
    const name = !isAlone ? fullName(entity) : entity.component === 'light' ? null : entity.name;
    const named = { ...entity, config: { name, ...entity.config } };
    (row?.hide ? result.hidden : result.shown).push(named);
    if (!row) continue;
    result.unused = result.unused.filter((other) => other !== row);
    if (!row.hide) apply(named, row, result.warnings);
  }
  result.warnings.push(...sameNames(result.shown));
  return result;
}
