/** The points of a calibration: each a code, a button that takes the live code, and a value. */
import { captioned, typedValue, type Cell, type CellOptions } from './cells';
import { readConstant } from '../../settings/typed-field';

function savedPoints(value: unknown): unknown[][] {
  try {
    const points = readConstant(value, 'json');
    if (Array.isArray(points) && points.length > 0) return points.map((p: unknown) => [p].flat());
  } catch {
    // The row says what is wrong with it.
  }
  return [[], []];
}

function button(icon: string, title: string): JQuery {
  return $('<button type="button" class="red-ui-button red-ui-button-small">')
    .attr({ title, 'aria-label': title })
    .append($('<i>').addClass(`fa fa-${icon}`));
}

/** `takeCode` reads the row's channel afresh, and gives undefined if it cannot. */
export function pointsCell(
  options: CellOptions,
  takeCode: () => Promise<number | undefined>,
): Cell {
  const { node, column, data } = options;
  const box = $('<div class="spi-points">');
  const numbersIn = (line: HTMLElement): unknown[] =>
    Array.from(line.querySelectorAll('input'), (input) => typedValue(input.value));
  box.on('change input', () => {
    data[column] = box.children('.spi-point').toArray().map(numbersIn);
  });

  const more = button('plus', node._('points.add')).append(
    ' ',
    $('<span>').text(node._('points.add')),
  );
  const addLine = ([code, value]: unknown[]): void => {
    const input = (text: unknown, title: string): JQuery =>
      $('<input type="text">')
        .attr({ placeholder: title, 'aria-label': title })
        .val(String(text ?? ''));
    const codeInput = input(code, node._('points.code'));
    const valueInput = input(value, node._('points.value'));
    const take = button('crosshairs', node._('points.takeTitle')).addClass('spi-take');
    take.append(' ', $('<span>').text(node._('points.take'))).on('click', () => {
      const icon = take.prop('disabled', true).children('i').addClass('fa-spin');
      valueInput.trigger('focus').trigger('select');
      void takeCode().then((live) => {
        take.prop('disabled', false);
        icon.removeClass('fa-spin');
        if (live !== undefined) codeInput.val(live).trigger('change');
      });
    });
    const remove = button('minus', node._('points.remove')).on('click', () => {
      line.remove();
      box.trigger('change');
    });
    const line = $('<div class="spi-point">').append(
      take,
      codeInput,
      '<span>=</span>',
      valueInput,
      remove,
    );
    more.before(line);
  };
  more.appendTo(box).on('click', () => {
    addLine([]);
    box.trigger('change');
  });
  savedPoints(data[column]).forEach(addLine);
  const element = captioned(options, box, '<div>');
  element.children('span').text(node._('points.how'));
  $('<div class="spi-stale spi-live-warning">')
    .text(node._('points.stale'))
    .hide()
    .appendTo(element);
  return { element, input: box };
}
