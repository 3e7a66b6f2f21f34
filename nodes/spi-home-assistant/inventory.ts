/**
 * Each device leaves a list of its entities with the broker. From it a later run learns what to
 * remove, whatever was edited meanwhile, and other devices learn whose last will they share.
 */
import { isObject, readObject } from '../lib/settings/fields';
import { MAX_ENTITIES, PREFIX, TOPIC_LEVEL } from './settings';

/** An entity that has been announced. */
export interface Listed {
  key: string;
  component: string;
  /** The id of the node that it comes from, or empty for a flow's own value. */
  node: string;
  /** The name of its value. */
  value: string;
  /** The node has offered that value, so a node that no longer does has lost it. */
  wasOffered: boolean;
  /** A wire was seen to bring it, so where there is none it has been cut. */
  wasWired: boolean;
}

export interface Inventory {
  /** The Node-RED that it is in, that one's process, and the id of its node. */
  place: string;
  run: string;
  node: string;
  prefix: string;
  /** The topic of its last will, if it has one. */
  will: string;
  entities: Listed[];
}

function isListed(one: unknown): one is Listed {
  if (!isObject(one) || typeof one.node !== 'string' || typeof one.value !== 'string') return false;
  return [one.key, one.component].every(
    (part) => typeof part === 'string' && TOPIC_LEVEL.test(part),
  );
}

/** Anyone may have written to the broker. Undefined for what is no inventory. */
export function readInventory(text: string): Inventory | undefined {
  const { place, run, node, prefix, will, entities } = readObject(text) ?? {};
  const hasTexts = [place, run, node, prefix, will].every((part) => typeof part === 'string');
  if (!hasTexts || !PREFIX.test(prefix as string) || !Array.isArray(entities)) return undefined;
  const listed = entities.filter(isListed).slice(0, MAX_ENTITIES);
  return { place, run, node, prefix, will, entities: listed } as Inventory;
}
