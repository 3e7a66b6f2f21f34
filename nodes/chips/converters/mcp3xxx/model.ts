/** MCP3xxx converters, clock by clock. */
import type { ChipModel, ModelMakers, ChipView, Clocking } from '../../../lib/sim/chip-model';
import { clamp, toggle } from '../../models/controls';
import { Signals, type Start } from '../models/signals';

/** Where the inputs start, in eighths of full scale. */
const START_EIGHTHS = [4, 2, 6, 1, 3, 5, 7, 0];

/** The sampling capacitor charges through the source and the switch, for a clock and a half. */
const SAMPLING = { farads: 20e-12, switchOhms: 1000, clocks: 1.5 };

class Converter implements ChipModel {
  private readonly signals: Signals;
  private readonly min: number;
  private readonly max: number;
  private isAbsent = false;
  private selectedUs = 0;
  private speedHz = 0;
  /** What the sampling capacitor holds, in codes. */
  private held = 0;
  /** Clocks from the start bit to the null bit, and how many of them carry the configuration. */
  private readonly leadClocks: number;
  private readonly configClocks: number;
  /** Clocks since the start bit, or -1 before it. */
  private clock = -1;
  private config = 0;
  private code = 0;

  /** A 13-bit chip's first bit is its sign. */
  constructor(
    private readonly channels: number,
    private readonly bits: number,
    start: Start = {},
  ) {
    const fullScale = 2 ** Math.min(bits, 12);
    const levels = START_EIGHTHS.slice(0, channels).map(
      (eighths, input) => start.levels?.[input] ?? (fullScale * eighths) / 8,
    );
    [this.min, this.max] = [channels === 1 && bits === 13 ? -fullScale : 0, fullScale - 1];
    this.signals = new Signals(
      {
        input: { id: 'input', label: 'input', range: [this.min, this.max, 1] },
        error: { max: fullScale / 16, step: 1 },
      },
      { ...start, levels },
    );
    if (channels === 1) [this.configClocks, this.leadClocks] = [0, 2];
    else if (channels === 2) [this.configClocks, this.leadClocks] = [2, 3];
    else [this.configClocks, this.leadClocks] = [4, 5];
  }

  select(atUs = 0): void {
    this.selectedUs = atUs;
    // A chip with one input has no data-in pin, and so waits for no start bit.
    this.clock = this.channels === 1 ? 0 : -1;
    this.config = 0;
  }

  exchange(mosi: Uint8Array, miso: Uint8Array, clocking?: Clocking): void {
    if (this.isAbsent) return;
    this.speedHz = clocking?.speedHz ?? 0;
    for (const [at, byte] of mosi.entries()) {
      let out = 0;
      for (let bit = 7; bit >= 0; bit--) out = (out << 1) | this.tick((byte >> bit) & 1);
      miso[at] = out;
    }
  }

  view(): ChipView {
    return {
      controls: [...this.signals.controls(), { ...toggle('absent', this.isAbsent), isFault: true }],
    };
  }

  setControl(id: string, value: number): void {
    if (id === 'absent') this.isAbsent = value === 1;
    else this.signals.set(id, value);
  }

  private tick(dataIn: number): number {
    if (this.clock < 0) {
      if (dataIn) this.clock = 0;
      return 1;
    }
    const clock = this.clock++;
    if (clock < this.configClocks) this.config = (this.config << 1) | dataIn;
    if (clock < this.leadClocks) return 1;
    if (clock === this.leadClocks) {
      this.code = this.sample();
      return 0;
    }
    // The result goes out high bit first, then back up from the second-lowest bit, then zeros.
    const bit = Math.abs(this.bits - (clock - this.leadClocks));
    return bit < this.bits ? (this.code >> bit) & 1 : 0;
  }

  private sample(): number {
    const channel = this.config % this.channels;
    const isSingleEnded = this.configClocks === 0 || this.config >> (this.configClocks - 1) === 1;
    const levelOf = (input: number): number =>
      clamp(this.signals.levelAt(input, this.selectedUs), this.min, this.max);
    this.charge(levelOf(channel) - (isSingleEnded ? 0 : levelOf(channel ^ 1)));
    const isSigned = this.bits === 13 && (this.channels === 1 || !isSingleEnded);
    const code = Math.round(this.held + this.signals.error());
    return clamp(code, isSigned ? -this.max - 1 : 0, this.max);
  }

  /** What the source cannot supply in time is left over from the conversion before. */
  private charge(level: number): void {
    const { sourceOhms } = this.signals;
    const { farads, switchOhms, clocks } = SAMPLING;
    const left =
      sourceOhms && Math.exp(-clocks / (this.speedHz * (sourceOhms + switchOhms) * farads));
    this.held = level + left * (this.held - level);
  }
}

/** A probe that drives its input, and leaves it to a resistor to ground when it fails. */
const DRIVEN = { open: 0, short: 0 };
/** A clamp that is unplugged leaves the bias. */
const CLAMP = { open: 512, short: 0 };
/** A shorted transmitter lets the loop's whole supply through. */
const LOOP = { open: 0, short: 4095 };

export const MODELS: ModelMakers = {
  mcp3001: () => new Converter(1, 10),
  mcp3002: () => new Converter(2, 10),
  mcp3004: () => new Converter(4, 10),
  mcp3008: () => new Converter(8, 10),
  mcp3201: () => new Converter(1, 12),
  mcp3202: () => new Converter(2, 12),
  mcp3204: () => new Converter(4, 12),
  mcp3208: () => new Converter(8, 12),
  mcp3301: () => new Converter(1, 13),
  mcp3302: () => new Converter(4, 13),
  mcp3304: () => new Converter(8, 13),
  // On 3.3 V: a damp soil probe, a 10 kΩ thermistor in a warm room, and a fifth of 12.4 V.
  'mcp3008-garden': () =>
    new Converter(8, 10, {
      levels: [513, 547, 771],
      noise: 1,
      offset: -1,
      failures: [DRIVEN, undefined, DRIVEN],
    }),
  // On 3.3 V: a current clamp that is biased to half of it, and gives 0.33 V RMS.
  'mcp3008-mains': () =>
    new Converter(8, 10, { sine: 145, noise: 1, offset: 1, failures: [CLAMP] }),
  // On 3.3 V over 150 Ω: a loop that carries 12 mA, and one that is broken.
  'mcp3208-loops': () =>
    new Converter(8, 12, { levels: [2233, 0], noise: 1, offset: 1, failures: [LOOP, LOOP] }),
};
