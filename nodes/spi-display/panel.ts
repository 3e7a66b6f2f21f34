/** One display on its device: its GPIO lines, its set-up, and what it now shows. */
import { once } from 'node:events';
import type { Client } from '../lib/device/client';
import type { Ready } from '../lib/device/connection';
import type { Device } from '../lib/device/device';
import { promised } from '../lib/device/port';
import { chipFormat, type Format, type Step } from '../lib/plan/transaction';
import { closed } from '../lib/values/errors';
import type { Action } from './messages/actions';
import { CHIPS } from '../chips/displays/display';
import type { Frame } from '../chips/displays/frame';
import { protocolFor } from './protocols/choose';
import type { Lines, Protocol } from '../chips/displays/protocol';
import type { DisplaySettings } from './settings';
import type { Wiring } from './wiring';

/** What lasts only while the device stays open. */
interface Link {
  ready: Ready;
  lines: Lines;
  /** Set once the chip is set up. */
  protocol?: Protocol;
}

/** Who drew on each device last. Several nodes may draw on one screen. */
const lastDrawers = new WeakMap<Device, Panel>();

/** Takes one call at a time. Each sets the chip up first if need be. */
export class Panel {
  private readonly format: Format;
  private link: Link | undefined;
  /** The chip's memory is known to hold `frame`, unless another node has drawn. */
  private isShown = false;
  private isLit = true;
  private brightness: number | undefined;

  constructor(
    private readonly client: Client,
    private readonly settings: DisplaySettings,
    private readonly wiring: Wiring,
    /** The last frame sent, which comes back after a reconnection. */
    private frame: Frame,
  ) {
    const { maxHz, kind } = CHIPS[settings.chip];
    this.format = chipFormat(client.device.settings, {
      maxHz: settings.overclock ? Infinity : maxHz,
      modes: kind === 'leds' ? [0] : [0, 3],
    });
  }

  /** The device is open, and no other running node has drawn on it since this one. */
  get isInCharge(): boolean {
    const { device } = this.client;
    const last = lastDrawers.get(device) ?? this;
    return device.state.kind === 'ready' && (last === this || last.client.signal.aborted);
  }

  async prepare(): Promise<Protocol> {
    const { device, signal } = this.client;
    if (device.state.kind === 'opening') {
      await once(device, 'state', { signal }).catch(() => Promise.reject(closed()));
    }
    const ready = device.ready();
    if (this.link?.ready !== ready) this.link = { ready, lines: {} };
    const { link, brightness } = this;
    if (link.protocol) return link.protocol;

    await this.wiring.claim(link.lines);
    const protocol = protocolFor(this.settings, link.lines);
    await this.overwrite([
      ...protocol.initialise(this.frame),
      ...(brightness === undefined ? [] : protocol.dim(brightness)),
      ...this.wiring.backlight(link.lines, this.isLit),
    ]);
    return (link.protocol = protocol);
  }

  async show(frame: Frame): Promise<void> {
    const protocol = await this.prepare();
    const isKnown = this.isShown && lastDrawers.get(this.client.device) === this;
    const steps = protocol.draw(frame, isKnown ? this.frame : undefined);
    if (steps.length > 0) await this.overwrite(steps);
    this.frame = frame;
    this.isShown = true;
  }

  async perform(action: Action): Promise<void> {
    const protocol = await this.prepare();
    if (action.kind === 'command') {
      await this.overwrite(protocol.command(action.code, action.bytes));
    } else if (action.kind === 'brightness') {
      await this.send(protocol.dim(action.level));
      this.brightness = action.level;
    } else {
      await this.send(this.wiring.backlight(this.link!.lines, action.isLit));
      this.isLit = action.isLit;
    }
  }

  async refresh(): Promise<void> {
    const steps = (await this.prepare()).refresh?.();
    if (steps) await this.send(steps);
  }

  /** A failed frame or a user's command may leave anything in the chip's memory. */
  private overwrite(steps: Step[]): Promise<void> {
    this.isShown = false;
    lastDrawers.set(this.client.device, this);
    return this.send(steps);
  }

  private async send(steps: Step[]): Promise<void> {
    const { client, format } = this;
    await promised((done) => client.run({ steps, format }, done));
  }
}
