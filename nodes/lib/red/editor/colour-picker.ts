/** Puts the browser's colour picker beside a colour's text input, and keeps the two alike. */
import { parseColour } from '../../values/colour';
import { SpiError } from '../../values/errors';
import './colour-picker.css';
import { elementFor, rowOf } from './elements';
import type { EditorNode } from './node';

/** Call it once the form is filled in. */
export function pickColour(node: EditorNode, name: string): void {
  const input = elementFor(node, name);
  const swatch = $('<input type="color">').attr('title', node._('pick')).insertAfter(input);
  const follow = (): void => {
    try {
      const { r, g, b } = parseColour(input.val());
      swatch.val(`#${((r << 16) | (g << 8) | b).toString(16).padStart(6, '0')}`);
    } catch (error) {
      // The form says what is wrong with the text.
      if (!(error instanceof SpiError)) throw error;
    }
  };
  rowOf(node, name).addClass('spi-colour');
  swatch.on('input', () => void input.val(String(swatch.val())).trigger('change'));
  input.on('change input', follow);
  follow();
}
