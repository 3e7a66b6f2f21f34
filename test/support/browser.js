// The editor of a real Node-RED, in headless Chromium: the one on PATH, or the one in CHROMIUM.
const { existsSync } = require('node:fs');
const path = require('node:path');
const { chromium } = require('playwright-core');
const { atEnd } = require('./util');

function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  const found = ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(path.delimiter).map((dir) => path.join(dir, name)))
    .find(existsSync);
  if (!found) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM to its path.');
  return found;
}

let browser;

/** One browser serves every test, each in a context of its own. */
function openBrowser() {
  if (!browser) atEnd(async () => (await browser).close());
  return (browser ??= chromium.launch({ executablePath: findChromium() }));
}

function editorOf(page, problems) {
  // Node-RED ends a form's opening 150 ms later, by showing its help and moving the focus into it.
  // Typing before that can land in the wrong field, and a list that is open by then closes.
  const opened = () =>
    page.waitForFunction("$('.red-ui-tray').last().has(document.activeElement).length > 0");

  return {
    page,
    problems,
    /** Waits for the topmost form to be ready. */
    opened,
    /** Opens a flow node's form. Give its tab a label, or Node-RED's outliner may throw. */
    async edit(id) {
      await page.evaluate(`RED.editor.edit(RED.nodes.node(${JSON.stringify(id)}))`);
      await opened();
    },
    /** Opens a config node's dialog, or with no id that of a new one. */
    async editDevice(id = '_ADD_') {
      await page.evaluate(`RED.editor.editConfig('', 'spi-device', ${JSON.stringify(id)})`);
      await opened();
    },
    /** Closes the only open form with its `ok` or `cancel` button. */
    async leave(button = 'ok') {
      await page.click(`#node-dialog-${button}, #node-config-dialog-${button}`);
      await page.waitForSelector('.red-ui-tray', { state: 'detached' });
      await page.waitForSelector('#red-ui-editor-shade', { state: 'hidden' });
    },
    /** A node's properties, as a deploy would send them. */
    saved: (id) => page.evaluate(`RED.nodes.convertNode(RED.nodes.node(${JSON.stringify(id)}))`),
    close: () => page.close(),
  };
}

/**
 * `problems` collects console errors and uncaught exceptions. `token` logs in under adminAuth, and
 * `dark` chooses Node-RED 5's dark theme.
 */
async function openEditor(
  nodeRed,
  { locale = 'en-US', width = 1400, height = 900, token, dark = false } = {},
) {
  const page = await (await openBrowser()).newPage({ locale, viewport: { width, height } });
  try {
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.stack));
    page.on('console', (entry) => {
      // Node-RED catches what a node's editor code throws, and only logs it.
      const isCaught = /^(onedit\w+|Validation error|Definition error)/.test(entry.text());
      if (entry.type() === 'error' || isCaught) problems.push(entry.text());
    });
    // Node-RED 5 throws if its first tip is due before a slow page has made the box for it.
    const json = { editor: { view: { 'view-show-tips': false } } };
    await page.route('**/settings/user*', (request) => request.fulfill({ json }));
    if (dark) await page.addInitScript("localStorage.setItem('view-dark-theme', 'dark')");
    await page.goto(`${nodeRed.admin}/${token ? `?access_token=${token}` : ''}`);
    await page.waitForSelector('.red-ui-palette-node[data-palette-type="spi-xfer"]');
    await page.waitForSelector('#red-ui-loading-progress', { state: 'hidden' });
    await page.unrouteAll();
    // Without a graphics card, a sliding tray costs more than the test does.
    await page.addStyleTag({ content: '.red-ui-tray { transition: none !important; }' });
    return editorOf(page, problems);
  } catch (error) {
    await page.close();
    throw error;
  }
}

/** A page that is not the editor, such as a dashboard. It can reach nothing but this Node-RED. */
async function openPage(nodeRed, route, beforeLoad = '') {
  const options = { viewport: { width: 1280, height: 800 }, serviceWorkers: 'block' };
  const page = await (await openBrowser()).newPage(options);
  await page.route(
    (url) => url.origin !== nodeRed.url,
    (request) => request.abort(),
  );
  await page.addInitScript(beforeLoad);
  await page.goto(nodeRed.url + route);
  return page;
}

module.exports = { openEditor, openPage };
