/** Keeps the broker's topics in step with the entities, sending only what has changed. */
import { readFileSync } from 'node:fs';
import { packageFile } from '../lib/linux/package-file';
import type { Saved } from '../lib/settings/fields';
import type { Broker } from './broker';
import type { Entity } from './entities';
import type { Inventory, Listed } from './inventory';
import { Topics } from './names';
import type { Presence } from './presence';

const PACKAGE = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as {
  name: string;
  version: string;
};

export class Announcer {
  /** Every entity that Home Assistant has been told of, in this run or an earlier one. By key. */
  readonly listed = new Map<string, Listed>();
  private readonly published = new Map<string, string>();

  constructor(
    private readonly broker: Broker,
    private readonly topics: Topics,
    private readonly presence: Presence,
    private readonly deviceName: string,
  ) {}

  /** Takes over what an earlier run has announced. */
  adopt({ prefix, entities }: Inventory): void {
    const old = new Topics(this.topics.deviceId, prefix);
    for (const entity of entities) {
      if (prefix !== this.topics.prefix) this.broker.retain(old.config(entity), '');
      if (!this.listed.has(entity.key)) this.listed.set(entity.key, entity);
    }
  }

  /** Has topics sent again by the next `publish`. */
  forget(matching = /./): void {
    for (const topic of this.published.keys())
      if (matching.test(topic)) this.published.delete(topic);
  }

  remove(entity: Listed): void {
    this.listed.delete(entity.key);
    for (const topic of this.topics.allOf(entity)) {
      this.published.delete(topic);
      this.broker.retain(topic, '');
    }
  }

  /**
   * `entities` must all be listed. Any other that is listed becomes unavailable.
   * Returns whether an announcement went out.
   */
  publish(entities: Map<string, Entity>, chips: string[]): boolean {
    const { topics } = this;
    let hasAnnounced = false;
    const device = {
      identifiers: [`spidev_${topics.deviceId}`],
      name: this.deviceName,
      model: chips.join(', ') || undefined,
      sw_version: PACKAGE.version,
    };
    // First, so that a crash leaves no entity that the next run does not know.
    this.put(topics.inventory, this.presence.inventoryOf([...this.listed.values()]));
    for (const listed of this.listed.values()) {
      const { key, component } = listed;
      const entity = entities.get(key);
      const config = entity && JSON.stringify({ ...this.configOf(key, entity), device });
      if (config && this.put(topics.config(listed), config)) hasAnnounced = true;
      if (component === 'tag') continue;
      // A sensor may expire while it is unavailable, so its state is sent again even if it is the same.
      if (!entity?.isAvailable) this.published.delete(topics.of(key, 'state'));
      else if (entity.state !== undefined) this.put(topics.of(key, 'state'), entity.state);
      this.put(topics.of(key, 'availability'), entity?.isAvailable ? 'online' : 'offline');
    }
    return hasAnnounced;
  }

  /** Returns whether the text was new, and so was sent. */
  put(topic: string, text: string): boolean {
    if (this.published.get(topic) === text) return false;
    this.published.set(topic, text);
    this.broker.retain(topic, text);
    return true;
  }

  private configOf(key: string, { component, config, command }: Entity): Saved {
    const { topics } = this;
    const origin = { name: PACKAGE.name, sw_version: PACKAGE.version };
    if (component === 'tag') return { topic: topics.of(key, 'scan'), origin };
    return {
      ...config,
      unique_id: `${topics.base}/${key}`,
      ...(component !== 'button' && { state_topic: topics.of(key, 'state') }),
      ...(command && { command_topic: topics.of(key, 'set'), qos: 1 }),
      availability: [...this.presence.availability, { topic: topics.of(key, 'availability') }],
      availability_mode: 'all',
      origin,
    };
  }
}
