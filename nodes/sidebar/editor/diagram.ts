/** Draws a waveform. Every clock has the same width, and a delay is a labelled gap. */
import type { Level, Slice, Waveform, Word } from '../waveform';
import { duration } from './format';
import { element, t } from './page';

// In pixels.
const ROW = 18;
const SWING = 12;
const TEXT = 11;
const DIGIT = 6;
const DELAY = 44;
const CUT = 14;
const MIN_SLICE = 3;
const MAX_SLICE = 14;
/** The width that the panel's padding and the lines' names take. */
const MARGINS = 62;

function svg(tag: string, attributes: Record<string, string | number>, text = ''): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

/** Where each slice starts, and last where they end. A short transaction fills the room. */
function edgesOf(slices: Slice[], room: number): number[] {
  const delays = slices.filter((slice) => slice.isDelay === true).length;
  const fitted = Math.floor((2 * (room - delays * DELAY)) / (slices.length - delays)) / 2;
  const width = Math.max(MIN_SLICE, Math.min(fitted, MAX_SLICE));
  let x = 0;
  return [0, ...slices.map(({ isDelay }) => (x += isDelay ? DELAY : width))];
}

function drawLine(name: string, slices: Slice[], edges: number[], top: number): SVGElement[] {
  const heights = { 1: top, z: top + SWING / 2, 0: top + SWING };
  let trace = '';
  let unknown = '';
  for (let from = 0, to = 0, before: Level = 'x'; from < slices.length; from = to) {
    const level = slices[from]!.levels[name]!;
    while (slices[to]?.levels[name] === level) to++;
    const [left, right] = [edges[from], edges[to]];
    if (level === 'x') unknown += `M${left} ${top}H${right}v${SWING}H${left}z`;
    else trace += `${before === 'x' ? 'M' : 'L'}${left} ${heights[level]}H${right}`;
    before = level;
  }
  return [
    svg('path', { class: 'spi-wave-unknown', d: unknown }),
    svg('path', { class: 'spi-wave-trace', d: trace }),
  ];
}

function drawWords(words: Word[], edges: number[], y: number): SVGElement[] {
  return words.flatMap(({ text, from, to }) => {
    const [left, right] = [edges[from]!, edges[to]!];
    if (right - left < text.length * DIGIT) return [];
    const box = { x: left + 1, y, width: right - left - 2, height: TEXT, rx: 2 };
    return [svg('rect', box), svg('text', { x: (left + right) / 2, y: y + TEXT - 2 }, text)];
  });
}

/** The edges on which data is read, and the delays. */
function drawMarks(slices: Slice[], edges: number[], height: number): SVGElement[] {
  let samples = '';
  const delays: SVGElement[] = [];
  slices.forEach((slice, index) => {
    const x = edges[index]!;
    if (slice.samples) samples += `M${x} ${ROW}V${height}`;
    if (!slice.isDelay) return;
    delays.push(
      svg('rect', { class: 'spi-wave-delay', x, y: 0, width: DELAY, height }),
      svg('text', { x: x + DELAY / 2, y: ROW + TEXT + 1 }, duration(slice.ns / 1000)),
    );
  });
  return [svg('path', { class: 'spi-wave-samples', d: samples }), ...delays];
}

export function drawDiagram(waveform: Waveform, cut: boolean, panelWidth: number): HTMLElement {
  const { lines, slices, words } = waveform;
  const edges = edgesOf(slices, panelWidth - MARGINS);
  const end = edges[slices.length]!;
  const names = element('div', 'spi-wave-names');
  const rows: SVGElement[] = [];
  let height = 0;

  for (const name of lines) {
    const own = words.filter(({ line }) => line === name);
    const top = height + (ROW - SWING) / 2;
    const row = svg('g', { 'data-line': name });
    row.append(...drawLine(name, slices, edges, top), ...drawWords(own, edges, top + SWING + 3));
    if (cut) row.append(svg('text', { x: end + CUT / 2, y: top + SWING - 3 }, '…'));
    rows.push(row);

    const rowHeight = own.length > 0 ? ROW + TEXT + 2 : ROW;
    const label = element('div', '', name);
    label.style.height = `${rowHeight}px`;
    label.dataset.line = label.title = name;
    names.append(label);
    height += rowHeight;
  }

  const width = cut ? end + CUT : end;
  const picture = svg('svg', { width, height, role: 'img', 'aria-label': t('sidebar.drawn') });
  picture.append(...drawMarks(slices, edges, height), ...rows);
  return element('div', 'spi-wave', names, element('div', 'spi-wave-scroll', picture));
}
