/** Records one device's transactions. In a flood most are only counted, which is cheap. */
import type { Device, User } from '../lib/device/device';
import { SpiError } from '../lib/values/errors';
import { transactionLength } from '../lib/plan/transaction';
import type { Outcome, Reply, Transaction } from '../lib/plan/transaction';
import { TokenBucket } from './token-bucket';
import { startCapture, type Finish } from './capture';
import type { Journal } from './journal';
import { Meter } from './meter';
import type { Entry, Fault, Origin } from './protocol';

const MAX_MESSAGE_LENGTH = 1000;

export type Locate = (nodeId: string) => Origin;

type Sender = Pick<User, 'nodeId'>;

interface Buckets {
  captures: TokenBucket;
  failures: TokenBucket;
}

export function faultOf({ code, message }: SpiError): Fault {
  return { code, message: message.slice(0, MAX_MESSAGE_LENGTH) };
}

/** Recording must never make a message fail, so what cannot be recorded is left out. */
function safely<T>(record: () => T): T | undefined {
  try {
    return record();
  } catch {
    return undefined;
  }
}

export class Recorder {
  readonly meter = new Meter(performance.now());
  /** Rate limits for each node, so that a flood hides neither a quiet node nor a rare failure. */
  private readonly buckets = new WeakMap<Sender, Buckets>();
  /** Errors already listed for a transaction, so that they are not listed again for its message. */
  private readonly counted = new WeakMap<SpiError, number>();

  constructor(
    private readonly id: string,
    private readonly journal: Journal,
    private readonly locate: Locate,
  ) {}

  observe(device: Device, transaction: Transaction, client: User): Outcome {
    const { captures, failures } = this.bucketsOf(client);
    let length = transactionLength(transaction);
    let finishCapture = captures.take(performance.now())
      ? safely(() => startCapture(transaction, device))
      : undefined;

    return (result) => {
      const failed = result instanceof SpiError;
      if (failed) {
        this.meter.countError();
        this.counted.set(result, (this.counted.get(result) ?? 0) + 1);
      } else {
        const question = transaction.series?.onlyIf;
        if (question && result.bytes.length === 0) {
          // The series was skipped. Only its question was sent, and the answer was not kept.
          const sent = { ...transaction, steps: question.steps, rounds: 1 };
          length = transactionLength(sent);
          finishCapture &&= () => startCapture(sent, device)(undefined);
        }
        this.meter.countReply(length, result.busyUs);
      }

      const isKept = finishCapture ?? (failed && failures.take(performance.now()));
      this.record(!!isKept, () => this.entryOf(client, length, result, finishCapture));
    };
  }

  /**
   * Lists a failed message, or a value at fault, unless its transaction already listed the error.
   */
  noteFailure(node: Sender, error: SpiError): void {
    const told = this.counted.get(error) ?? 0;
    if (told > 0) return void this.counted.set(error, told - 1);
    this.meter.countError(false);
    const isKept = this.bucketsOf(node).failures.take(performance.now());
    this.record(isKept, () => ({ ...this.entryOf(node, 0, error), isVerdict: true }));
  }

  private record(isKept: boolean, makeEntry: () => Entry): void {
    const entry = isKept && safely(makeEntry);
    if (entry) this.journal.add(entry);
    else this.journal.skip();
  }

  private entryOf(
    client: Sender,
    length: number,
    result: Reply | SpiError,
    finish?: Finish,
  ): Entry {
    const entry = { ...this.locate(client.nodeId), device: this.id, time: Date.now(), length };
    return result instanceof SpiError
      ? { ...entry, error: faultOf(result), capture: finish?.() }
      : { ...entry, busyUs: result.busyUs, capture: finish?.(result.bytes) };
  }

  private bucketsOf(client: Sender): Buckets {
    let buckets = this.buckets.get(client);
    if (!buckets) {
      buckets = { captures: new TokenBucket(), failures: new TokenBucket() };
      this.buckets.set(client, buckets);
    }
    return buckets;
  }
}
