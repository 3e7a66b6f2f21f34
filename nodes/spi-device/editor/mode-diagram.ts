/** Draws four bits in the chosen mode, in the coordinates of the SVG in form.html. */
import type { EditorNode } from '../../lib/red/editor/node';
import { formOf } from '../../lib/red/editor/elements';
import type { Saved } from '../../lib/settings/fields';
import { MODE } from '../../lib/plan/plan';

const BITS = [0, 1, 2, 3];
const LEFT = 40;
const RIGHT = 300;
const HALF_PERIOD = 24;
const FIRST_EDGE = 86;
const SELECT = { high: 5, low: 21 };
const CLOCK = { high: 32, low: 52 };
const DATA = { high: 64, low: 80 };

function selectPath(isActiveHigh: boolean): string {
  const [idle, active] = isActiveHigh ? [SELECT.low, SELECT.high] : [SELECT.high, SELECT.low];
  return `M${LEFT} ${idle}H${LEFT + 14}V${active}H${RIGHT - 14}V${idle}H${RIGHT}`;
}

/** A bit is steady for half a period on either side of the edge that samples it. */
function bitPath(x: number): string {
  const rise = (DATA.low - DATA.high) / 2;
  const flat = 2 * HALF_PERIOD - 8;
  return `M${x - HALF_PERIOD} ${DATA.high + rise}l4 -${rise}h${flat}l4 ${rise}l-4 ${rise}h-${flat}z`;
}

function arrowPath(x: number, isRising: boolean): string {
  const middle = (CLOCK.high + CLOCK.low) / 2;
  const tip = isRising ? -4 : 4;
  return `M${x} ${CLOCK.high}V${CLOCK.low}M${x - 4} ${middle - tip}L${x} ${middle + tip}L${x + 4} ${middle - tip}z`;
}

export function drawMode(node: EditorNode, saved: Saved): void {
  const mode = Number(saved.mode);
  const figure = formOf(node).find('.spi-mode').toggle([0, 1, 2, 3].includes(mode));
  const cpol = mode & MODE.CPOL ? 1 : 0;
  const cpha = mode & MODE.CPHA ? 1 : 0;
  const isRising = cpol === cpha;
  const [idle, active] = cpol ? [CLOCK.high, CLOCK.low] : [CLOCK.low, CLOCK.high];

  const leading = BITS.map((bit) => FIRST_EDGE + 2 * bit * HALF_PERIOD);
  const sampling = leading.map((x) => x + cpha * HALF_PERIOD);
  const pulses = leading.map((x) => `H${x}V${active}h${HALF_PERIOD}V${idle}`);
  const draw = (part: string, paths: string[]): unknown =>
    figure.find(`.spi-mode-${part}`).attr('d', paths.join(''));

  draw('signals', [
    selectPath(saved.csHigh === true),
    `M${LEFT} ${idle}${pulses.join('')}H${RIGHT}`,
    ...sampling.map(bitPath),
  ]);
  draw(
    'edges',
    sampling.map((x) => arrowPath(x, isRising)),
  );
  draw(
    'samples',
    sampling.map((x) => `M${x} ${CLOCK.low}V${DATA.low + 5}`),
  );
  figure.find('figcaption').text(node._('diagram.caption', { cpol, cpha }));
}
