/** A simulated memory's contents, a page at a time. */
import { hexDigits } from '../../lib/values/numbers';
import { MEMORY_PAGE_BYTES, type ChipReport } from '../protocol';
import { element, setText, smallButton, t } from './page';
import { fromBase64 } from './server';

const ROW_BYTES = 8;

function dumpRow(address: string, bytes: number[]): string {
  const printable = (byte: number): string =>
    byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·';
  const numbers = bytes.map((byte) => hexDigits(byte, 2)).join(' ');
  return `${address}  ${numbers}  ${bytes.map(printable).join('')}`;
}

export class MemoryPage {
  readonly root: HTMLElement;
  /** Any address in the page that is wanted. */
  address = 0;
  private size = 0;
  private readonly input = element('input');
  private readonly total = element('span', 'spi-sidebar-note');
  private readonly dump = element('div', 'spi-memory-dump');

  constructor(private readonly onTurn: () => void) {
    const { input } = this;
    input.type = 'text';
    input.placeholder = input.ariaLabel = t('sim.address');
    input.addEventListener('input', () => {
      const digits = /^\s*(?:0x)?([\da-f]*)\s*$/i.exec(input.value)?.[1];
      input.classList.toggle('input-error', digits === undefined);
      if (digits !== undefined) this.goTo(parseInt(digits || '0', 16));
    });
    const bar = element(
      'div',
      'spi-memory-bar',
      smallButton('angle-left', t('sim.previousPage'), () => this.turn(-1)),
      smallButton('angle-right', t('sim.nextPage'), () => this.turn(1)),
      input,
      this.total,
    );
    this.root = element('div', '', bar, this.dump);
  }

  update({ size, offset, bytes }: NonNullable<ChipReport['memory']>): void {
    const page = fromBase64(bytes);
    const digits = hexDigits(size - 1, 1).length;
    const rows: string[] = [];
    for (let at = 0; at < page.length; at += ROW_BYTES) {
      rows.push(dumpRow(hexDigits(offset + at, digits), [...page.subarray(at, at + ROW_BYTES)]));
    }
    this.size = size;
    this.root.hidden = false;
    setText(this.total, t('sidebar.bytes', { length: size }));
    setText(this.dump, rows.join('\n'));
  }

  private turn(pages: number): void {
    this.goTo((Math.floor(this.address / MEMORY_PAGE_BYTES) + pages) * MEMORY_PAGE_BYTES);
    this.input.value = hexDigits(this.address - (this.address % MEMORY_PAGE_BYTES), 1);
    this.input.classList.remove('input-error');
  }

  private goTo(address: number): void {
    this.address = Math.max(0, Math.min(address, this.size - 1));
    this.onTurn();
  }
}
