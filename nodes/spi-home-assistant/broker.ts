/**
 * All use of Node-RED's own `mqtt-broker` config node. Its methods are no public API, but have kept
 * their signatures from Node-RED 1.0 to 5.0.
 */
import type { EventEmitter } from 'node:events';
import type { NodeAPI } from 'node-red';
import { badConfig, SpiError } from '../lib/values/errors';

interface CoreMessage {
  topic: string;
  payload: string | Buffer;
  qos: number;
  retain: boolean;
}

type OnPacket = (topic: string, payload: Buffer, packet: { retain?: boolean }) => void;

interface CoreBroker {
  type: string;
  connected: boolean;
  autoConnect?: boolean;
  options?: { will?: CoreMessage };
  birthMessage?: CoreMessage;
  client?: EventEmitter;
  register(user: object): void;
  deregister(user: object, done: () => void, mayDisconnect: boolean): void;
  subscribe(topic: string, options: { qos: number }, callback: OnPacket, userId: string): void;
  unsubscribe(topic: string, userId: string, atTheBroker: boolean): void;
  publish(message: CoreMessage, done: () => void): void;
}

/** The broker says `offline` here when the connection dies. */
export interface Will {
  topic: string;
  online: string;
  offline: string;
  isRetained: boolean;
}

const METHODS = ['register', 'deregister', 'subscribe', 'unsubscribe', 'publish'] as const;
/** A bad password, and not authorised, in MQTT 3 and in MQTT 5. */
const REFUSALS: unknown[] = [4, 5, 134, 135];
/** Nothing that we listen for is longer. */
const MAX_PAYLOAD_BYTES = 1 << 19;

function findBroker(RED: NodeAPI, id: unknown): CoreBroker {
  const core = RED.nodes.getNode(String(id)) as unknown as CoreBroker | null;
  if (core?.type !== 'mqtt-broker') {
    throw badConfig(
      "No MQTT broker is chosen. Choose or add one in the node's settings, and enable it.",
      'no broker',
    );
  }
  const missing = METHODS.filter((name) => typeof core[name] !== 'function');
  if (missing.length === 0 && typeof core.connected === 'boolean') return core;
  throw new SpiError(
    'SPI_UNSUPPORTED',
    `The MQTT broker node of this Node-RED lacks what this node uses (${missing.join(', ') || 'connected'}). Update this package, or use Node-RED 4 or 5.`,
    'not supported',
  );
}

export class Broker {
  /** The broker has turned down the user name and password. */
  isRefused = false;
  private readonly core: CoreBroker;
  private readonly user: { id: string; status(): void };
  private readonly topics: string[] = [];
  private client: EventEmitter | undefined;
  private wasConnected = false;
  private isClosed = false;

  /** `onChange` is called after the state has changed. Throws if there is no usable broker node. */
  constructor(
    RED: NodeAPI,
    id: unknown,
    userId: string,
    private readonly onChange: (hasConnected: boolean) => void,
  ) {
    this.core = findBroker(RED, id);
    // There is no connect event, but users are given a status, just before it subscribes again.
    this.user = { id: userId, status: () => queueMicrotask(this.look) };
    this.core.register(this.user);
    this.user.status();
  }

  /** The same for all who share the connection. */
  get connection(): object {
    return this.core;
  }

  get isConnected(): boolean {
    return this.core.connected;
  }

  get connectsByItself(): boolean {
    return this.core.autoConnect !== false;
  }

  get will(): Will | undefined {
    const { options, birthMessage: birth } = this.core;
    const will = options?.will;
    if (!will?.topic || /[+#]/.test(will.topic)) return undefined;
    const online = birth?.topic === will.topic ? String(birth.payload) : 'online';
    const offline = String(will.payload);
    if (online === '' || online === offline) return undefined;
    return { topic: will.topic, online, offline, isRetained: will.retain };
  }

  /** It lasts through reconnections, until `close`. */
  subscribe(
    filter: string,
    take: (topic: string, text: string, isRetained: boolean) => void,
  ): void {
    const onPacket: OnPacket = (topic, payload, { retain = false }) =>
      take(topic, payload.subarray(0, MAX_PAYLOAD_BYTES).toString(), retain);
    this.topics.push(filter);
    this.core.subscribe(filter, { qos: 1 }, onPacket, this.user.id);
  }

  /** For the broker to keep. Dropped while it is away, as all is sent again when it is back. */
  retain(topic: string, payload: string): void {
    this.core.publish({ topic, payload, qos: 1, retain: true }, () => {});
  }

  /** For now or never: it is neither kept nor tried again. */
  send(topic: string, payload: string): void {
    this.core.publish({ topic, payload, qos: 0, retain: false }, () => {});
  }

  /** With `isForGood`, a connection that nobody else uses is ended. */
  close(isForGood: boolean): Promise<void> {
    this.isClosed = true;
    this.client?.off('error', this.onError);
    for (const topic of this.topics) this.core.unsubscribe(topic, this.user.id, true);
    return new Promise((resolve) => this.core.deregister(this.user, resolve, isForGood));
  }

  private readonly look = (): void => {
    if (this.isClosed) return;
    const { client, connected } = this.core;
    if (client !== this.client) {
      this.client?.off('error', this.onError);
      this.client = client?.on?.('error', this.onError);
    }
    const hasConnected = connected && !this.wasConnected;
    this.wasConnected = connected;
    if (connected) this.isRefused = false;
    this.onChange(hasConnected);
  };

  private readonly onError = ({ code }: { code?: unknown }): void => {
    this.isRefused = REFUSALS.includes(code);
    this.onChange(false);
  };
}
