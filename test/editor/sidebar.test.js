const assert = require('node:assert/strict');
const { ADMIN_AUTH } = require('../support/auth');
const { openEditor } = require('../support/browser');
const { borrowNodeRed, startNodeRed } = require('../support/node-red');
const { device, flowOf, node, seeInChip, send, showSidebar } = require('../support/sidebar');
const { decodeSpi } = require('../support/sigrok');
const { sleep, until } = require('../support/util');

const MARKUP = '<i id="markup">x</i>';
const FLOW = flowOf(
  [
    device('loop', 'sim:loopback', { name: `Jumper ${MARKUP}`, mode: '1' }),
    device('adc', 'sim:mcp3008'),
    device('missing', `/no/such/${MARKUP}`),
    node('xfer', 'spi-xfer', { device: 'loop', name: `Echo ${MARKUP}` }),
    node('write', 'spi-write', { device: 'loop', name: 'Writer', y: 160 }),
    node('fails', 'spi-write', { device: 'missing', y: 220 }),
    node('knob', 'mcp3008', { device: 'adc', y: 280 }),
    { id: 'other', type: 'tab', label: 'Other' },
  ],
  ['xfer', 'write', 'fails'],
);

describe('the SPI sidebar', function () {
  this.timeout(180_000);
  let nodeRed, editor, page;
  const rows = () => page.locator('.spi-row:visible');
  const press = (name) => page.locator('.spi-sidebar').getByRole('button', { name }).click();
  const filter = (text) => page.fill('.spi-sidebar-search input', text);
  const hasRows = (count) => until(async () => (await rows().count()) === count, `${count} rows`);
  const leftOut = async () => Number((await page.textContent('.spi-left-out')).replace(/\D/g, ''));

  /** Waits until a whole second, which is several polls, goes by with no request to a route. */
  const fallsQuiet = (route) =>
    until(async () => {
      let requests = 0;
      const count = (request) => (requests += Number(request.url().includes(route)));
      page.on('request', count);
      await sleep(1000);
      page.off('request', count);
      return requests === 0;
    }, `no more requests for ${route}`);

  describe('with devices', () => {
    before(async () => {
      nodeRed = await startNodeRed({ flows: FLOW, settings: { httpAdminRoot: '/admin' } });
      editor = await openEditor(nodeRed);
      ({ page } = editor);
    });
    beforeEach(async () => {
      await showSidebar(page);
      await press('Clear the list');
    });
    afterEach(() => assert.deepEqual(editor.problems, []));
    after(async () => {
      await editor.close();
      await nodeRed.stop();
    });

    it('lists a transaction with its time, node, duration and bytes', async () => {
      await send(nodeRed, 'xfer', [{ write: '9F' }, { transfer: 'A5 01' }]);
      await hasRows(1);
      assert.match(
        (await rows().innerText()).replace(/\s+/g, ' '),
        /^\d\d:\d\d:\d\d\.\d{3} Echo .* 3 B 24 µs MOSI 9F A5 01 MISO ·· A5 01$/,
      );
    });

    it('shows names and errors as text', async () => {
      await send(nodeRed, 'xfer', '01');
      await send(nodeRed, 'fails', '01');
      await hasRows(2);
      await page.click('.spi-row-failed');
      for (const part of ['card-name', 'card-fault', 'row-node', 'row-error', 'detail-error']) {
        assert.ok(await page.locator(`.spi-${part}`, { hasText: MARKUP }).count(), part);
      }
      assert.equal(await page.locator('#markup').count(), 0);
      assert.equal(await page.textContent('[data-device=missing] .spi-figure-errors dd'), '1');
    });

    it('filters by node, device, bytes and failure', async () => {
      await send(nodeRed, 'xfer', 'CA FE');
      await send(nodeRed, 'write', 'BE EF', 2);
      await send(nodeRed, 'fails', '00', 4);
      for (const [text, count] of Object.entries({ writer: 2, jumper: 3, '0xCAFE': 1, '': 7 })) {
        await filter(text);
        await hasRows(count);
      }
      await press('Show only errors');
      await hasRows(4);
      await press('Show only errors');
      await hasRows(7);
    });

    it('holds the list while paused, and says what it left out', async () => {
      await press('Pause the list');
      await send(nodeRed, 'write', '01', 3);
      await until(async () => (await leftOut()) === 3);
      assert.equal(await rows().count(), 0);
      await press('Pause the list');
      await page.waitForRequest(/paused=false/);
      await send(nodeRed, 'write', '02');
      await hasRows(1);
    });

    it('finds the node of a transaction, and exports its diagram for sigrok', async () => {
      await page.evaluate("RED.workspaces.show('other')");
      await send(nodeRed, 'xfer', '01 80 7E');
      await rows().click();
      assert.equal(await page.evaluate('RED.workspaces.active()'), 'tab');
      const names = await page.locator('.spi-wave-names > div').allTextContents();
      assert.deepEqual(names, ['CS', 'SCLK', 'MOSI', 'MISO']);
      const words = await page.locator('.spi-wave g[data-line=MISO] text').allTextContents();
      assert.deepEqual(words, ['01', '80', '7E']);
      assert.match(await page.innerText('.spi-detail'), /not measured.*Mode 1 · 1 MHz/s);

      const [download] = await Promise.all([page.waitForEvent('download'), press('Export as VCD')]);
      assert.match(download.suggestedFilename(), /\.vcd$/);
      const [transfer] = decodeSpi(await download.path(), 'miso-transfer', { cpha: 1 });
      assert.deepEqual(transfer.words, [0x01, 0x80, 0x7e]);
    });

    it('says where bytes were cut or not received, and steps by arrow key', async () => {
      await send(nodeRed, 'write', 'AB'.repeat(2000));
      await send(nodeRed, 'xfer', '01');
      await hasRows(2);
      await rows().last().click();
      await page.keyboard.press('ArrowUp');
      assert.match(await page.innerText('.spi-detail'), /512 of 2000 bytes.*not received/s);
    });

    it('keeps 200 rows in a flood, follows the newest, and keeps what is filtered for', async () => {
      await send(nodeRed, 'xfer', 'CA FE');
      await filter('echo');
      await hasRows(1);
      await until(async () => {
        await send(nodeRed, 'write', '01', 200);
        await sleep(200);
        return (await page.locator('.spi-row').count()) >= 200;
      });
      const before = await leftOut();
      await send(nodeRed, 'write', '01', 2000);
      await until(async () => (await leftOut()) > before + 1000);
      assert.equal(await rows().count(), 1);
      await filter('');
      await hasRows(200);
      const hidden = (box) => box.scrollHeight - box.scrollTop - box.clientHeight;
      assert.ok((await page.$eval('.spi-rows', hidden)) < 2);
    });

    it('serves two editors at once, through a deploy', async () => {
      const second = await openEditor(nodeRed);
      try {
        await showSidebar(second.page);
        await nodeRed.deploy(FLOW);
        await send(nodeRed, 'xfer', 'C0 DE');
        await seeInChip(page, 'adc', '[name=input2]');
        await page.fill('[name=input2]', '321');
        for (const each of [page, second.page]) {
          await each.waitForSelector('.spi-row:has-text("C0 DE")');
          await seeInChip(each, 'adc', '[name=input2] + output:text-is("321")');
        }
      } finally {
        await second.close();
      }
    });

    it('asks for nothing that cannot be seen', async () => {
      await page.click('[data-device=adc] summary');
      await fallsQuiet('/spidev/sim');
      await page.click('[data-device=adc] summary');
      const setHidden = (value) =>
        `Object.defineProperty(document, 'hidden', { value: ${value}, configurable: true });
         document.dispatchEvent(new Event('visibilitychange'))`;
      for (const [hide, show] of [
        ["RED.sidebar.show('help')", "RED.sidebar.show('spidev')"],
        Array(2).fill("RED.actions.invoke('core:toggle-sidebar')"),
        [setHidden(true), setHidden(false)],
      ]) {
        await page.evaluate(hide);
        await fallsQuiet('/spidev/');
        await Promise.all([page.waitForRequest(/spidev\/monitor/), page.evaluate(show)]);
      }
    });

    it('says when Node-RED does not answer, and recovers', async () => {
      await page.route(/spidev\/monitor/, (route) => route.fulfill({ body: 'Bad gateway' }));
      await page.waitForSelector('.spi-sidebar-problem:has-text("does not answer")');
      await page.unroute(/spidev\/monitor/);
      await page.waitForSelector('.spi-sidebar-problem', { state: 'hidden' });
    });
  });

  it("lets a newcomer drag a slider and see the demo's LEDs follow", async () => {
    nodeRed = await borrowNodeRed(require('../../scripts/demo-flow.json'));
    editor = await openEditor(nodeRed);
    try {
      ({ page } = editor);
      await showSidebar(page);
      const lookAt = (id, selector = ':scope') => seeInChip(page, `${id}-device`, selector);
      const blues = (leds) => leds.filter(({ title }) => title.split(', ')[2] > 0).length;
      const gauge = () => lookAt('strip').then(() => page.$$eval('.spi-led', blues));
      async function dragTo(share) {
        await page.locator('[data-device=soil-device] .spi-plot').scrollIntoViewIfNeeded();
        await lookAt('soil', '[name=input0]');
        const slider = page.getByRole('slider', { name: 'CH0' });
        await slider.hover();
        const { x, y, width } = await slider.boundingBox();
        await page.mouse.down();
        await page.mouse.move(x + share * width, y, { steps: 10 });
        await page.mouse.up();
      }

      await dragTo(0);
      await until(async () => (await gauge()) === 16, 'a full gauge');
      await lookAt('soil');
      await page.getByRole('slider', { name: 'CH0' }).fill('780');
      await until(async () => (await gauge()) === 0, 'an empty gauge');
      await lookAt('relay', '.spi-lamp[data-level="1"]');
      // At the rail the probe may be broken, so the pump stops.
      await dragTo(1);
      await lookAt('relay');
      await page.waitForSelector('.spi-lamp[data-level="1"]', { state: 'detached' });
      assert.deepEqual(editor.problems, []);
    } finally {
      await editor.close();
      await nodeRed.stop();
    }
  });

  it("shows a reader a chip's controls, in their language, and does not let them move", async () => {
    const adminAuth = { ...ADMIN_AUTH, default: { permissions: 'read' } };
    nodeRed = await startNodeRed({ flows: FLOW, settings: { adminAuth } });
    editor = await openEditor(nodeRed, { locale: 'de' });
    try {
      await showSidebar(editor.page);
      await seeInChip(editor.page, 'adc', '[name=input0]');
      assert.ok(await editor.page.isDisabled('[name=input0]'));
      const text = await editor.page.innerText('.spi-sidebar');
      assert.match(text, /Buslast/);
      assert.doesNotMatch(text, /(sidebar|sim)\.\w/);
    } finally {
      await editor.close();
      await nodeRed.stop();
    }
  });
});
