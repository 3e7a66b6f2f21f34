/** Makes scenes for seven-segment digits. Numbers stand on the right, and what is too long scrolls. */
import { badInput, tooLarge } from '../../lib/values/errors';
import { ignoreWarnings, type Warn } from '../../lib/values/warnings';
import type { Frame } from '../../chips/displays/frame';
import type { Picture } from '../messages/payload';
import { still, wordingOf, type Painter, type Scene } from './scene';
import { fitNumber, toSegments } from './segments';
import { oneLine, type Value } from '../widgets/content';

const NUMBER = /^[-−+]?\d+(?:\.\d+)?$/;
/** Text that is a number, with or without a unit, or a time. */
const STARTS_AS_NUMBER = /^[-−+]?\.?\d/;
const MAX_CHARACTERS = 4096;
/** Blank digits between a line's end and its next start. */
const GAP = 3;

export class DigitPainter implements Painter {
  readonly blank: Frame;
  readonly columnsPerStep = 6;
  /** The shape of the last value that left no room for its unit. */
  private crowded = '';

  constructor(
    private readonly length: number,
    private readonly warn: Warn,
  ) {
    this.blank = new Uint8Array(length);
  }

  async paint(picture: Picture): Promise<Scene> {
    await this.check(picture);
    if (picture.kind === 'fill') {
      const { r, g, b } = picture.colour;
      return still(new Uint8Array(this.length).fill(r + g + b > 0 ? 0xff : 0));
    }
    const line = oneLine(picture)!;
    const isValue = picture.kind === 'value';
    const segments = isValue ? this.value(picture) : this.text(line);
    if (segments.length > this.length) return this.scrolling(segments, wordingOf(line));
    const frame = new Uint8Array(this.length);
    frame.set(segments, isValue || STARTS_AS_NUMBER.test(line) ? this.length - segments.length : 0);
    return still(frame);
  }

  check(picture: Picture): Promise<void> {
    const line = picture.kind === 'fill' ? '' : oneLine(picture);
    if (line === undefined) {
      const cure = 'Send a number or text, or set Layout to matrices.';
      return Promise.reject(badInput(`Digits cannot show a picture. ${cure}`, 'digits only'));
    }
    if (line.length <= MAX_CHARACTERS) return Promise.resolve();
    const cure = `Send at most ${MAX_CHARACTERS}.`;
    return Promise.reject(tooLarge(`The text has ${line.length} characters. ${cure}`));
  }

  private text(text: string): number[] {
    return NUMBER.test(text)
      ? fitNumber(text, this.length, this.warn)
      : toSegments(text, this.warn);
  }

  /** Adds the unit if it fits. Once it has not, it stays off, as its return would move the digits. */
  private value({ text, unit, widest }: Value): number[] {
    const number = this.text(text);
    const fits = number.length + toSegments(unit, ignoreWarnings).length <= this.length;
    if (!fits) this.crowded = widest + unit;
    return this.crowded === widest + unit ? number : [...number, ...toSegments(unit, this.warn)];
  }

  private scrolling(segments: number[], wording: string): Scene {
    const length = segments.length + GAP;
    const frameAt = (step: number): Frame =>
      this.blank.map((_, at) => segments[(step + at) % length] ?? 0);
    return { length, frameAt, wording };
  }
}
