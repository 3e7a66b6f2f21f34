/**
 * Whether the device as a whole is available. That takes the last will's topic, which tells of this
 * Node-RED, and a status of the device's own, which stays offline until what an earlier run left
 * with the broker has been put right.
 */
import { randomUUID } from 'node:crypto';
import type { Warning } from '../lib/values/warnings';
import type { Broker, Will } from './broker';
import { readInventory, type Inventory, type Listed } from './inventory';
import { ALL_INVENTORIES, Topics } from './names';

/** Tells this process from a twin that has the same device. */
const RUN = randomUUID();
const MAX_OTHER_DEVICES = 200;
const PING_MS = 10_000;

const SET_A_WILL = `Open this node, press "Set a last will", and deploy.`;
const WARNINGS = {
  noWill: {
    brief: 'no last will',
    message: `The broker node has no last will that can be used, so if Node-RED dies, switches and lights will seem to be alive. ${SET_A_WILL}`,
  },
  notRetained: {
    brief: 'last will not retained',
    message: `The broker node's last will is not retained, so a Home Assistant that restarts would take a dead Node-RED for alive. ${SET_A_WILL}`,
  },
  sharedWill: {
    brief: 'last will shared',
    message: `Another Node-RED has the same last will, as it has when a flow is copied. Whenever one stops, the other's entities drop out for a moment. ${SET_A_WILL}`,
  },
  twin: {
    brief: 'device ID taken',
    message:
      'Another Node-RED announces this same device, as it does when an SD card is copied. Both obey its commands. Give one of them a Device ID of its own, under More options.',
  },
  noAnswer: {
    brief: 'no answer from broker',
    message:
      'The broker does not pass on what this node sends, so nothing is announced. Allow its user to read and write spidev/#.',
  },
} satisfies Record<string, Warning>;

/** The id of each running device's node, by the device's id. */
export const runningDevices = new Map<string, string>();

/** By the device's id. A connection is sent them only once, so all its users share them. */
const inventories = new WeakMap<object, { users: number; all: Map<string, Inventory> }>();

export interface PresenceOptions {
  place: string;
  nodeId: string;
  /** The broker has told all that it kept. The listener is to call `goOnline` in time. */
  onSynced(left: Inventory | undefined): void;
  /** Something has lost what it was told. */
  onForgotten(): void;
}

export class Presence {
  isSynced = false;
  private isOnline = false;
  private hasTwin = false;
  private ping = { text: '', at: 0, isLate: false };
  private readonly known: { users: number; all: Map<string, Inventory> };

  constructor(
    private readonly broker: Broker,
    private readonly topics: Topics,
    private readonly options: PresenceOptions,
  ) {
    this.known = inventories.get(broker.connection) ?? { users: 0, all: new Map() };
    inventories.set(broker.connection, this.known);
    this.known.users++;
    broker.subscribe(ALL_INVENTORIES, this.takeInventory);
    for (const topic of topics.births) {
      broker.subscribe(topic, (_topic, text) => {
        if (text === 'online') options.onForgotten();
      });
    }
    broker.subscribe(topics.status, (_topic, text) => {
      if (text !== 'online' && this.isOnline) broker.retain(topics.status, 'online');
    });
    const { will } = this;
    if (will) {
      // The will of a broken connection can come after the next one has been made.
      broker.subscribe(will.topic, (_topic, text) => {
        if (text === will.offline && this.isOnline) this.answerWill();
      });
    }
    broker.subscribe(topics.ping, this.takePing);
  }

  /** Home Assistant's own status topic is not ours to write to. */
  get will(): Will | undefined {
    const { will } = this.broker;
    return will && this.topics.births.has(will.topic) ? undefined : will;
  }

  /** What each entity's availability depends on. */
  get availability(): object[] {
    const { will, topics } = this;
    const own = { topic: topics.status };
    if (!will) return [own];
    const payloads = { payload_available: will.online, payload_not_available: will.offline };
    const isUsual = will.online === 'online' && will.offline === 'offline';
    return [{ topic: will.topic, ...(!isUsual && payloads) }, own];
  }

  warnings(): Warning[] {
    const { will } = this;
    const isShared = this.sharingWill().some(([, { place }]) => place !== this.options.place);
    return [
      this.ping.isLate && WARNINGS.noAnswer,
      this.hasTwin && WARNINGS.twin,
      !will && WARNINGS.noWill,
      will?.isRetained === false && WARNINGS.notRetained,
      isShared && WARNINGS.sharedWill,
    ].filter((warning) => warning !== false);
  }

  inventoryOf(entities: Listed[]): string {
    const { place, nodeId: node } = this.options;
    const own = { place, run: RUN, node, prefix: this.topics.prefix, will: this.will?.topic ?? '' };
    return JSON.stringify({ ...own, entities } satisfies Inventory);
  }

  /** The broker sends what it has kept before anything new, so a ping that is back marks the end. */
  onConnected(): void {
    this.hasTwin = false;
    this.goOffline();
    this.ping = { text: randomUUID(), at: performance.now(), isLate: false };
    this.broker.send(this.topics.ping, this.ping.text);
  }

  onDisconnected(): void {
    if (this.isSynced) this.known.all.clear();
    this.isSynced = this.isOnline = this.ping.isLate = false;
  }

  /** Call it now and then. */
  pingAgain(): void {
    const now = performance.now();
    if (this.isSynced || !this.broker.isConnected || now - this.ping.at < PING_MS) return;
    Object.assign(this.ping, { at: now, isLate: true });
    this.broker.send(this.topics.ping, this.ping.text);
  }

  /** Once every entity's own availability is right. With `isRepeat`, even if it is online already. */
  goOnline(isRepeat: boolean): void {
    const { isOnline, will } = this;
    if (isOnline && !isRepeat) return;
    this.isOnline = true;
    this.broker.retain(this.topics.status, 'online');
    if (!isOnline) this.answerWill();
    else if (will) this.broker.retain(will.topic, will.online);
  }

  /** A connection that is ended properly leaves no will, so this must be said before. */
  goOffline(): void {
    this.isSynced = this.isOnline = false;
    this.broker.retain(this.topics.status, 'offline');
  }

  /** Removes the devices of this Node-RED whose nodes were deleted while they could not say so. */
  removeOrphans(exists: (nodeId: string) => boolean): void {
    const runningNodes = [...runningDevices.values()];
    for (const [id, { place, node, prefix, entities }] of this.known.all) {
      if (place !== this.options.place || runningDevices.has(id)) continue;
      // A node that runs has been given another Device ID.
      if (!exists(node) || runningNodes.includes(node))
        this.remove(new Topics(id, prefix), entities);
    }
  }

  /** With `entities`, the device is removed. */
  close(entities?: Listed[]): void {
    const { broker, topics, known } = this;
    if (entities && this.isSynced) this.remove(topics, entities);
    else this.goOffline();
    if (--known.users === 0) inventories.delete(broker.connection);
  }

  private remove(topics: Topics, entities: Listed[]): void {
    const all = entities.flatMap((entity) => topics.allOf(entity));
    for (const topic of [...all, topics.status, topics.inventory]) this.broker.retain(topic, '');
    this.known.all.delete(topics.deviceId);
  }

  private sharingWill(): [string, Inventory][] {
    const topic = this.will?.topic;
    return [...this.known.all].filter(
      ([id, { will }]) => will === topic && !runningDevices.has(id),
    );
  }

  /**
   * Saying online on the will's topic would revive any dead device that shares it. So those are
   * marked offline first, and the ones that live put that right.
   */
  private answerWill(): void {
    const { will, broker } = this;
    for (const [id] of this.sharingWill()) broker.retain(new Topics(id, '').status, 'offline');
    if (will) broker.retain(will.topic, will.online);
  }

  private readonly takeInventory = (topic: string, text: string, isRetained: boolean): void => {
    const id = topic.split('/')[1]!;
    const { all } = this.known;
    const inventory = readInventory(text);
    if (!inventory) all.delete(id);
    else if (all.has(id) || runningDevices.has(id) || all.size < MAX_OTHER_DEVICES) {
      all.set(id, inventory);
    }
    if (id !== this.topics.deviceId || isRetained || !this.isOnline) return;
    if (text === '') this.options.onForgotten();
    else if (inventory && inventory.run !== RUN) this.hasTwin = true;
  };

  private readonly takePing = (_topic: string, text: string): void => {
    if (this.isSynced || text !== this.ping.text) return;
    this.isSynced = true;
    this.ping.isLate = false;
    this.options.onSynced(this.known.all.get(this.topics.deviceId));
  };
}
