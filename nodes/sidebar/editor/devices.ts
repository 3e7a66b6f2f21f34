/** A card for each running device: those of the open flow first, and the others folded. */
import type { DeviceReport } from '../protocol';
import { Card, faultsOf, pathOf } from './card';
import { isOnOpenFlow } from './origin';
import { element, icon, setText, t } from './page';
import './devices.css';

export class DeviceList {
  private readonly none = element('div', 'spi-sidebar-empty', t('sidebar.noDevices'));
  private readonly here = element('div');
  private readonly tally = element('span');
  private readonly alarm = element('span', 'spi-alarm');
  private readonly others = element(
    'details',
    'spi-other-cards',
    element('summary', '', icon('angle-right'), this.tally, this.alarm),
  );
  readonly root = element('div', 'spi-cards', this.none, this.here, this.others);
  private readonly cards = new Map<string, Card>();
  private wanted: string | undefined;
  /** The card to keep in view until the user takes over, as cards grow when they first get data. */
  private shown: HTMLElement | undefined;

  constructor() {
    const observer = new ResizeObserver(() => this.scrollToShown());
    for (const part of [this.root, this.here, this.others]) observer.observe(part);
    for (const type of ['pointerdown', 'wheel', 'keydown']) {
      this.root.addEventListener(type, () => (this.shown = undefined), { passive: true });
    }
  }

  update(reports: DeviceReport[]): void {
    const running = new Set(reports.map(({ id }) => id));
    for (const [id, card] of this.cards) {
      if (running.has(id)) continue;
      card.remove();
      this.cards.delete(id);
    }
    for (const report of reports) this.place(report).update(report);
    this.none.hidden = reports.length > 0;
    this.describeOthers();
    this.showWanted();
  }

  /** Brings a device's card into view, with the next report. */
  reveal(id: string | undefined): void {
    this.wanted = id;
  }

  /** The name and the path, or nothing for a device that has stopped. */
  labelOf(id: string): string {
    const report = this.cards.get(id)?.report;
    return report ? `${report.name} ${pathOf(report)}`.trim() : '';
  }

  /** Puts a card in its group. Unless it moves, it stays folded or open as the user left it. */
  private place(report: DeviceReport): Card {
    const card = this.cards.get(report.id) ?? new Card(report);
    this.cards.set(report.id, card);
    // In a deploy, a device is for a moment without its nodes.
    if (report.nodes.length === 0 && card.root.parentElement) return card;
    const group = report.nodes.some(isOnOpenFlow) ? this.here : this.others;
    if (card.root.parentElement === group) return card;
    group.append(card.root);
    card.root.open = group === this.here;
    return card;
  }

  private describeOthers(): void {
    const others = [...this.cards.values()].filter(({ root }) => this.others.contains(root));
    const number = others.filter(({ report }) => faultsOf(report).length > 0).length;
    this.others.hidden = others.length === 0;
    setText(this.tally, t('sidebar.otherDevices', { number: others.length }));
    setText(this.alarm, number > 0 ? t('sidebar.atFault', { number }) : '');
  }

  private showWanted(): void {
    const card = this.cards.get(this.wanted ?? '')?.root;
    this.wanted = undefined;
    if (!card) return;
    card.open = true;
    this.others.open ||= this.others.contains(card);
    this.shown = card;
    this.scrollToShown();
  }

  private scrollToShown(): void {
    this.shown?.scrollIntoView({ block: 'nearest' });
  }
}
