/** One node's pins: what it wants of its outputs, what it knows of them all, and its messages. */
import type { InputRead, PinChip, PinUser } from '../chips/pins/pin-chip';
import type { BackgroundTasks } from '../lib/chip/background';
import { Link } from '../lib/chip/link';
import type { NodeContext } from '../lib/red/node/flow-node';
import type { Message } from '../lib/red/node/pending-message';
import type { Outputs } from '../lib/red/outputs/outputs';
import { keepValues } from '../lib/red/readings/kept-values';
import { Readings } from '../lib/red/readings/readings';
import type { Settings } from '../lib/settings/fields';
import type { Warn } from '../lib/values/warnings';
import { countKey } from './counts';
import { Inputs } from './inputs';
import { CHIPS, pinsOf, type fields, type Pin } from './settings';

const nameOf = ({ name }: Pin): string => name;

export class NodePins implements PinUser {
  readonly name: string;
  readonly chip: PinChip;
  readonly settings: Settings<typeof fields>;
  readonly link: Link;
  readonly background: BackgroundTasks;
  readonly warn: Warn;
  readonly all: Pin[];
  readonly inputs: Pin[];
  readonly outputs: Pin[];
  /** The value that each output is to have. */
  readonly wanted = new Map<Pin, boolean>();
  readonly sensed: Inputs;
  hasBegun = false;
  /** A message is waiting, whose answer will carry any change, so none is sent on its own. */
  isAnswering = false;

  private readonly values = new Map<Pin, boolean>();
  /** The values in the last message. */
  private lastSent = new Map<Pin, unknown>();
  /** There is something to send, which is being kept for an answer. */
  private hasNews = false;
  /** No reading has been sent yet, or there has been an error since the last. */
  private owesReading = true;
  private readonly readings: Readings;

  constructor(
    private readonly context: NodeContext<typeof fields>,
    private readonly queue: Outputs,
    readonly poll: () => void,
  ) {
    const { node, settings, client, background, warn } = context;
    this.name = node.name || node.id;
    this.chip = CHIPS.of(settings);
    this.settings = settings;
    this.link = new Link(client, this.chip, { lane: 'express', warn });
    this.background = background;
    this.warn = warn;
    this.all = pinsOf(settings);
    this.inputs = this.all.filter(({ isOutput }) => !isOutput);
    this.outputs = this.all.filter(({ isOutput }) => isOutput);
    const keys = this.inputs.filter(({ isCounter }) => isCounter).map(countKey);
    const kept = keys.length > 0 ? keepValues(context, keys) : [];
    this.sensed = new Inputs(this, kept, () => {
      if (!this.owesReading) this.send();
    });
    this.readings = new Readings(context);
  }

  begin(left: (index: number) => boolean | undefined): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    for (const pin of this.outputs) {
      if (this.wanted.has(pin)) continue;
      const level = this.settings.safeOnStop ? undefined : left(pin.index);
      const value = level === undefined ? pin.safe : level !== pin.invert;
      this.wanted.set(pin, value);
      if (value !== pin.safe) this.queue.feed();
    }
  }

  wantedLevels(): Map<number, boolean> {
    const levelOf = (pin: Pin): boolean => (this.wanted.get(pin) ?? pin.safe) !== pin.invert;
    return new Map(this.outputs.map((pin) => [pin.index, levelOf(pin)]));
  }

  sample(read: InputRead): void {
    if (this.hasNews) this.send();
    if (this.sensed.take(read, () => this.send())) this.send();
  }

  confirm(read?: InputRead): void {
    if (this.hasNews) this.send();
    this.hasNews = (!!read && this.sensed.take(read, () => this.send())) || this.owesReading;
    for (const [pin, value] of this.wanted) {
      this.hasNews ||= value !== this.values.get(pin);
      this.values.set(pin, value);
    }
    if (this.hasNews && !this.isAnswering) this.send();
  }

  forget(): void {
    this.owesReading = true;
    this.hasNews = false;
  }

  missInputs(): void {
    this.sensed.miss();
  }

  /** Makes the message a named reading of all the pins. */
  fill(msg: Message): void {
    const { all, lastSent, queue } = this;
    if (this.owesReading) {
      this.background.recover();
      this.context.status.setError(undefined);
    }
    this.owesReading = this.hasNews = false;
    const reading = all.map((pin) =>
      pin.isOutput
        ? { name: pin.name, value: this.values.get(pin) ?? null }
        : this.sensed.measure(pin),
    );
    const values = new Map(all.map((pin, at) => [pin, reading[at]!.value]));
    this.readings.deliver(msg, reading);
    const hasChanged = (pin: Pin): boolean =>
      lastSent.has(pin) && lastSent.get(pin) !== values.get(pin);
    msg.changed = all.filter(hasChanged).map(nameOf);
    msg.outputs = this.outputs.map(nameOf);
    this.lastSent = values;
    queue.showIfTripped();
  }

  private send(): void {
    const msg = { _msgid: this.context.RED.util.generateId() };
    this.fill(msg);
    this.context.node.send(msg);
  }
}
