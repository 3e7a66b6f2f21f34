import { choice, flag, interval, Invalid, optional, text } from '../lib/settings/fields';
import type { Field, Settings } from '../lib/settings/fields';
import { rows } from '../lib/settings/rows-field';
import { ALL_CLASSES } from './classes';

export const MAX_ENTITIES = 500;
/** What Home Assistant takes as a level of a discovery topic. */
export const TOPIC_LEVEL = /^[\w-]{1,64}$/;
export const PREFIX = /^[\w.-]{1,64}(\/[\w.-]{1,64}){0,4}$/;

function matching(fallback: string, pattern: RegExp, invalid: () => Invalid): Field<string> {
  return {
    default: fallback,
    parse(value, context) {
      const typed = text('').parse(value, context);
      if (pattern.test(typed)) return typed;
      throw invalid();
    },
  };
}

const columns = {
  entity: matching('', /./s, () => new Invalid('Give the name of a value.', 'entity')),
  name: optional(text('')),
  deviceClass: optional(choice(['none', ...ALL_CLASSES])),
  icon: optional(
    matching('', /^[\w-]+:[\w-]+$/, () => new Invalid('Write it like mdi:water.', 'icon')),
  ),
  category: optional(choice(['none', 'diagnostic', 'config'] as const)),
  hide: flag(false),
};

export type Override = Settings<typeof columns>;

export const fields = {
  deviceName: text('SPI device'),
  entities: rows(() => columns, { unique: ['entity'], min: 0, max: MAX_ENTITIES }),
  restoreLights: flag(false),
  staleMs: interval,
  prefix: matching(
    'homeassistant',
    PREFIX,
    () => new Invalid('Use the discovery prefix that Home Assistant has.', 'prefix'),
  ),
  deviceId: optional(
    matching('', TOPIC_LEVEL, () => new Invalid('Use up to 64 of a to z, 0 to 9, _ and -.', 'id')),
  ),
};

export type HubSettings = Settings<typeof fields>;
