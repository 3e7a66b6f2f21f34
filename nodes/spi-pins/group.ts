/** One node's pins: what it wants of its outputs, what it knows of them all, and its messages. */
import type { NodeContext } from '../lib/red/node/flow-node';
import type { Message } from '../lib/red/node/pending-message';
import type { Outputs } from '../lib/red/outputs/outputs';
import { Readings } from '../lib/red/readings/readings';
import { Debouncer } from './debounce';
import { pinsOf, type Levels, type Pin } from './pin';
import type { fields, PinSettings } from './settings';

const nameOf = ({ name }: Pin): string => name;

export class Group {
  readonly pins: Pin[];
  readonly inputs: Pin[];
  readonly outputs: Pin[];
  /** The value that each output is to have. */
  readonly wanted = new Map<Pin, boolean>();
  /** Whether it has taken charge of its outputs. */
  hasBegun = false;
  /** A message is being served, whose answer will tell what has changed. */
  isAnswering = false;

  private readonly values = new Map<Pin, boolean>();
  private told = new Map<Pin, boolean>();
  private hasNews = false;
  /** Listeners have no reading yet, or have had an error since the last. */
  private owesReading = true;
  private readonly debouncer: Debouncer;
  private readonly readings: Readings;

  constructor(
    readonly context: NodeContext<typeof fields> & { settings: PinSettings },
    readonly queue: Outputs,
    /** Queues a look at the chip. */
    readonly look: () => void,
  ) {
    this.pins = pinsOf(context.settings);
    this.inputs = this.pins.filter(({ isOutput }) => !isOutput);
    this.outputs = this.pins.filter(({ isOutput }) => isOutput);
    this.debouncer = new Debouncer(this.inputs, this.values, look);
    this.readings = new Readings(context);
  }

  /** `left` is the level at which an earlier node left an output, if one did. */
  begin(left: (index: number) => boolean | undefined): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    for (const pin of this.outputs) {
      if (this.wanted.has(pin)) continue;
      const level = this.context.settings.safeOnStop ? undefined : left(pin.index);
      const value = level === undefined ? pin.safe : level !== pin.invert;
      this.wanted.set(pin, value);
      if (value !== pin.safe) this.queue.feed();
    }
  }

  levelOf(output: Pin): boolean {
    return (this.wanted.get(output) ?? output.safe) !== output.invert;
  }

  /** The inputs had these levels at some moment since the last that were given. */
  sample(levels: Levels): void {
    if (this.hasNews) this.send();
    if (this.debouncer.take(levels)) this.send();
  }

  /** The chip is in order: its outputs are as wanted, and its inputs have these levels. */
  confirm(levels: Levels): void {
    if (this.hasNews) this.send();
    this.hasNews = this.debouncer.take(levels) || this.owesReading;
    for (const [pin, value] of this.wanted) {
      this.hasNews ||= value !== this.values.get(pin);
      this.values.set(pin, value);
    }
    if (this.hasNews && !this.isAnswering) this.send();
  }

  /** Nothing is known of the chip, until the next `confirm` sends a reading. */
  forget(): void {
    this.owesReading = true;
    this.hasNews = false;
    this.debouncer.reset();
  }

  /** Makes the message a named reading of all the pins. */
  fill(msg: Message): void {
    const { pins, values, told, queue } = this;
    if (this.owesReading) {
      this.context.background.recover();
      this.context.status.setError(undefined);
    }
    this.owesReading = this.hasNews = false;
    this.readings.deliver(
      msg,
      pins.map((pin) => ({ name: pin.name, value: values.get(pin) ?? null })),
    );
    const hasChanged = (pin: Pin): boolean => told.has(pin) && told.get(pin) !== values.get(pin);
    msg.changed = pins.filter(hasChanged).map(nameOf);
    msg.outputs = this.outputs.map(nameOf);
    this.told = new Map(values);
    queue.showIfTripped();
  }

  private send(): void {
    const msg = { _msgid: this.context.RED.util.generateId() };
    this.fill(msg);
    this.context.node.send(msg);
  }
}
