/** One node's pins: what a driver sees of them, what is known of them, and its messages. */
import type { InputRead, PinChip, PinUser } from '../chips/pins/pin-chip';
import type { BackgroundTasks } from '../lib/chip/background';
import { Link } from '../lib/chip/link';
import type { NodeContext } from '../lib/red/node/flow-node';
import { Offer, type OfferedValue } from '../lib/red/node/offers';
import type { Message, PendingMessage } from '../lib/red/node/pending-message';
import { CirclingGuard } from '../lib/red/outputs/circling';
import type { Outputs } from '../lib/red/outputs/outputs';
import { keepValues } from '../lib/red/readings/kept-values';
import { Readings } from '../lib/red/readings/readings';
import type { Settings } from '../lib/settings/fields';
import type { Measured } from '../lib/values/readings';
import type { Warn } from '../lib/values/warnings';
import type { Command } from './commands';
import { Control } from './control';
import { countKey } from './counts';
import { thresholdKeys } from './follower';
import { Inputs } from './inputs';
import { CHIPS, pinsOf, type fields, type Pin } from './settings';

const nameOf = ({ name }: Pin): string => name;

function offered({ name, isOutput, isCounter, follows, onAt, offAt }: Pin): OfferedValue {
  if (!isOutput) return { name, kind: isCounter ? 'total' : 'input' };
  if (onAt === undefined) return { name, kind: 'output' };
  return { name, kind: 'output', thresholds: { gap: Math.abs(onAt - offAt!), follows: follows! } };
}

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
  readonly sensed: Inputs;
  readonly control: Control;
  readonly guard: CirclingGuard;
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
  private showsReasons = false;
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
    const countKeys = this.inputs.filter(({ isCounter }) => isCounter).map(countKey);
    const keys = [...countKeys, ...this.outputs.flatMap(thresholdKeys)];
    const kept = keys.length > 0 ? keepValues(context, keys) : [];
    this.sensed = new Inputs(this, kept.slice(0, countKeys.length), () => {
      if (!this.owesReading) this.send();
    });
    this.control = new Control(context, this.outputs, kept.slice(countKeys.length));
    this.guard = new CirclingGuard(context);
    this.readings = new Readings(context, { valuePorts: settings.valuePorts }, this.sendPorts);
    new Offer(context, { chip: this.chip.title, values: this.all.map(offered) });
  }

  begin(left: (index: number) => boolean | undefined): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    this.control.begin(this.link.handle, left);
    if (this.control.isAnyActive) this.queue.feed();
  }

  wantedLevels(): Map<number, boolean> {
    const levelOf = (pin: Pin): boolean => this.control.rules.get(pin)!.value !== pin.invert;
    return new Map(this.outputs.map((pin) => [pin.index, levelOf(pin)]));
  }

  sample(read: InputRead): void {
    if (this.hasNews) this.send();
    if (this.sensed.take(read, () => this.send())) this.send();
    this.offerInputs();
  }

  confirm(read?: InputRead): void {
    if (this.hasNews) this.send();
    // A reading follows each error, or Home Assistant would go on showing the pins as unavailable.
    if (this.control.tellErrors()) this.owesReading = true;
    this.hasNews = (!!read && this.sensed.take(read, () => this.send())) || this.owesReading;
    this.control.confirm();
    for (const [pin, { value }] of this.control.rules) {
      this.hasNews ||= value !== this.values.get(pin);
      this.values.set(pin, value);
    }
    if (this.hasNews && !this.isAnswering) this.send();
    this.offerInputs();
  }

  noteReset(): void {
    this.control.noteReset();
  }

  forget(): void {
    this.owesReading = true;
    this.hasNews = false;
  }

  missInputs(): void {
    this.sensed.miss();
  }

  /** Forwards the message as a reading. A pin that has not obeyed it says so on its own port. */
  answer(pending: PendingMessage, commands: Map<Pin, Command>): void {
    this.report(pending.msg, () => pending.forward(), this.disobeyed(commands));
  }

  /** The commands have failed, so a dashboard's switch must spring back. */
  refuse(commands: Map<Pin, Command>): void {
    const names = this.disobeyed(commands);
    const valueOf = (pin: Pin): boolean | null => this.control.rules.get(pin)?.value ?? null;
    const reading = this.all.map((pin) => ({ name: pin.name, value: valueOf(pin) }));
    this.readings.sendToPorts(reading, (name) => names.includes(name));
  }

  /** Says why the outputs are as they are, where there is more to say than their values. */
  showStatus(): void {
    const text = this.control.describe();
    if (text !== undefined) this.context.status.show(() => text);
    else if (this.showsReasons) this.readings.observe(this.reading());
    this.showsReasons = text !== undefined;
    this.queue.showIfTripped();
  }

  private disobeyed(commands: Map<Pin, Command>): string[] {
    const hasDisobeyed = (pin: Pin): boolean =>
      commands.get(pin) !== this.control.rules.get(pin)!.value;
    return [...commands.keys()].filter(hasDisobeyed).map(nameOf);
  }

  private outputValues(): Map<string, boolean> {
    return new Map([...this.control.rules].map(([{ name }, { value }]) => [name, value]));
  }

  /** An output may follow an input of the same node, with no wire. */
  private offerInputs(): void {
    if (this.queue.isTripped || !this.outputs.some(({ follows }) => follows)) return;
    if (this.control.seeInputs(this.inputs.map((pin) => this.sensed.measure(pin)))) this.poll();
  }

  private readonly sendPorts = (ports: (Message | null)[]): void => {
    const { RED, node } = this.context;
    for (const [at, pin] of this.all.entries()) {
      if (!ports[at]) continue;
      const msg = { ...ports[at], _msgid: RED.util.generateId() };
      const values = new Map(pin.isOutput ? [[pin.name, msg.payload as boolean]] : []);
      const send = (): void => node.send([...Array<null>(at + 1).fill(null), msg]);
      this.guard.send(msg, values, send, 'bare');
    }
  };

  private reading(): Measured[] {
    return this.all.map((pin) =>
      pin.isOutput
        ? { name: pin.name, value: this.values.get(pin) ?? null }
        : this.sensed.measure(pin),
    );
  }

  /** Makes the message a named reading of all the pins, and has it sent. */
  private report(msg: Message, send: () => void, disobeyed: string[] = []): void {
    const { all, lastSent, owesReading } = this;
    if (this.owesReading) {
      this.background.recover();
      this.context.status.setError(undefined);
    }
    this.owesReading = this.hasNews = false;
    this.sensed.counts.noteSent();
    const reading = this.reading();
    const values = new Map(all.map((pin, at) => [pin, reading[at]!.value]));
    const hasChanged = (pin: Pin): boolean =>
      lastSent.has(pin) && lastSent.get(pin) !== values.get(pin);
    const changed = all.filter(hasChanged).map(nameOf);
    const isForPort = (name: string): boolean =>
      owesReading || changed.includes(name) || disobeyed.includes(name);
    this.readings.deliver(msg, reading, isForPort);
    msg.changed = changed;
    const thresholds = this.control.thresholds();
    if (thresholds) msg.thresholds = thresholds;
    else delete msg.thresholds;
    msg.outputs = this.outputs.map(nameOf);
    this.lastSent = values;
    this.showStatus();
    const hasInputChanged = this.inputs.some(hasChanged);
    this.guard.send(msg, this.outputValues(), send, hasInputChanged ? 'news' : 'usual');
  }

  private send(): void {
    const msg = { _msgid: this.context.RED.util.generateId() };
    this.report(msg, () => this.context.node.send(msg));
  }
}
