/**
 * Reads any `Sensor`. Samples count only if the chip proves afterwards that it is there and still
 * set up, as a chip that lost power at any time before has forgotten its set-up.
 */
import type { Client, Session } from '../device/client';
import type { Block, StreamRequest } from '../device/stream-request';
import { chipFormat, type Format, type Step, type Transaction } from '../plan/transaction';
import { Burst } from './burst';
import { inUse, setUpLost, setUpRefused, wrongIdentity } from './sensor-faults';
import { passes, perform } from './link';
import type { Check, Sensor } from './sensor';

interface ChipState {
  /** The set-up that it was last given. */
  setUp?: string | undefined;
  /** Counts its set-ups, so that a stream learns of a reset that another reader has mended. */
  generation: number;
  streamers: Set<Engine>;
}

/** The replies of a reading's samples, end to end. Those of a burst say how they were taken. */
export type Samples = Pick<Block, 'bytes'> & Partial<Block>;

/** By chip, as several nodes and a form may read one, each with its own set-up. */
const chips = new Map<string, ChipState>();

export class Engine {
  /** The last block of its stream, for a form that may not read the chip itself. */
  latest: Buffer | undefined;
  private readonly format: Format;
  private readonly setUp: string;
  private readonly checks: Check[];
  private chip: ChipState | undefined;
  /** The chip's, when its stream started. */
  private generation = 0;
  private isSuspect = false;
  private burst: Burst | undefined;

  constructor(
    readonly client: Client,
    readonly sensor: Sensor,
    /** In a reading. */
    readonly samples = 1,
  ) {
    const { settings } = client.device;
    const lsbFirst = settings.lsbFirst && sensor.mayBeLsbFirst === true;
    this.format = { ...chipFormat(settings, sensor), lsbFirst };
    this.setUp = JSON.stringify([this.format, sensor.identify, sensor.setUp]);
    this.checks = [sensor.identify ?? [], sensor.verify ?? []].flat();
  }

  get hasChecks(): boolean {
    return this.checks.length > 0;
  }

  /** The device has opened, and its chip may be any chip in any state. */
  forget(): void {
    this.isSuspect = true;
    this.release();
  }

  /** Identifies the chip and sets it up, unless that is done. */
  prepare(): Promise<void> {
    return this.client.operate(0, (session) => this.enter(session));
  }

  /** A reading's samples, all taken after this call. */
  read(): Promise<Samples> {
    return this.client.operate(0, async (session) => {
      for (const isLastTry of [false, true]) {
        await this.enter(session);
        const samples = await this.take(session);
        if (samples && (await this.isIntact(session))) return samples;
        if (isLastTry) await this.identify(session);
      }
      throw setUpLost(this.sensor);
    });
  }

  request(): StreamRequest {
    const { cycle, rateHz, fifo } = this.sensor.sampling;
    const transaction = (steps: Step[]): Transaction => ({ steps, format: this.format });
    return {
      samples: this.samples,
      rateHz,
      read: cycle.map(transaction),
      fifo: fifo && { ...fifo, level: transaction(fifo.level) },
    };
  }

  /** Makes the chip ready for a stream, and keeps other readers off it until `release`. */
  claim(isWanted: () => boolean): Promise<void> {
    return this.client.operate(0, async (session) => {
      await this.enter(session);
      if (!(await this.isIntact(session))) await this.enter(session);
      await this.run(session, this.sensor.sampling.start ?? []);
      this.generation = this.chip!.generation;
      if (isWanted()) this.chip!.streamers.add(this);
    });
  }

  release(): void {
    this.chip?.streamers.delete(this);
  }

  /** An engine that is streaming from this chip, and has set it up as this one would. */
  twin(): Promise<Engine | undefined> {
    const isTwin = (other: Engine): boolean => other.setUp === this.setUp;
    return this.client.operate(0, (session) =>
      Promise.resolve(this.otherStreamers(session).find(isTwin)),
    );
  }

  /** Rejects unless the samples that have been taken so far count. */
  confirm(): Promise<void> {
    return this.client.operate(0, async (session) => {
      if (this.generation === this.chip!.generation && (await this.isIntact(session))) return;
      await this.identify(session);
      throw setUpLost(this.sensor);
    });
  }

  private otherStreamers({ chip }: Session): Engine[] {
    return [...(chips.get(chip)?.streamers ?? [])].filter((other) => other !== this);
  }

  private run(session: Session, steps: Step[]): Promise<Buffer> {
    // A stream would use the waits to start a conversion of its own, on another channel.
    const holdsBus = this.otherStreamers(session).length > 0;
    return perform(session, this.format, steps, holdsBus);
  }

  private async enter(session: Session): Promise<void> {
    const { sensor } = this;
    const chip = chips.get(session.chip) ?? { generation: 0, streamers: new Set() };
    chips.set(session.chip, (this.chip = chip));
    const others = this.otherStreamers(session);
    const clashes = (other: Engine): boolean =>
      other.setUp !== this.setUp || Boolean(other.sensor.sampling.start ?? sensor.sampling.start);
    if (others.some(clashes)) throw inUse(sensor);
    // A stream vouches for the set-up, and another would interrupt it.
    if (chip.setUp === this.setUp && (others.length > 0 || !this.isSuspect)) return;

    await this.identify(session);
    chip.setUp = undefined;
    chip.generation++;
    await this.run(session, sensor.setUp);
    const reply = await this.run(session, sensor.verify?.steps ?? []);
    if (sensor.verify && !passes(sensor.verify, reply)) throw setUpRefused(sensor, reply);
    chip.setUp = this.setUp;
    this.isSuspect = false;
  }

  private async identify(session: Session): Promise<void> {
    const { identify } = this.sensor;
    const reply = await this.run(session, identify?.steps ?? []);
    if (identify && !passes(identify, reply)) throw wrongIdentity(this.sensor, reply);
  }

  private async isIntact(session: Session): Promise<boolean> {
    for (const check of this.checks) {
      if (passes(check, await this.run(session, check.steps))) continue;
      this.chip!.setUp = undefined;
      return false;
    }
    return true;
  }

  /** Undefined if the chip lost its set-up on the way. */
  private async take(session: Session): Promise<Samples | undefined> {
    const { isPaced, read, sampling } = this.sensor;
    if (this.samples > 1 && isPaced) {
      await this.run(session, sampling.start ?? []);
      this.burst ??= new Burst(this.client, this.sensor, this.request());
      return this.burst.take(() => this.isIntact(session));
    }
    const replies: Buffer[] = [];
    while (replies.length < this.samples) replies.push(await this.run(session, read));
    return { bytes: Buffer.concat(replies) };
  }
}
