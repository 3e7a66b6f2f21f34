/** The ids and topics of a device. Home Assistant keeps history by them, so they must never change. */
import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import type { NodeAPI } from 'node-red';

export const ALL_INVENTORIES = 'spidev/+/entities';

function hash(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
}

/** Tells this Node-RED from another that runs a copy of its flows. */
export function installationOf({ settings }: NodeAPI): string {
  const own = settings as { readOnly?: boolean; userDir?: string; get(key: string): unknown };
  try {
    // Node-RED makes this up at its first start, and at every start if it may not save it.
    const id = own.readOnly ? undefined : own.get('instanceId');
    if (typeof id === 'string') return hash(id);
  } catch {
    // Its storage keeps no settings.
  }
  return hash(hostname(), own.userDir ?? '');
}

/** A copied SD card has the same installation, but is usually given another host name. */
export function placeOf(installation: string): string {
  return `${installation}-${hash(hostname())}`;
}

export function deviceIdOf(installation: string, nodeId: string): string {
  return hash(installation, nodeId);
}

/** Topics take few characters, so a name is only a hint in one, and the hash keeps entities apart. */
export function keyOf(component: string, nodeId: string, value: string, part: string): string {
  const hint = `${value} ${part}`.trim().replace(/\W+/g, '_').slice(0, 40);
  return `${hint}-${hash(component, nodeId, value, part)}`;
}

export class Topics {
  readonly base: string;
  readonly status: string;
  readonly inventory: string;
  readonly ping: string;
  /** Where Home Assistant says that it has started. That need not follow its prefix. */
  readonly births: Set<string>;

  constructor(
    readonly deviceId: string,
    readonly prefix: string,
  ) {
    this.base = `spidev/${deviceId}`;
    this.status = `${this.base}/status`;
    this.inventory = `${this.base}/entities`;
    this.ping = `${this.base}/ping`;
    this.births = new Set(['homeassistant/status', `${prefix}/status`]);
  }

  of(key: string, leaf: 'state' | 'availability' | 'set' | 'last' | 'scan'): string {
    return `${this.base}/${key}/${leaf}`;
  }

  config({ component, key }: { component: string; key: string }): string {
    return `${this.prefix}/${component}/spidev_${this.deviceId}/${key}/config`;
  }

  /** Every topic that the broker may keep for an entity. The announcement is the first. */
  allOf(entity: { component: string; key: string }): string[] {
    const leaves = ['availability', 'state', 'last'] as const;
    return [this.config(entity), ...leaves.map((leaf) => this.of(entity.key, leaf))];
  }
}
