/** The live list of transactions, newest last, as in the Debug sidebar. */
import type { Entry } from '../protocol';
import { element, setText, t } from './page';
import { Row } from './row';
import './list.css';

const MAX_ROWS = 200;
/** The list follows new rows while it is scrolled to within this of its end. */
const FOLLOW_PX = 20;

const isShown = (row: Row): boolean => !row.root.hidden;

export class EntryList {
  private readonly box = element('div', 'spi-rows');
  private readonly empty = element('div', 'spi-sidebar-empty', t('sidebar.noTransactions'));
  private readonly tally = element('span', 'spi-left-out');
  readonly root = element(
    'div',
    'spi-list',
    element('div', 'spi-sidebar-heading', element('b', '', t('sidebar.transactions')), this.tally),
    this.empty,
    this.box,
  );
  private rows: Row[] = [];
  private selected: Row | undefined;
  /** Where the list last scrolled itself to. A list that only shrank since then still follows. */
  private followedTo = 0;
  private leftOut = 0;
  private text = '';
  private errorsOnly = false;

  constructor(
    private readonly deviceLabel: (id: string) => string,
    private readonly onSelect: (entry: Entry, label: string) => HTMLElement,
  ) {
    Object.assign(this.box, { tabIndex: 0, role: 'listbox', ariaLabel: t('sidebar.transactions') });
    this.tally.title = t('sidebar.leftOutTip');
    this.box.addEventListener('keydown', (event) => this.onKey(event));
  }

  add(entries: Entry[], leftOut: number): void {
    const { box } = this;
    const isAtEnd = box.scrollHeight - box.scrollTop - box.clientHeight < FOLLOW_PX;
    const follows = isAtEnd || box.scrollTop >= this.followedTo;
    for (const entry of entries) {
      const row = new Row(entry, this.deviceLabel(entry.device));
      // Not on click: by the time the mouse button is released, a live list has scrolled on.
      row.root.addEventListener('mousedown', ({ button }) => {
        if (button === 0) this.select(row);
      });
      this.applyFilter(row);
      this.rows.push(row);
      box.append(row.root);
    }
    this.leftOut += leftOut;
    this.trim();
    this.describe();
    // Once the chosen row has aged out, there is nothing left to hold the list still for.
    if (this.selected?.root.isConnected === false) this.unselect();
    else if (follows) this.follow();
    else this.followedTo = Infinity;
  }

  filter(text: string, errorsOnly: boolean): void {
    this.text = text.trim().toLowerCase();
    this.errorsOnly = errorsOnly;
    for (const row of this.rows) this.applyFilter(row);
    this.describe();
    this.follow();
  }

  clear(): void {
    this.rows = [];
    this.leftOut = 0;
    this.box.replaceChildren();
    this.describe();
  }

  unselect(): void {
    if (this.selected) this.selected.root.ariaSelected = null;
    this.selected = undefined;
    this.follow();
  }

  private follow(): void {
    this.box.scrollTop = this.box.scrollHeight;
    this.followedTo = this.box.scrollTop;
  }

  private select(row: Row): void {
    if (this.selected) this.selected.root.ariaSelected = null;
    this.selected = row;
    this.followedTo = Infinity;
    row.root.ariaSelected = 'true';
    const diagram = this.onSelect(row.entry, row.label);
    // In a short sidebar there is room for only one of the row and its diagram, and the last wins.
    for (const part of [row.root, diagram]) part.scrollIntoView({ block: 'nearest' });
    RED.view.reveal(row.entry.instance ?? row.entry.node);
  }

  private onKey(event: KeyboardEvent): void {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    event.stopPropagation();
    const shown = this.rows.filter(isShown);
    const at = this.selected ? shown.indexOf(this.selected) : -1;
    const next = shown[at < 0 ? shown.length - 1 : at + step];
    if (next) this.select(next);
  }

  private applyFilter(row: Row): void {
    row.root.hidden = (this.errorsOnly && !row.entry.error) || !row.matches(this.text);
  }

  /** Rows that the filter hides go first, so that a flood does not push out what is looked for. */
  private trim(): void {
    while (this.rows.length > MAX_ROWS) {
      const hidden = this.rows.findIndex((row) => !isShown(row));
      this.rows.splice(Math.max(hidden, 0), 1)[0]!.root.remove();
    }
  }

  private describe(): void {
    const number = this.leftOut.toLocaleString();
    setText(this.tally, this.leftOut > 0 ? t('sidebar.leftOut', { number }) : '');
    setText(this.empty, this.rows.length > 0 ? t('sidebar.noMatch') : t('sidebar.noTransactions'));
    this.empty.hidden = this.rows.some(isShown);
  }
}
