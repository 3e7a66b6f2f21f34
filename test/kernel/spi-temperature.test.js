const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { startFlow, startNode } = require('../support/flow');
const { iioOf, useModelBus } = require('../support/model-bus');
const { readWire } = require('../support/wire');

const NO_CHIP = { code: 'SPI_NO_CHIP' };

describe('spi-temperature on the kernel rig', () => {
  for (const [chip, hz, mode, frames] of [
    ['max6675', 4.3e6, 0, ['efef']],
    ['max31855', 5e6, 0, ['efefefef']],
    ['max31856', 5e6, 1, ['801103', '8900', '8051', '00'.repeat(17)]],
    ['max31865', 5e6, 1, ['8083', '83ffff0000', '8085', '80a1', '00'.repeat(9), '8001']],
  ]) {
    it(`speaks to a ${chip} at ${hz} Hz in mode ${mode}, and takes an echo for none`, async () => {
      const device = { path: '0.2', speedHz: 2e7, mode: 2 };
      await assert.rejects((await startNode('spi-temperature', { chip }, device)).ask(), NO_CHIP);
      const { sent, transfers, stillSelected } = readWire();
      assert.deepEqual([...new Set(sent)], frames);
      for (const transfer of transfers) {
        assert.deepEqual([transfer.hz, transfer.mode & 3, transfer.bits], [hz, mode, 8]);
      }
      assert.deepEqual(stillSelected, []);
    });

    it(`does not take an empty socket for a ${chip}`, async () => {
      const flow = await startNode('spi-temperature', { chip }, { path: '0.3' });
      await assert.rejects(flow.ask(), { ...NO_CHIP, message: /MISO read ffff/ });
    });
  }

  it('leaves a MAX6675 its 220 ms when two config nodes reach it', async () => {
    const flow = await startFlow([
      { id: 'd-a', type: 'spi-device', path: '0.3' },
      { id: 'd-b', type: 'spi-device', path: '/dev/spidev0.3' },
      { id: 'a', type: 'spi-temperature', device: 'd-a' },
      { id: 'b', type: 'spi-temperature', device: 'd-b' },
    ]);
    for (const id of 'abab') await assert.rejects(flow.ask(0, id), NO_CHIP);
    const times = readWire().transfers.map(({ ns }) => ns / 1e6);
    assert.ok(times.length >= 4);
    for (let at = 1; at < times.length; at++) assert.ok(times[at] - times[at - 1] >= 220);
  });

  it('says so if the controller lacks the mode of a MAX31865', async () => {
    const flow = await startNode('spi-temperature', { chip: 'max31865' }, { path: '2.0' });
    await assert.rejects(flow.ask(), { code: 'SPI_UNSUPPORTED', message: /mode/ });
    assert.deepEqual(readWire().transfers, []);
  });
});

describe("spi-temperature and Linux's drivers, on one chip", () => {
  const bus = useModelBus();
  /** Longer than any of these chips takes to convert. */
  const CONVERSION_MS = 250;

  for (const [name, driver, temperatures] of [
    ['max6675', { module: 'maxim_thermocouple' }, [0.25, 1023.75]],
    ['max31855', { module: 'maxim_thermocouple' }, [-199.25, 1250.5]],
    ['max31856', { module: 'max31856', mode: 1 }, [-199.9921875, 1250.5078125]],
  ]) {
    it(`agree on a ${name}'s temperatures, and that its probe is open`, async () => {
      const chip = bus().add(name);
      const iio = await iioOf(await bus().bindDriver(chip, { alias: name, ...driver }));
      const flow = await startNode('spi-temperature', { chip: name }, { path: '4.0' });
      const linux = async (channel) => {
        // The node's single conversion ends the continuous ones that the driver started.
        if (name === 'max31856') await iio.write('in_temp_thermocouple_type', 'K');
        await sleep(CONVERSION_MS);
        const raw = await iio.read(`in_${channel}_raw`);
        await sleep(CONVERSION_MS);
        return (raw * (await iio.read(`in_${channel}_scale`))) / 1000;
      };
      chip.setControl('coldJunction', -10.25);
      for (const celsius of temperatures) {
        chip.setControl('temperature', celsius);
        assert.deepEqual([await linux('temp'), await flow.ask()], [celsius, celsius]);
      }
      if (name !== 'max6675') {
        assert.deepEqual(
          [await linux('temp_ambient'), (await flow.send()).coldJunction],
          [-10.25, -10.25],
        );
      }
      chip.setControl('open', 1);
      await assert.rejects(linux('temp'), { code: /EINVAL|EIO/ });
      await assert.rejects(flow.ask(), { code: 'SPI_CHIP_FAULT', message: /open/ });
    });
  }

  it('agree on the code of each type on a MAX31856', async () => {
    const chip = bus().add('max31856');
    chip.setControl('temperature', 300);
    const iio = await iioOf(
      await bus().bindDriver(chip, { module: 'max31856', alias: 'max31856', mode: 1 }),
    );
    const types = [...'bejknrst'];
    const flow = await startFlow([
      { id: 'dev', type: 'spi-device', path: '4.0' },
      ...types.map((id) => ({ id, type: 'spi-temperature', chip: 'max31856', thermocouple: id })),
    ]);
    for (const type of types) {
      await iio.write('in_temp_thermocouple_type', type);
      const code = chip.registers[1];
      chip.registers[1] = 0xff;
      assert.deepEqual([await flow.ask(0, type), chip.registers[1]], [300, code]);
    }
  });
});
