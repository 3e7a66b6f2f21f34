// Linux's pinctrl-mcp23s08, which test/rig/run builds for Linux 6.12 only.
const assert = require('node:assert/strict');
const fs = require('node:fs/promises');
const { makeModel } = require('../../../build/chips/catalog');
const { startNode } = require('../../support/flow');
const { useModelBus } = require('../../support/model-bus');
const { input, out, recordLevels } = require('../../support/pins');

const GPIO = '/sys/class/gpio';
const read = async (file) => (await fs.readFile(`${GPIO}/${file}`, 'utf8')).trim();

/** Exports pins of the GPIO chip with this label, and gives each one's folder. */
async function exportPins(label, pins) {
  for (const chip of await fs.readdir(GPIO)) {
    if (!chip.startsWith('gpiochip') || (await read(`${chip}/label`)) !== label) continue;
    const base = Number(await read(`${chip}/base`));
    for (const pin of pins) await fs.writeFile(`${GPIO}/export`, String(base + pin));
    return pins.map((pin) => `gpio${base + pin}`);
  }
  throw new Error(`The driver made no ${label}.`);
}

const driven = (chip) =>
  Object.fromEntries(
    chip.view().lamps.flatMap(({ name, level }) => (level === undefined ? [] : [[name, level]])),
  );

describe("spi-pins and Linux's pinctrl-mcp23s08", () => {
  const bus = useModelBus();

  for (const { alias, model = alias, address = 0, mask = 1, pins, names } of [
    { alias: 'mcp23s08', pins: [0, 6, 3, 7], names: ['GP0', 'GP6', 'GP3', 'GP7'] },
    { alias: 'mcp23s17', pins: [1, 14, 7, 8], names: ['A1', 'B6', 'A7', 'B0'] },
    {
      ...{ alias: 'mcp23s17', model: 'mcp23s17-stack', address: 5, mask: 0b110011 },
      ...{ pins: [9, 2, 15, 0], names: ['5.B1', '5.A2', '5.B7', '5.A0'] },
    },
  ]) {
    it(`drive and read the same pins of a ${model}`, async () => {
      const [ours, theirs] = [bus().add(model), makeModel(`sim:${model}`)];
      const properties = { 'microchip,spi-present-mask': mask };
      await bus().bindDriver(theirs, { module: 'pinctrl-mcp23s08_spi', alias, properties });
      const folders = await exportPins(`${alias}.${address}`, pins);
      await fs.writeFile(`${GPIO}/${folders[0]}/direction`, 'high');
      await fs.writeFile(`${GPIO}/${folders[1]}/direction`, 'low');

      const rows = [out(pins[0], 'a'), out(pins[1], 'b'), input(pins[2], 'c'), input(pins[3], 'd')];
      const settings = { chip: alias, address, pins: rows };
      const flow = await startNode('spi-pins', settings, { path: '4.0' });
      await flow.ask({ a: true });
      assert.deepEqual(driven(theirs), { [names[0]]: 1, [names[1]]: 0 });
      assert.deepEqual(driven(ours), driven(theirs));

      for (const high of [2, 3]) {
        for (const chip of [ours, theirs]) {
          for (const at of [2, 3]) chip.setControl(names[at], Number(at === high));
        }
        const { c, d } = await flow.ask();
        const values = [await read(`${folders[2]}/value`), await read(`${folders[3]}/value`)];
        assert.deepEqual(values, high === 2 ? ['1', '0'] : ['0', '1']);
        assert.deepEqual([c, d].map(Number).map(String), values);
      }
      for (const folder of folders) await fs.writeFile(`${GPIO}/unexport`, folder.slice(4));
    });
  }

  for (const [alias, chip] of [
    ['mcp23s08', 'mcp23s17'],
    ['mcp23s17', 'mcp23s08'],
    ['mcp23s08', 'piface'],
  ]) {
    it(`agree that a node set to ${chip} leaves the outputs of an ${alias} alone`, async () => {
      const model = bus().add(alias);
      const properties = { 'microchip,spi-present-mask': 1 };
      await bus().bindDriver(model, { module: 'pinctrl-mcp23s08_spi', alias, properties });
      const folders = await exportPins(`${alias}.0`, [0, 1, 2, 3, 4, 5, 6, 7]);
      for (const folder of folders) await fs.writeFile(`${GPIO}/${folder}/direction`, 'low');
      const levels = recordLevels(model);

      const flow = await startNode('spi-pins', { chip, pins: [out(0, 'a')] }, { path: '4.0' });
      const message = new RegExp(`An ${alias.toUpperCase()} answers`);
      await assert.rejects(flow.ask({ a: true }), { code: 'SPI_NO_CHIP', message });
      assert.deepEqual(Object.values(levels), Array(8).fill('z0'));
      for (const folder of folders) {
        assert.equal(await read(`${folder}/value`), '0');
        await fs.writeFile(`${GPIO}/unexport`, folder.slice(4));
      }
    });
  }
});
