/** One transaction in the list. */
import type { Capture, Entry } from '../protocol';
import { dataParts, wordsOf } from '../waveform';
import { clockTime, duration } from './format';
import { labelOf } from './origin';
import { element, t } from './page';

/** More than the widest sidebar has room for. */
const MAX_SHOWN_LENGTH = 150;

/** Words in hex, with dots for those that were not driven or not received. */
export function hexOf(capture: Capture, direction: 'mosi' | 'miso'): string {
  const parts = dataParts(capture);
  if (!parts.some((part) => direction in part)) return '–';
  const words = parts.flatMap((part) =>
    wordsOf(part, direction).map((word) => word ?? '·'.repeat(Math.ceil(part.bitsPerWord / 4))),
  );
  return words.join(' ') + (capture.cut || capture.rounds > 1 ? ' …' : '');
}

export function hexLine(name: string, words: string): HTMLElement {
  return element('div', `spi-hex spi-${name.toLowerCase()}`, element('b', '', name), ' ', words);
}

export class Row {
  readonly root: HTMLElement;
  readonly label: string;
  private readonly names: string;
  private readonly words: string;

  constructor(
    readonly entry: Entry,
    deviceLabel: string,
  ) {
    const { time, busyUs, error, capture } = entry;
    const mosi = capture ? hexOf(capture, 'mosi') : '';
    const miso = capture ? hexOf(capture, 'miso') : '';
    const fault = error ? `${error.message} (${error.code})` : '';
    this.label = labelOf(entry);
    this.names = [this.label, deviceLabel, fault].join('\n').toLowerCase();
    this.words = `${mosi}\n${miso}`.toLowerCase();

    const source = element('span', 'spi-row-node', this.label);
    source.title = deviceLabel;
    const took = busyUs === undefined ? '' : duration(busyUs);
    this.root = element(
      'div',
      error ? 'spi-row spi-row-failed' : 'spi-row',
      element(
        'div',
        'spi-row-meta',
        element('time', '', clockTime(time)),
        source,
        element('span', '', entry.isVerdict ? '' : t('sidebar.bytes', { length: entry.length })),
        element('span', 'spi-row-duration', took),
      ),
    );
    if (capture) {
      this.root.append(
        hexLine('MOSI', mosi.slice(0, MAX_SHOWN_LENGTH)),
        hexLine('MISO', miso.slice(0, MAX_SHOWN_LENGTH)),
      );
    }
    if (error) this.root.append(element('div', 'spi-row-error', fault));
    this.root.role = 'option';
  }

  /** `text` is in lower case. Bytes are found with or without their spaces and a 0x. */
  matches(text: string): boolean {
    if (this.names.includes(text) || this.words.includes(text)) return true;
    const bytes = text.replace(/0x|[\s,]/g, '').match(/..?/g);
    return bytes !== null && this.words.includes(bytes.join(' '));
  }
}
