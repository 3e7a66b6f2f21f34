/** One running device: its state, its figures, its readings, and its chip if that is simulated. */
import type { DeviceReport, NodeReport } from '../protocol';
import { ChipPanel } from './chip';
import { byteRate, percent, rate } from './format';
import { flowOf, labelOf } from './origin';
import { element, icon, setText, t } from './page';
import { Plots } from './plots';

export function pathOf({ path, csLine }: DeviceReport): string {
  return csLine ? `${path} + ${csLine}` : path;
}

/** What `pick` finds in each node, under the node's name if the device has several. */
function byNode(nodes: NodeReport[], pick: (node: NodeReport) => string[]): string[] {
  return nodes.flatMap((node) =>
    pick(node).map((text) => (nodes.length > 1 ? `${labelOf(node)}: ${text}` : text)),
  );
}

/** The device's own fault is every node's too, so it stands alone. */
export function faultsOf({ fault, nodes }: DeviceReport): string[] {
  if (fault) return [fault.message];
  return byNode(nodes, (node) => (node.fault ? [node.fault.message] : []));
}

const listOf = (names: string[]): string => [...new Set(names)].filter(Boolean).join(', ');

function figure(name: string, label: string, value: HTMLElement): HTMLElement {
  return element('div', `spi-figure-${name}`, element('dt', '', label), value);
}

export class Card {
  readonly root: HTMLDetailsElement;
  private readonly name = element('span', 'spi-card-name');
  private readonly path = element('span', 'spi-card-path');
  private readonly flow = element('span', 'spi-card-flow');
  private readonly fault = element('div', 'spi-card-fault');
  private readonly warning = element('div', 'spi-card-warning');
  private readonly rate = element('dd');
  private readonly bytes = element('dd');
  private readonly load = element('dd');
  private readonly queue = element('dd');
  private readonly errors = element('dd');
  private chip: ChipPanel | undefined;
  private plots: Plots | undefined;

  constructor(public report: DeviceReport) {
    const state = element('span', 'spi-card-state');
    this.root = element(
      'details',
      'spi-card',
      element('summary', '', icon('angle-right'), state, this.name, this.path, this.flow),
      element(
        'dl',
        'spi-figures',
        figure('rate', t('sidebar.rate'), this.rate),
        figure('bytes', t('sidebar.data'), this.bytes),
        figure('load', t('sidebar.load'), this.load),
        figure('queue', t('sidebar.queue'), this.queue),
        figure('errors', t('sidebar.errors'), this.errors),
      ),
      this.fault,
      this.warning,
    );
    this.root.dataset.device = report.id;
  }

  update(report: DeviceReport): void {
    if (report.path !== this.report.path) this.removePanels();
    this.report = report;
    const faults = faultsOf(report);
    const warnings = byNode(report.nodes, (node) => node.warnings);
    this.root.dataset.state = faults.length > 0 ? 'failed' : report.state;
    this.root.classList.toggle('spi-card-warns', faults.length === 0 && warnings.length > 0);
    setText(this.warning, warnings.join('\n'));
    this.showNames();
    setText(this.fault, faults.join('\n'));
    setText(this.rate, rate(report.perSecond));
    setText(this.bytes, byteRate(Math.round(report.bytesPerSecond)));
    setText(this.load, percent(report.load));
    setText(this.queue, String(report.queued));
    setText(this.errors, String(report.errors));
    this.errors.classList.toggle('spi-alarm', report.errors > 0);
    this.root.classList.toggle('spi-card-had-errors', report.errors > 0);
    if (report.hasReadings && !this.plots)
      this.warning.after((this.plots = new Plots(report.id)).root);
    if (report.hasView && !this.chip) this.root.append((this.chip = new ChipPanel(report.id)).root);
  }

  remove(): void {
    this.removePanels();
    this.root.remove();
  }

  private showNames(): void {
    const { name, nodes } = this.report;
    const path = pathOf(this.report);
    const title = listOf(nodes.map(labelOf)) || name || path;
    setText(this.name, title);
    setText(this.path, title === path ? '' : path);
    setText(this.flow, listOf(nodes.map(flowOf)));
    this.name.title = [...new Set([title, name, path])].filter(Boolean).join('\n');
  }

  private removePanels(): void {
    this.chip?.remove();
    this.plots?.remove();
    this.chip = this.plots = undefined;
  }
}
