/** Estimates the memory that a message keeps alive as it waits, in a bounded time. */
import { EventEmitter } from 'node:events';
import { types } from 'node:util';

// Bytes, in a 64-bit V8.
const SLOT = 8;
const PROPERTY = 32;
const OBJECT = 64;
const VIEW = 192;
/** A request with its socket, its headers and its response. */
const CONNECTION = 8192;
/** A lighter object is counted again in each message that shares it. */
const WORTH_REMEMBERING = 4096;

/** The most values that are looked at in one message, and in one list. The rest are taken to be alike. */
const MAX_LOOKS = 8192;
const MAX_SAMPLES = 64;
const MAX_DEPTH = 16;
/** Listing more keys than this is slow, so it is done once for each object. */
const MANY_KEYS = 1024;
/** Steps of this part of a list fall in with no pattern that repeats in it. */
const GOLDEN_RATIO = 0.6180339887;

const wideObjects = new WeakMap<object, number>();

/** A getter is never called. */
function ownValue(object: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}

/** One node's scales. What several messages share, such as a Buffer or msg.req, counts for the first. */
export class Scales {
  private counted = new WeakSet<object>();
  /** Small Buffers are cut one after another from a pool, and this spares looking it up. */
  private lastCounted: ArrayBufferLike | undefined;
  /** Of the value being weighed: the objects met so far, and the bytes that lie around its views. */
  private seen: Set<object> | undefined;
  private around = 0;

  /** Never throws, and never changes the value. */
  weigh(value: unknown): number {
    this.around = 0;
    try {
      return Math.ceil(this.part(value, MAX_LOOKS, 0) + this.around);
    } catch {
      return OBJECT; // Whoever reads the message will report what is wrong with it.
    } finally {
      this.seen = undefined;
    }
  }

  /** Counts all memory afresh: for when what was weighed is not kept. */
  forget(): void {
    this.counted = new WeakSet();
    this.lastCounted = undefined;
  }

  private part(value: unknown, looks: number, depth: number): number {
    // Text takes one or two bytes a character, and nothing tells which.
    if (typeof value === 'string') return 2 * value.length;
    if (typeof value !== 'object' || value === null) return 0;
    if (ArrayBuffer.isView(value)) return VIEW + this.bytes(value.buffer, value.byteLength);
    if (looks < 1 || depth > MAX_DEPTH || types.isProxy(value)) return OBJECT;
    if (depth > 1) {
      if ((this.seen ??= new Set()).has(value)) return 0;
      this.seen.add(value);
    }
    if (depth === 0 && !Array.isArray(value)) return this.record(value, looks, depth);
    if (this.counted.has(value)) return 0;
    const weight = this.object(value, looks, depth);
    if (weight >= WORTH_REMEMBERING) this.counted.add(value);
    return weight;
  }

  /** A view keeps alive the whole of the memory that it was cut from. */
  private bytes(memory: ArrayBufferLike, viewed: number): number {
    if (memory === this.lastCounted) return 0;
    const { byteLength } = memory;
    if (byteLength <= VIEW) return byteLength;
    if (byteLength <= Buffer.poolSize) this.lastCounted = memory;
    if (this.counted.has(memory)) return 0;
    this.counted.add(memory);
    this.around += byteLength - viewed;
    return viewed;
  }

  private object(value: object, looks: number, depth: number): number {
    if (Array.isArray(value)) return this.list(value, looks, depth);
    if (types.isAnyArrayBuffer(value)) return VIEW + this.bytes(value, value.byteLength);
    // From msg.req, a walk would reach the server and all of Node-RED.
    if (value instanceof EventEmitter)
      return CONNECTION + this.part(ownValue(value, 'body'), looks - 1, depth + 1);
    if (types.isMap(value) || types.isSet(value)) return this.collection(value, looks, depth);
    return wideObjects.get(value) ?? this.record(value, looks, depth);
  }

  private record(value: object, looks: number, depth: number): number {
    const keys = Object.keys(value);
    const weight = keys.length * PROPERTY + this.sample(value, keys, keys.length, looks, depth);
    if (keys.length > MANY_KEYS) wideObjects.set(value, weight);
    return OBJECT + weight;
  }

  private list(value: unknown[], looks: number, depth: number): number {
    const { length } = value;
    const isNumber = (at: number): boolean => typeof ownValue(value, at) === 'number';
    const isPlain = length > MAX_SAMPLES && [0, length >>> 1, length - 1].every(isNumber);
    // A list that has grown by push has up to half as much again to spare.
    const slots = OBJECT + 1.5 * SLOT * length;
    return isPlain ? slots : slots + this.sample(value, undefined, length, looks, depth);
  }

  private collection(
    value: Map<unknown, unknown> | Set<unknown>,
    looks: number,
    depth: number,
  ): number {
    const { prototype } = types.isMap(value) ? Map : Set;
    const size = Reflect.get(prototype, 'size', value);
    const first: unknown[] = [];
    for (const item of prototype.values.call(value)) if (first.push(item) === MAX_SAMPLES) break;
    return OBJECT + size * (PROPERTY + this.list(first, looks, depth) / (first.length || 1));
  }

  /** The weight of `count` members, from some that are spread among them. */
  private sample(
    value: object,
    keys: string[] | undefined,
    count: number,
    looks: number,
    depth: number,
  ): number {
    const taken = Math.min(count, Math.floor(looks), keys ? MANY_KEYS : MAX_SAMPLES);
    let sum = 0;
    for (let n = 0; n < taken; n++) {
      const at = taken === count ? n : Math.floor(((n * GOLDEN_RATIO) % 1) * count);
      sum += this.part(ownValue(value, keys ? keys[at]! : at), (looks - 1) / taken, depth + 1);
    }
    return taken > 0 ? (sum * count) / taken : 0;
  }
}
