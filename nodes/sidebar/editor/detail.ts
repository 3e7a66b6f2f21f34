/** The chosen transaction: its timing diagram, what the diagram cannot show, and its export. */
import type { Capture, DataPart, Entry } from '../protocol';
import { toVcd } from '../vcd';
import { dataParts, waveformOf } from '../waveform';
import { drawDiagram } from './diagram';
import { formatHertz } from '../../lib/values/numbers';
import { clockTime } from './format';
import { element, smallButton, t } from './page';
import { hexLine, hexOf } from './row';
import './detail.css';

function settingsOf(capture: Capture): string {
  const parts = dataParts(capture);
  const settings = new Set([
    t('sidebar.mode', { mode: capture.mode }),
    ...parts.map(({ speedHz }) => formatHertz(speedHz)),
    ...parts.map(({ bitsPerWord }) => t('sidebar.bits', { bits: bitsPerWord })),
    capture.lsbFirst ? t('sidebar.lsbFirst') : t('sidebar.msbFirst'),
  ]);
  return [...settings].join(' · ');
}

function caveatsOf(capture: Capture, { length, error }: Entry): string[] {
  const { cut, rounds, select, threeWire } = capture;
  const parts = dataParts(capture);
  const shown = parts.reduce((sum, part) => sum + part.length, 0);
  const isUnread = (part: DataPart): boolean => part.lanes === 1 && part.miso === undefined;
  return [
    error && t('sidebar.failed'),
    cut && t('sidebar.cut', { shown, total: length / rounds }),
    rounds > 1 && t('sidebar.rounds', { rounds }),
    parts.some(isUnread) && t('sidebar.notReceived'),
    parts.some(({ lanes }) => lanes > 1) && t('sidebar.lanes'),
    select === 'none' && t('sidebar.noSelect'),
    threeWire && t('sidebar.threeWire'),
  ].filter((caveat): caveat is string => typeof caveat === 'string');
}

function download(capture: Capture, { time, error }: Entry): void {
  const link = element('a');
  link.href = URL.createObjectURL(new Blob([toVcd(capture, error)]));
  link.download = `spi-${clockTime(time).replace(/\D/g, '-')}.vcd`;
  link.click();
  URL.revokeObjectURL(link.href);
}

function note(text: string): HTMLElement {
  return element('div', 'spi-sidebar-note', text);
}

export class Detail {
  readonly root = element('div', 'spi-detail');

  constructor(private readonly onClose: () => void) {}

  show(entry: Entry, label: string): HTMLElement {
    const { capture, error } = entry;
    const heading = element(
      'div',
      'spi-sidebar-heading',
      element('b', '', label),
      element('time', '', clockTime(entry.time)),
    );
    const body = element('div', 'spi-detail-body');
    this.root.replaceChildren(heading, body);
    if (error) body.append(element('div', 'spi-detail-error', `${error.code}: ${error.message}`));

    if (capture) {
      const save = smallButton('download', t('sidebar.export'), () => download(capture, entry));
      save.append(' VCD');
      heading.append(save);
      body.append(
        drawDiagram(waveformOf(capture), capture.cut, body.clientWidth),
        element('div', 'spi-detail-drawn', t('sidebar.drawn')),
        ...[settingsOf(capture), ...caveatsOf(capture, entry)].map(note),
        hexLine('MOSI', hexOf(capture, 'mosi')),
        hexLine('MISO', hexOf(capture, 'miso')),
      );
    } else if (!entry.isVerdict) {
      body.append(note(t('sidebar.notKept')));
    }
    heading.append(smallButton('times', t('sidebar.close'), () => this.close()));
    return this.root;
  }

  close(): void {
    this.root.replaceChildren();
    this.onClose();
  }
}
