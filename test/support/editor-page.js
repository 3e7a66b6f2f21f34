// Reads the editor's page as a user would.
const { TYPES, catalogOf } = require('./contents');

const keys = TYPES.flatMap((type) => Object.keys(catalogOf(type, 'en-US')));
const sections = new Set(keys.filter((key) => key.includes('.')).map((key) => key.split('.')[0]));
const camelCased = keys.filter((key) => /^[a-z]+[A-Z]\w*$/.test(key));
const RAW = new RegExp(
  [
    `(?<![\\w./-])(${[...sections].join('|')})\\.[a-zA-Z][\\w.-]*`,
    ...camelCased.map((key) => `\\b${key}\\b`),
    '__\\w+__',
    '\\bNaN\\b|\\[object Object]',
  ].join('|'),
  'g',
);

/** Catalog keys and unfilled placeholders in the open form, on the canvas or in the palette. */
async function rawKeys(page) {
  const texts = await page
    .locator('.spi-form, .spi-options, #red-ui-workspace-chart, #red-ui-palette-SPI')
    .evaluateAll((areas) =>
      areas
        .flatMap((area) => [...area.querySelectorAll('*')])
        .flatMap((element) => [
          ...['placeholder', 'title', 'aria-label'].map((name) => element.getAttribute(name)),
          ...[...element.childNodes].map((child) => child.nodeValue),
        ]),
    );
  return texts.join('\n').match(RAW) ?? [];
}

/** The values in the open form, by input id. */
const formValues = (page) =>
  page
    .locator('.spi-form [id^="node-"]:is(input, select)')
    .evaluateAll((inputs) =>
      Object.fromEntries(
        inputs.map((input) => [input.id, input.type === 'checkbox' ? input.checked : input.value]),
      ),
    );

const rowOf = (page, name) =>
  page.locator('.form-row', { has: page.locator(`[id$="-input-${name}"]`) });

/** What the form says under an input. */
const hintsOf = async (page, name) =>
  (await rowOf(page, name).locator('.spi-hint').allTextContents()).filter(Boolean);

/** A node on the canvas. */
const drawn = (page, id) => page.locator(`#red-ui-workspace-chart [id="${id}"]`);

/** Text that would add an element with the class `injected`, were it taken for markup. */
const MARKUP = '"><b class=injected>x</b>';

module.exports = { rawKeys, formValues, rowOf, hintsOf, drawn, MARKUP };
