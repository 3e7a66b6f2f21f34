/** Leaves each strip's state with the broker, and gives it back to a strip that has just started. */
import type { Offer } from '../lib/red/node/offers';
import type { Announcer } from './announcer';
import type { Broker } from './broker';
import type { Entity } from './entities';
import type { Topics } from './names';
import { MAX_ENTITIES } from './settings';

const MAX_STATE_LENGTH = 500;

export class LastLights {
  /** By topic. */
  private readonly states = new Map<string, string>();
  private readonly restored = new WeakSet<Offer>();

  constructor(
    broker: Broker,
    private readonly topics: Topics,
  ) {
    broker.subscribe(topics.of('+', 'last'), (topic, text) => {
      if (text === '' || text.length > MAX_STATE_LENGTH) this.states.delete(topic);
      else if (this.states.has(topic) || this.states.size < MAX_ENTITIES)
        this.states.set(topic, text);
    });
  }

  follow(
    entities: Map<string, Entity>,
    announcer: Announcer,
    command: (entity: Entity, text: string) => void,
  ): void {
    for (const [key, entity] of entities) {
      const { offer, state } = entity;
      const [control] = offer?.description.controls ?? [];
      if (control?.kind !== 'light' || !offer?.isConfirmed) continue;
      const topic = this.topics.of(key, 'last');
      const last = this.states.get(topic);
      if (!control.isUntouched()) announcer.put(topic, state!);
      else if (last && !this.restored.has(offer)) {
        this.restored.add(offer);
        command(entity, last);
      }
    }
  }
}
