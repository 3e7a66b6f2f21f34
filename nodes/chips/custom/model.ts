/** Stands in for any chip: it answers each command with the bytes typed in the sidebar. */
import type { ModelMakers, ChipModel, ChipView, Clocking } from '../../lib/sim/chip-model';
import { parseBytes } from '../../lib/values/bytes';
import { within } from '../../lib/values/errors';
import { ControlPanel, slider } from '../models/controls';

interface Rule {
  command: Buffer;
  reply: Uint8Array;
}

/** Longest command first, so that the first to match is the best. */
function parseRules(text: string): Rule[] {
  const rules = text.split('\n').flatMap((line, index) => {
    try {
      const parts = line.replace(/#.*/, '').split(';');
      return parts.filter((part) => part.trim() !== '').map(parseRule);
    } catch (error) {
      throw within(`Line ${index + 1}`, error);
    }
  });
  return rules.sort((a, b) => b.command.length - a.command.length);
}

/** Several colons separate bytes, as in `01:02:03`. */
function parseRule(text: string): Rule {
  const parts = text.split(':');
  const [command, reply] = parts.length === 2 ? parts : ['', text];
  return { command: Buffer.from(parseBytes(command)), reply: parseBytes(reply) };
}

class Custom extends ControlPanel implements ChipModel {
  wake?: () => void;
  private rules: Rule[];
  /** The first bytes received since the chip was selected, and how many bytes of the reply have gone. */
  private heard = Buffer.alloc(0);
  private given = 0;

  constructor(private text: string) {
    super([slider('readyHz', [0, 1000, 1], 10, 'Hz')], []);
    this.rules = parseRules(text);
  }

  select(): void {
    this.heard = Buffer.alloc(0);
    this.given = 0;
  }

  /** The reply waits for a transfer that keeps it, so what is typed is what the node receives. */
  exchange(mosi: Uint8Array, miso: Uint8Array, { isWriteOnly }: Clocking): void {
    if (this.value('absent')) return;
    const longest = this.rules[0]?.command.length ?? 0;
    const heard = (this.heard = Buffer.concat([this.heard, mosi]).subarray(0, longest));
    if (isWriteOnly) return;
    const rule = this.rules.find(({ command }) =>
      command.equals(heard.subarray(0, command.length)),
    );
    miso.set(rule?.reply.subarray(this.given, (this.given += miso.length)) ?? []);
  }

  /** A square wave, so that either edge will do. */
  ready(atUs: number): { level: 0 | 1; untilUs?: number } {
    if (this.value('absent') || this.value('readyHz') === 0) return { level: 1 };
    const halfUs = Math.round(5e5 / this.value('readyHz'));
    const halves = Math.floor(atUs / halfUs);
    return { level: halves % 2 ? 0 : 1, untilUs: (halves + 1) * halfUs };
  }

  override setControl(id: string, value: number): void {
    super.setControl(id, value);
    this.wake?.();
  }

  override view(): ChipView {
    return { ...super.view(), texts: [{ id: 'reply', label: 'reply', text: this.text }] };
  }

  setText(_id: string, text: string): void {
    this.rules = parseRules(text);
    this.text = text;
  }
}

function replying(...lines: string[]): () => ChipModel {
  return () => new Custom(lines.join('\n'));
}

export const MODELS: ModelMakers = {
  custom: replying(
    '# A command, a colon, and its reply',
    '80: E5',
    'F2: 40 00 80 FF 00 01',
    '# The reply to any other command',
    '12 34 56 78 9A BC DE F0',
  ),
  'custom-as5047': replying(
    'FF FC: 81 80 # diagnostics, 09 FF with no magnet',
    'FF FF: 90 00 # angle',
  ),
  'custom-ads1118': replying(
    '43 8B: 00 00 43 8B # configuration',
    'C3 9B: 33 90 # AIN0',
    '43 9B: 0C 80 # temperature',
  ),
  'custom-adxl355': replying(
    '01: AD 1D ED # identity',
    '59: 81 00 # range and power',
    '0D: 07 5D 0F A0 00 E0 C0 00 3E 80 00 # temperature, X, Y, Z',
  ),
};
