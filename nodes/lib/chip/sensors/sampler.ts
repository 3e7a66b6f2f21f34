/**
 * Reads any `Sensor`. After each reading it checks the chip's identity and set-up, and drops the
 * samples if either is wrong. A loss of power clears the set-up, so this catches that too.
 */
import type { Client } from '../../device/client';
import type { Block, StreamRequest } from '../../device/stream-request';
import type { Step, Transaction } from '../../plan/transaction';
import { badConfig } from '../../values/errors';
import type { Sharing } from '../batches';
import { Link } from '../link';
import { passes, type Check } from '../steps';
import { Burst } from './burst';
import { inUse, setUpLost, setUpRefused, wrongIdentity } from './faults';
import type { Procedure, Sensor } from './sensor';

/** A shorter wait is a gap in a frame, and not a conversion. */
const MIN_CONVERSION_US = 100;

/** The replies of a reading's samples, end to end. Those of a burst say how they were taken. */
export type Samples = Pick<Block, 'bytes'> & Partial<Block>;

/** What the nodes and forms that read one chip know of each other. */
class Readers {
  readonly streaming = new Set<Sampler>();
  /** The last reading, where those who asked meanwhile may share it. */
  last: { setUp: string; samples: Samples; at: number } | undefined;
}

export class Sampler {
  /** The last block of its stream, for a form that may not read the chip itself. */
  latest: Buffer | undefined;
  readonly link: Link;
  readonly sharing: Sharing;
  private readonly setUpName: string;
  private readonly checks: Check[];
  /** While it streams: the chip's readers, and the set-up that the stream began with. */
  private claimed: { readers: Readers; generation: number } | undefined;
  private burst: Burst | undefined;

  constructor(
    client: Client,
    readonly sensor: Sensor,
    /** In a reading. */
    readonly samples = 1,
  ) {
    const { name, identify, setUp, variant, verify, read } = sensor;
    const lsbFirst = client.device.settings.lsbFirst && sensor.mayBeLsbFirst === true;
    this.link = new Link(client, sensor, { format: { lsbFirst } });
    this.setUpName = JSON.stringify([name, this.link.format, identify, setUp, variant]);
    this.checks = [identify ?? [], verify ?? []].flat();
    const isSlow = samples > 1 || !Array.isArray(read) || read.some(isConversion);
    this.sharing = sensor.sharing ?? (isSlow ? 'waiting' : 'first');
  }

  get hasChecks(): boolean {
    return this.checks.length > 0;
  }

  /** Identifies the chip and sets it up, unless that is done. */
  prepare(): Promise<void> {
    return this.link.operate(() => this.ensureSetUp());
  }

  /** A reading's samples, fetched after this call. */
  read(): Promise<Samples> {
    const askedAt = performance.now();
    return this.link.operate(async () => {
      if (this.sharing !== 'arrived') return this.takeProven();
      const { readers, setUpName: setUp } = this;
      if (readers.last?.setUp !== setUp || readers.last.at < askedAt) {
        readers.last = { setUp, samples: await this.takeProven(), at: performance.now() };
      }
      return readers.last.samples;
    });
  }

  request(): StreamRequest {
    const { sampling, title } = this.sensor;
    if (!sampling) throw badConfig(`The ${title} cannot stream. Use Repeat instead.`);
    const { cycle, rateHz, fifo } = sampling;
    const transaction = (steps: Step[]): Transaction => ({ steps, format: this.link.format });
    return {
      samples: this.samples,
      rateHz,
      read: cycle.map(transaction),
      fifo: fifo && { ...fifo, level: transaction(fifo.level) },
    };
  }

  /** Makes the chip ready for a stream, and keeps other readers off it until `release`. */
  claim(isWanted: () => boolean): Promise<void> {
    return this.link.operate(async () => {
      await this.ensureSetUp();
      if (!(await this.isIntact())) await this.ensureSetUp();
      await this.run(this.sensor.sampling?.start);
      this.claimed = { readers: this.readers, generation: this.link.handle.generation };
      if (isWanted()) this.readers.streaming.add(this);
    });
  }

  release(): void {
    this.claimed?.readers.streaming.delete(this);
  }

  /** A sampler that is streaming from this chip, and has set it up as this one would. */
  twin(): Promise<Sampler | undefined> {
    const isTwin = (other: Sampler): boolean => other.setUpName === this.setUpName;
    return this.link.operate(() => Promise.resolve(this.otherStreams().find(isTwin)));
  }

  /**
   * Rejects if the chip has lost its set-up since the stream began, which makes its samples
   * invalid.
   */
  confirm(): Promise<void> {
    return this.link.operate(async () => {
      const isSameSetUp = this.claimed?.generation === this.link.handle.generation;
      if (isSameSetUp && (await this.isIntact())) return;
      await this.identify();
      throw setUpLost(this.sensor);
    });
  }

  private get readers(): Readers {
    return this.link.handle.state(Readers);
  }

  private otherStreams(): Sampler[] {
    return [...this.readers.streaming].filter((other) => other !== this);
  }

  private run(procedure: Procedure = []): Promise<Buffer> {
    if (!Array.isArray(procedure)) return procedure(this.link);
    // A stream would use the waits to start a conversion of its own, on another channel.
    const holdsBus = procedure.length > 0 && this.otherStreams().length > 0;
    return holdsBus ? this.link.send(procedure) : this.link.perform(procedure);
  }

  private async ensureSetUp(): Promise<void> {
    const { link, sensor, setUpName } = this;
    const streams = this.otherStreams();
    const clashes = (other: Sampler): boolean =>
      other.setUpName !== setUpName ||
      Boolean(other.sensor.sampling?.start ?? sensor.sampling?.start);
    if (streams.some(clashes)) throw inUse(sensor);
    // A running stream checks the set-up all the time, and setting up again would interrupt it.
    if (streams.length > 0) link.trustSetUp();
    if (link.isSetUp(setUpName)) return;

    await this.identify();
    await link.setUp(setUpName, async () => {
      await this.run(sensor.setUp);
      const reply = await this.run(sensor.verify?.steps);
      if (sensor.verify && !passes(sensor.verify, reply)) throw setUpRefused(sensor, reply);
    });
  }

  private async identify(): Promise<void> {
    const { identify } = this.sensor;
    if (!identify) return;
    let reply = await this.run(identify.steps);
    // On such a controller, the command that first moves the clock to this chip's polarity is
    // shifted by a bit.
    if (
      !passes(identify, reply) &&
      this.link.client.device.ready().wiring.quirks?.setsPolarityLate
    ) {
      reply = await this.run(identify.steps);
    }
    if (!passes(identify, reply)) throw wrongIdentity(this.sensor, reply);
  }

  private async isIntact(): Promise<boolean> {
    for (const check of this.checks) {
      if (passes(check, await this.run(check.steps))) continue;
      this.link.forgetSetUp();
      return false;
    }
    return true;
  }

  private async takeProven(): Promise<Samples> {
    for (const isLastTry of [false, true]) {
      await this.ensureSetUp();
      const samples = await this.take();
      if (samples && (await this.isIntact())) return samples;
      if (isLastTry) await this.identify();
    }
    throw setUpLost(this.sensor);
  }

  /** Undefined if the chip lost its set-up on the way. */
  private async take(): Promise<Samples | undefined> {
    const { read, sampling } = this.sensor;
    if (this.samples > 1 && sampling?.pacesReadings) {
      await this.run(sampling.start);
      this.burst ??= new Burst(this.link.client, this.sensor, this.request());
      return this.burst.take(() => this.isIntact());
    }
    const replies: Buffer[] = [];
    while (replies.length < this.samples) replies.push(await this.run(read));
    return { bytes: Buffer.concat(replies) };
  }
}

function isConversion(step: Step): boolean {
  return 'delayUs' in step && step.delayUs >= MIN_CONVERSION_US;
}
