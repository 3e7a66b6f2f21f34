import type { Content } from './content';

function withUnit({ text, unit }: { text: string; unit: string }): string {
  return /^[°%]/.test(unit) ? text + unit : `${text} ${unit}`.trimEnd();
}

/** Text or a panel as one line of words. Undefined for any other picture. */
export function oneLine(picture: { kind: string }): string | undefined {
  const content = picture as Content;
  switch (content.kind) {
    case 'text':
      return content.text.replace(/\n+/g, '  ');
    case 'value':
      return `${content.title} ${withUnit(content)}`.trimStart();
    case 'rows': {
      const rows = content.rows.map((row) => `${row.name} ${withUnit(row)}`);
      return [content.title, ...rows].join('    ').trimStart();
    }
    default:
      return undefined;
  }
}
