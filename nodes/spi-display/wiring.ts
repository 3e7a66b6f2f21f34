/** A display's GPIO lines: which it has, and taking them. */
import type { Step } from '../lib/plan/transaction';
import { nameSetting } from '../lib/settings/read-settings';
import type { NodeContext } from '../lib/red/node/flow-node';
import { isSimulated } from '../lib/values/simulated-path';
import { badConfig } from '../lib/values/errors';
import { CHIPS } from '../chips/displays/display';
import type { Lines } from '../chips/displays/protocol';
import type { fields } from './settings';

type Role = keyof Lines;

export class Wiring {
  private readonly names: Partial<Record<Role, string>>;

  /** Throws SPI_BAD_CONFIG. */
  constructor(private readonly context: NodeContext<typeof fields>) {
    const { chip, dcLine, resetLine, backlightLine } = context.settings;
    const { kind } = CHIPS[chip];
    this.names = { dc: dcLine, reset: resetLine, backlight: backlightLine };
    if (kind === 'leds') return;
    // A simulated chip knows its lines by their roles, so they need no names.
    if (isSimulated(context.client.device.settings.path)) {
      this.names = { dc: 'dc', reset: 'reset', ...(kind === 'lcd' && { backlight: 'backlight' }) };
    }
    if (this.names.dc) return;
    throw badConfig(
      `${nameSetting('dcLine', (key) => context.RED._(key))} is empty, but a display needs it to tell commands from pixels. Give the GPIO line that is wired to its DC pin (also marked RS or A0).`,
      'no D/C line',
    );
  }

  get hasBacklight(): boolean {
    return this.names.backlight !== undefined;
  }

  /** Adds to `lines` as it goes, as it is tried again for each message while one of them is busy. */
  async claim(lines: Lines): Promise<void> {
    const { client, settings, warn } = this.context;
    const levels = { dc: 0, reset: 1, backlight: settings.backlightLow ? 1 : 0 } as const;
    for (const role of ['dc', 'reset', 'backlight'] as const) {
      const name = this.names[role];
      if (!name) continue;
      const { warning } = (lines[role] ??= await client.claimLine(name, role, levels[role]));
      if (warning) warn(`${role} line`, warning);
    }
  }

  backlight({ backlight: line }: Lines, isLit: boolean): Step[] {
    return line ? [{ line, level: isLit === this.context.settings.backlightLow ? 0 : 1 }] : [];
  }
}
