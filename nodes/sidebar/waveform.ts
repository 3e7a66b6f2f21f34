/**
 * Works out the levels that a capture stands for, for the diagram and the VCD file alike. Clocks
 * and delays are as asked for. The gaps round a select edge, which only the controller knows, are
 * half a clock.
 */
import { hexDigits } from '../lib/values/numbers';
import { MODE } from '../lib/plan/plan';
import { wordBytes } from '../lib/values/words';
import type { Capture, DataPart, Part } from './protocol';

/** As in VCD: `x` is not known, and `z` carries no data. */
export type Level = '0' | '1' | 'x' | 'z';

/** A time in which no line changes: half a clock, or a delay. */
export interface Slice {
  ns: number;
  levels: Record<string, Level>;
  /** It starts with the edge on which data is read. */
  samples?: boolean;
  isDelay?: boolean;
}

/** A word in hex, to be written on a line from one slice up to another. */
export interface Word {
  line: string;
  text: string;
  from: number;
  to: number;
}

export interface Waveform {
  lines: string[];
  slices: Slice[];
  words: Word[];
}

/** From the lowest lane up. Of the bits in one clock, the highest lane has the first. */
const LANES = ['MOSI', 'MISO', 'IO2', 'IO3'];
/** Gives the gaps a length in a transaction that clocks nothing. */
const FALLBACK_HZ = 1e6;

export function dataParts({ parts }: Capture): DataPart[] {
  return parts.filter((part): part is DataPart => part.kind === 'data');
}

/** A part's words in one direction, in hex, or nothing for each if that direction is missing. */
export function wordsOf(part: DataPart, direction: 'mosi' | 'miso'): (string | undefined)[] {
  const { length, bitsPerWord, [direction]: hex } = part;
  const size = wordBytes(bitsPerWord);
  const digits = Math.ceil(bitsPerWord / 4);
  return Array.from({ length: length / size }, (_, index) => {
    if (hex === undefined) return undefined;
    const word = parseInt(hex.slice(2 * size * index, 2 * size * (index + 1)), 16);
    return hexDigits(word % 2 ** bitsPerWord, digits);
  });
}

function levelOf(high: boolean): Level {
  return high ? '1' : '0';
}

class Tracer {
  readonly slices: Slice[] = [];
  readonly words: Word[] = [];
  readonly levels: Record<string, Level> = {};
  private readonly lanes: string[];
  private selected = false;
  private halfNs: number;

  constructor(private readonly capture: Capture) {
    const data = dataParts(capture);
    this.lanes = LANES.slice(0, Math.max(2, ...data.map(({ lanes }) => lanes)));
    this.halfNs = 5e8 / (data[0]?.speedHz ?? FALLBACK_HZ);
    this.setSelected(false);
    this.setClock(false);
    this.releaseLanes();
    for (const part of capture.parts) if (part.kind === 'line') this.levels[part.name] = 'x';

    this.hold();
    for (const part of capture.parts) this.trace(part);
    if (!capture.cut) this.deselect();
    this.hold();
  }

  private trace(part: Part): void {
    switch (part.kind) {
      case 'data':
        return this.data(part);
      case 'deselect':
        return this.deselect();
      case 'delay':
        return part.us > 0 ? this.hold({ ns: part.us * 1000, isDelay: true }) : undefined;
      case 'line':
        this.hold();
        this.levels[part.name] = levelOf(part.level === 1);
        return this.hold();
    }
  }

  private data(part: DataPart): void {
    const wordsPerPulse = (part.pulseBytes ?? Infinity) / wordBytes(part.bitsPerWord);
    const received = wordsOf(part, 'miso');
    this.halfNs = 5e8 / part.speedHz;
    wordsOf(part, 'mosi').forEach((sent, index) => {
      if (index > 0 && index % wordsPerPulse === 0) this.deselect();
      this.select();
      this.word(part, sent, received[index]);
    });
  }

  private word({ bitsPerWord, lanes }: DataPart, sent?: string, received?: string): void {
    const bit = (word: string | undefined, index: number): Level => {
      if (word === undefined || index >= bitsPerWord) return 'x';
      const shift = this.capture.lsbFirst ? index : bitsPerWord - 1 - index;
      return levelOf(((parseInt(word, 16) >>> shift) & 1) === 1);
    };
    const from = this.slices.length;
    for (let index = 0; index < bitsPerWord; index += lanes) {
      this.releaseLanes();
      if (lanes === 1) {
        if (sent !== undefined) this.levels.MOSI = bit(sent, index);
        this.levels.MISO = bit(received, index);
      } else {
        LANES.slice(0, lanes).forEach((name, lane) => {
          this.levels[name] = bit(sent ?? received, index + lanes - 1 - lane);
        });
      }
      this.clock();
    }
    const to = this.slices.length;
    if (sent !== undefined) this.words.push({ line: 'MOSI', text: sent, from, to });
    if (received !== undefined) this.words.push({ line: 'MISO', text: received, from, to });
  }

  /** Data is read in the middle of a bit: on the clock's first edge, or with CPHA its second. */
  private clock(): void {
    const isLate = (this.capture.mode & MODE.CPHA) !== 0;
    this.setClock(isLate);
    this.hold();
    this.setClock(!isLate);
    this.hold({ samples: true });
    this.setClock(false);
  }

  private select(): void {
    if (this.selected) return;
    this.setSelected(true);
    this.hold();
  }

  private deselect(): void {
    if (!this.selected) return;
    this.hold();
    this.setSelected(false);
    this.releaseLanes();
    this.hold();
  }

  private setSelected(selected: boolean): void {
    const { select } = this.capture;
    this.selected = selected;
    this.levels.CS = select === 'none' ? 'z' : levelOf(selected === (select === 'high'));
  }

  private setClock(active: boolean): void {
    this.levels.SCLK = levelOf(active !== ((this.capture.mode & MODE.CPOL) !== 0));
  }

  private releaseLanes(): void {
    for (const name of this.lanes) this.levels[name] = 'z';
  }

  private hold(slice: Partial<Slice> = {}): void {
    this.slices.push({ ns: this.halfNs, levels: { ...this.levels }, ...slice });
  }
}

export function waveformOf(capture: Capture): Waveform {
  const { levels, slices, words } = new Tracer(capture);
  // An object lists keys such as "25", a GPIO line's name, before all others.
  const bus = ['CS', 'SCLK', ...LANES].filter((name) => name in levels);
  return { lines: [...new Set([...bus, ...Object.keys(levels)])], slices, words };
}
