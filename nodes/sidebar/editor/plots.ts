/** The recent values of a device's readings: a row for each name, with a line and the last value. */
import type { Series } from '../protocol';
import { labelOf } from './origin';
import { element, setText, t } from './page';
import { get, Poller } from './server';
import './plots.css';

const POLL_MS = 400;
/** So few values would make a line that jumps about as it grows. */
const MIN_STEPS = 30;

const figure = (value: number): string => String(Number(value.toPrecision(7)));

/** An SVG path in a box of 1 by 1, with the newest value at the right and a gap at each fault. */
function trace({ values }: Series, low: number, high: number): string {
  const steps = Math.max(values.length - 1, MIN_STEPS);
  const moves = values.map((value, at) => {
    if (value === null) return '';
    const x = 1 - (values.length - 1 - at) / steps;
    const y = high > low ? (high - value) / (high - low) : 0.5;
    return typeof values[at - 1] === 'number' ? `L${x} ${y}` : `M${x} ${y}h0`;
  });
  return moves.join('');
}

function lastOf({ values, unit, isSwitch }: Series): string {
  const value = values.at(-1) ?? null;
  if (value === null) return '–';
  if (isSwitch) return value ? t('sidebar.on') : t('sidebar.off');
  return `${figure(value)} ${unit}`.trim();
}

class Plot {
  private readonly name = element('span', 'spi-plot-name');
  private readonly value = element('output');
  private readonly path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  readonly root: HTMLElement;

  constructor() {
    const svg = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
    svg.setAttribute('viewBox', '0 0 1 1');
    svg.setAttribute('preserveAspectRatio', 'none');
    svg.append(this.path);
    this.root = element('div', 'spi-plot', this.name, svg, this.value);
  }

  update(series: Series): void {
    const numbers = series.values.filter((value): value is number => value !== null);
    const [low, high] = series.isSwitch ? [0, 1] : [Math.min(...numbers), Math.max(...numbers)];
    const range = numbers.length > 0 ? `${figure(low)} … ${figure(high)} ${series.unit}` : '';
    setText(this.name, series.name);
    setText(this.value, lastOf(series));
    this.value.classList.toggle('spi-alarm', series.values.at(-1) === null);
    this.path.setAttribute('d', trace(series, low, high));
    this.root.title = `${labelOf(series)}: ${series.name}\n${range}`;
  }
}

export class Plots {
  readonly root = element('div', 'spi-plots');
  private readonly poller: Poller;
  private readonly plots: Plot[] = [];

  constructor(deviceId: string) {
    this.poller = new Poller(this.root, async () => {
      const route = `readings/${encodeURIComponent(deviceId)}`;
      this.show((await get<{ series: Series[] }>(route, {})).series);
      return POLL_MS;
    });
  }

  remove(): void {
    this.poller.stop();
    this.root.remove();
  }

  private show(all: Series[]): void {
    for (const plot of this.plots.splice(all.length)) plot.root.remove();
    all.forEach((series, at) => {
      const plot = (this.plots[at] ??= new Plot());
      if (!plot.root.parentElement) this.root.append(plot.root);
      plot.update(series);
    });
  }
}
