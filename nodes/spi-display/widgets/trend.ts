/** The recent values as a line, with the newest at the right. */
import { caption, drawLegend, figure, inset, mark } from './blocks';
import type { Value } from './content';
import { capital, type Box, type Sketch } from './sketch';

/** A few values do not stretch over the whole width. */
const MIN_STEPS = 10;
/** So that 0.3 / 0.1 counts as 3. */
const SLACK = 1e-6;

/** A scale with round ends, so that it does not move with each value. */
function rangeOf({ history, min, max, usual }: Value): [number, number] {
  const values = history.filter((value): value is number => value !== null);
  const known = [...values, min, max].filter(Number.isFinite);
  if (known.length === 0) return [0, 1];
  const least = Number.isFinite(min) ? min : Math.min(...known);
  const most = Number.isFinite(max) ? max : Math.max(...known);
  const lastPlace = 10 ** -(usual.split('.')[1]?.length ?? 0);
  const span = Math.max(most - least, lastPlace);
  const step = 10 ** Math.floor(Math.log10(span));
  const low = Number.isFinite(min) ? min : Math.floor(least / step + SLACK) * step;
  const high = Number.isFinite(max) ? max : Math.ceil(most / step - SLACK) * step;
  if (low < high) return [low, high];
  return [Number.isFinite(min) ? low : low - step, Number.isFinite(max) ? high : high + step];
}

/** A value at fault breaks the line. */
function drawLine(sketch: Sketch, value: Value, box: Box): void {
  const { history } = value;
  const { accent, shade, ink } = sketch.palette;
  const [low, high] = rangeOf(value);
  const thickness = sketch.isMono ? 1.2 : Math.max(1.5, Math.min(box.width, box.height * 2) / 90);
  const edge = sketch.isMono ? 2 : thickness * 1.8;
  const step = (box.width - edge - thickness) / Math.max(MIN_STEPS, history.length - 1);
  const runs: [number, number][][] = [[]];
  history.forEach((past, index) => {
    if (past === null) return void runs.push([]);
    const along = Math.min(1, Math.max(0, (past - low) / (high - low) || 0));
    const x = box.x + box.width - edge - (history.length - 1 - index) * step;
    runs.at(-1)!.push([x, box.y + box.height - 0.5 - along * (box.height - 1)]);
  });

  for (const run of runs.filter(({ length }) => length > 0)) {
    const points = run.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
    const path = `M${points[0]}L${points.join(' ')}`;
    const area = `${path}V${box.y + box.height}H${run[0]![0]}z`;
    // The line hides this shape's edge, and smoothing that would double the work.
    if (!sketch.isMono)
      sketch.add(`<path d="${area}" fill="${shade}" shape-rendering="crispEdges"/>`);
    sketch.line(path, accent, thickness);
  }
  const newest = runs.at(-1)!.at(-1);
  if (newest) sketch.dot(...newest, edge, ink);
}

/** With the scale's ends at its left, where there is room for them. */
function drawChart(sketch: Sketch, value: Value, area: Box): void {
  const font = { size: sketch.snap(Math.min(area.width * 0.06, area.height * 0.16)) };
  const [low, high] = rangeOf(value).map(mark) as [string, string];
  const labels = Math.max(sketch.width(low, font), sketch.width(high, font));
  const taken =
    labels < area.width * 0.3 && area.width > 70 ? Math.ceil(labels + font.size / 3) : 0;
  const box = {
    x: area.x + taken,
    y: Math.round(area.y) + 2,
    width: area.width - taken,
    height: Math.round(area.height) - 4,
  };
  const bottom = box.y + box.height;
  if (taken) {
    sketch.text(high, area.x + labels, box.y + capital(font.size), font, sketch.palette.muted, 1);
    sketch.text(low, area.x + labels, bottom, font, sketch.palette.muted, 1);
  }
  sketch.rule(box);
  sketch.rule({ ...box, y: bottom - 1 });
  drawLine(sketch, value, box);
}

export function drawTrend(sketch: Sketch, value: Value, area: Box): void {
  if (area.width > area.height * 2.6) {
    const width = Math.round(area.width / 2);
    drawChart(sketch, value, { ...area, width: width - 3 });
    return drawLegend(sketch, value, { ...area, x: area.x + width, width });
  }
  const box = sketch.isRound ? inset(area, 0.78, 0.74) : area;
  const side = Math.min(box.width * 1.1, box.height);
  const gap = Math.round(side * 0.055);
  let top = sketch.isRound ? box.y - gap : box.y + Math.max(0, box.height - box.width * 1.4) / 2;
  const bottom = sketch.isRound ? box.y + box.height * 0.94 : 2 * box.y + box.height - top;
  const title = caption(sketch, value.title, sketch.isRound ? inset(area, 0.56) : box, side * 0.12);
  for (const block of [title, figure(sketch, value, { ...box, height: side * 0.25 })]) {
    block?.draw(top);
    if (block) top += block.height + gap;
  }
  drawChart(sketch, value, { ...box, y: top, height: bottom - top });
}
