/** Expanders on one select, with a lamp on each output and a switch on each input. */
import type { ModelMakers, ChipModel, ChipView, Clocking } from '../../../lib/sim/chip-model';
import type { Control, PinState } from '../../../lib/sim/chip-model';
import { toggle } from '../../models/controls';
import { Mcp23s } from './models/mcp23s';

interface Terminal {
  name: string;
  port: Mcp23s['ports'][number];
  bit: number;
}

class Expanders implements ChipModel {
  wake?: () => void;
  /** Told whenever an output may have changed. */
  onOutputs?: () => void;
  private readonly chips: Mcp23s[];
  private readonly switches = new Map<string, boolean>();

  constructor(
    private readonly ports: number,
    addresses: number[],
  ) {
    this.chips = addresses.map((address) => new Mcp23s(ports, address));
  }

  select(): void {
    for (const chip of this.chips) chip.select();
  }

  /** Chips that answer together fight over MISO, and a low wins. */
  exchange(mosi: Uint8Array, miso: Uint8Array, { mode, speedHz }: Clocking): void {
    if ((mode !== 0 && mode !== 3) || speedHz > 10e6) return;
    mosi.forEach((byte, at) => {
      for (const chip of this.chips) miso[at]! &= chip.shift(byte) ?? 0xff;
      this.onOutputs?.();
    });
  }

  ready(): PinState {
    return { level: this.chips.every((chip) => chip.interruptLevel) ? 1 : 0 };
  }

  view(): ChipView {
    const terminals = this.terminals();
    const inputs = terminals.filter(({ port, bit }) => port.driven(bit) === undefined);
    return {
      lamps: terminals.map(({ name, port, bit }) => {
        const level = port.driven(bit);
        return level === undefined ? { name } : { name, level };
      }),
      controls: [...inputs.map(this.switchFor), ...this.boardControls()],
    };
  }

  setControl(id: string, value: number): void {
    const terminal = this.terminals().find(({ name }) => name === id);
    if (terminal) {
      terminal.port.outside.set(terminal.bit, value);
      terminal.port.watch();
    } else if (id === 'address') {
      this.chips[0]!.address = value;
    } else {
      this.switches.set(id, value === 1);
    }
    for (const chip of this.chips) {
      chip.isOff = this.isOn('absent') || this.isOn(`${this.prefix(chip)}reset`);
      if (chip.isOff) chip.reset();
    }
    this.onOutputs?.();
    this.wake?.();
  }

  protected terminals(): Terminal[] {
    return this.chips.flatMap((chip) =>
      Array.from({ length: 8 * this.ports }, (_, pin) => {
        const letter = this.ports > 1 ? 'AB'[pin >> 3] : 'GP';
        const name = `${this.prefix(chip)}${letter}${pin % 8}`;
        return { name, port: chip.ports[pin >> 3]!, bit: pin % 8 };
      }),
    );
  }

  protected boardControls(): Control[] {
    const resets = this.chips.map((chip) => {
      const id = `${this.prefix(chip)}reset`;
      return { ...toggle(id, this.isOn(id)), label: 'inReset', index: this.prefix(chip) };
    });
    const range = { min: 0, max: 4 * this.ports - 1, step: 1, value: this.chips[0]!.address };
    const address: Control = { id: 'address', kind: 'slider', label: 'addressPins', ...range };
    const absent = toggle('absent', this.isOn('absent'));
    return [...resets, absent, ...(this.chips.length > 1 ? [] : [address])];
  }

  private readonly switchFor = ({ name, port, bit }: Terminal): Control => ({
    ...toggle(name, port.level(bit) === 1),
    label: 'pinHigh',
    index: name,
  });

  private prefix({ address }: Mcp23s): string {
    return this.chips.length > 1 ? `${address}.` : '';
  }

  private isOn(id: string): boolean {
    return this.switches.get(id) ?? false;
  }
}

/** Port A drives its LEDs, and with the first two its relays. Port B's inputs close to ground. */
class PiFace extends Expanders {
  constructor() {
    super(2, [0]);
  }

  override view(): ChipView {
    const terminals = this.terminals();
    const lamps = terminals.slice(0, 8).map(({ port, bit }) => {
      return { name: `${bit < 2 ? 'relay' : 'out'}${bit}`, level: port.driven(bit) ?? 0 };
    });
    const inputs = terminals.slice(8).map(({ port, bit }) => {
      const id = `${bit < 4 ? 'switch' : 'in'}${bit}`;
      return { ...toggle(id, port.outside.has(bit)), label: 'pinClosed', index: id };
    });
    return { lamps, controls: [...inputs, ...this.boardControls()] };
  }

  override setControl(id: string, value: number): void {
    const [, digit] = /^(?:switch|in)([0-7])$/.exec(id) ?? [];
    if (digit === undefined) return super.setControl(id, value);
    const { port, bit } = this.terminals()[8 + Number(digit)]!;
    if (value) port.outside.set(bit, 0);
    else port.outside.delete(bit);
    port.watch();
    this.wake?.();
  }
}

export const MODELS: ModelMakers = {
  mcp23s17: () => new Expanders(2, [0]),
  'mcp23s17-stack': () => new Expanders(2, [0, 1, 4, 5]),
  mcp23s08: () => new Expanders(1, [0]),
  piface: () => new PiFace(),
};
