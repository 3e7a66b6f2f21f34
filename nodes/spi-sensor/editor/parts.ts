/** The inputs for each part of a description but its rows. */
import { typedValue } from '../../lib/red/editor/cells';
import { fillList } from '../../lib/red/editor/fill';
import { elementFor } from '../../lib/red/editor/elements';
import type { EditorNode } from '../../lib/red/editor/node';
import { isBlank, isObject, type Saved } from '../../lib/settings/fields';
import { isTransaction } from '../../lib/plan/steps';
import { readNotation, writeNotation } from '../../chips/custom/notation';

export interface Part {
  /** Undefined where nothing is filled in. */
  get(): unknown;
  set(value: unknown): void;
}

const textOf = (input: JQuery): string => String(input.val() ?? '').trim();

/** Text that `parseBytes` reads as it does the value: the number 16 is not the hex text "16". */
function bytesText(value: unknown): string {
  if (isBlank(value)) return '';
  if (typeof value === 'string') return value;
  return JSON.stringify(typeof value === 'number' ? [value] : value);
}

function plain(input: JQuery, read: (text: string) => unknown): Part {
  return {
    get: () => (textOf(input) === '' ? undefined : read(textOf(input))),
    set: (value) => void input.val(isBlank(value) ? '' : String(value)),
  };
}

function mode(node: EditorNode): Part {
  const list = elementFor(node, 'chipMode');
  const label = (value: string): string => value || node._('hint.deviceMode');
  return {
    ...plain(list, typedValue),
    set: (value) => fillList(list.empty(), ['', '0', '1', '2', '3'], label, value ?? ''),
  };
}

function steps(box: JQuery): Part {
  const fit = (): void => void box.attr('rows', Math.min(String(box.val()).split('\n').length, 12));
  box.attr('spellcheck', 'false').on('input', fit);
  return {
    ...plain(box, readNotation),
    set(value: unknown): void {
      box.val(isBlank(value) ? '' : writeNotation(value));
      fit();
    },
  };
}

function check(node: EditorNode, name: string): Part {
  const input = (key: string, caption: string): JQuery =>
    $(`<input type="text" id="spi-${name}-${key}" spellcheck="false">`).attr({
      placeholder: caption,
      title: caption,
    });
  const command = input('command', node._('check.command'));
  const expect = input('expect', node._('check.expect'));
  const mask = input('mask', node._('check.mask'));
  const means = input('means', node._('check.means')).addClass('spi-check-means');
  $('<div class="spi-check">')
    .append(command, expect, mask, means)
    .appendTo(`[data-check="${name}"]`);
  return {
    get(): Saved | undefined {
      if ([command, expect, mask, means].map(textOf).join('') === '') return undefined;
      const isSteps = /read|transfer|\{/i.test(textOf(command));
      return {
        command: isSteps ? readNotation(textOf(command)) : textOf(command),
        expect: textOf(expect),
        ...(textOf(mask) !== '' && { mask: textOf(mask) }),
        ...(textOf(means) !== '' && { means: textOf(means) }),
      };
    },
    set(value: unknown): void {
      const saved = isObject(value) ? value : {};
      const asked = saved.command;
      command.val(isTransaction(asked) ? writeNotation(asked, '; ') : bytesText(asked));
      expect.val(bytesText(saved.expect));
      mask.val(bytesText(saved.mask));
      means.val(isBlank(saved.means) ? '' : String(saved.means));
    },
  };
}

/** By their keys in a description, in the order in which it is written out. */
export function makeParts(node: EditorNode): Record<string, Part> {
  return {
    name: plain(elementFor(node, 'chipName'), String),
    mode: mode(node),
    maxHz: plain(elementFor(node, 'maxHz'), typedValue),
    identify: check(node, 'identify'),
    setUp: steps($('#spi-sensor-setUp')),
    verify: check(node, 'verify'),
    read: steps($('#spi-sensor-read')),
  };
}
