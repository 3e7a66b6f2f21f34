/**
 * Writes out the rows of a form.html in Node-RED's usual markup.
 *
 *     <spi-row name="PROPERTY" icon="FONT-AWESOME-NAME" KIND>anything to follow the input</spi-row>
 *
 * KIND is `select`, `checkbox`, `typed` for a typedInput, `list` for one that code fills,
 * `placeholder` for a text input that has one,
 * or nothing. The strings are `label.PROPERTY` and `placeholder.PROPERTY` in the node's catalog.
 */
const ROW = /<spi-row\s+name="(\w+)"(?:\s+icon="([\w-]+)")?(?:\s+(\w+))?\s*>([^]*?)<\/spi-row\s*>/g;

function controls(id: string, name: string, icon: string | undefined, kind = 'text'): string {
  const text = `data-i18n="label.${name}"`;
  const label = `<label for="${id}"><i class="fa fa-${icon}"></i> <span ${text}></span></label>`;
  const input = `<input type="text" id="${id}"`;
  const markup = {
    text: `${label} ${input} />`,
    placeholder: `${label} ${input} data-i18n="[placeholder]placeholder.${name}" />`,
    typed: `${label} ${input} /> <input type="hidden" id="${id}Type" />`,
    list: `${label} <div id="${id}"></div>`,
    select: `${label} <select id="${id}"></select>`,
    checkbox: `<label></label> <input type="checkbox" id="${id}" /> <label for="${id}" ${text}></label>`,
  }[kind];
  if (!markup) throw new Error(`The row "${name}" is of the unknown kind "${kind}".`);
  return markup;
}

export function expandRows(form: string, isConfig: boolean): string {
  const prefix = isConfig ? 'node-config-input' : 'node-input';
  return form.replace(
    ROW,
    (_row, name: string, icon?: string, kind?: string, more?: string) =>
      `<div class="form-row"> ${controls(`${prefix}-${name}`, name, icon, kind)} ${more}</div>`,
  );
}
