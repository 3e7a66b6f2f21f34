/**
 * Steps as the form shows them: a line for each time the chip is selected, like `F2 read 6`, and
 * `wait 10 ms` between them. It only sorts words into steps; `parseDescription` judges those.
 */
import { isObject, type Saved } from '../../lib/settings/fields';
import { readQuantity } from '../../lib/values/quantities';
import { readJson } from '../../lib/values/text';

const KEYWORD = /\b(write|transfer|read|wait)\b/i;

function stepOf(keyword: string, text: string): Saved {
  if (keyword === 'read') return { read: /^\d+$/.test(text) ? Number(text) : text };
  if (keyword !== 'wait') return { [keyword]: text };
  // A bare number could be either unit.
  const us = /s$/i.test(text) ? Math.round(readQuantity(text, 'µs')) : NaN;
  return { delayUs: Number.isNaN(us) ? `${text} (add µs or ms)` : us };
}

function stepsOfLine(line: string): Saved[] {
  const words = ['write', ...line.split(KEYWORD)];
  const steps: Saved[] = [];
  for (let at = 0; at < words.length; at += 2) {
    const text = words[at + 1]!.replace(/^[\s,]+|[\s,]+$/g, '');
    if (at > 0 || text !== '') steps.push(stepOf(words[at]!.toLowerCase(), text));
  }
  return steps;
}

const isWait = (step: Saved): boolean => 'delayUs' in step;

/** A list of steps in JSON is taken as it is. */
export function readNotation(text: string): unknown {
  if (/^\s*(\[\s*)?\{/.test(text)) return readJson(text) ?? text;
  const lines = text.replace(/(#|\/\/).*/g, '').split(/[\n;]/);
  const steps = lines
    .map(stepsOfLine)
    .flatMap((line) => (line.every(isWait) ? line : [...line, { deselect: true }]));
  return steps.at(-1)?.deselect ? steps.slice(0, -1) : steps;
}

function wordsOf(step: Saved, isFirst: boolean): string {
  const [kind, value] = Object.entries(step)[0] ?? [];
  if (kind === 'write' && isFirst) return String(value);
  if (kind !== 'delayUs') return `${kind} ${String(value)}`;
  return Number(value) % 1000 === 0
    ? `wait ${Number(value) / 1000} ms`
    : `wait ${Number(value)} µs`;
}

/** Steps that the notation cannot hold, such as those with a speed of their own, stay JSON. */
export function writeNotation(steps: unknown, separator = '\n'): string {
  if (!Array.isArray(steps) || !steps.every(isObject)) {
    return typeof steps === 'string' ? steps : (JSON.stringify(steps) ?? '');
  }
  const lines: string[][] = [[]];
  for (const step of steps) {
    const line = lines.at(-1)!;
    const isAlone = isWait(step) && line.length === 0;
    if (!step.deselect) line.push(wordsOf(step, line.length === 0));
    if (step.deselect || isAlone) lines.push([]);
  }
  const text = lines
    .filter((line) => line.length > 0)
    .map((line) => line.join(' '))
    .join(separator);
  const meant = JSON.stringify(steps.at(-1)?.deselect ? steps.slice(0, -1) : steps);
  return JSON.stringify(readNotation(text)) === meant ? text : JSON.stringify(steps);
}
