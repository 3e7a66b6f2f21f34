const assert = require('node:assert/strict');
const { thermometer: max31855 } = require('../../../build/chips/thermometers/max31855/max31855');
const { thermometer: max31856 } = require('../../../build/chips/thermometers/max31856/max31856');
const { thermometer: max31865 } = require('../../../build/chips/thermometers/max31865/max31865');
const { startNode } = require('../../support/flow');
const { answerWith, showsWarning } = require('../../support/frames');
const { hex } = require('../../support/util');
const { readWire } = require('../../support/wire');

const FAULT = { code: 'SPI_CHIP_FAULT' };

const start = (chip, settings, model = chip) =>
  startNode('spi-temperature', { chip, ...settings }, { path: `sim:${model}` });

function read(flow, frame, rest) {
  answerWith(flow.chip(), frame, rest);
  return flow.send();
}

describe('a MAX31855 that gives what it cannot measure', () => {
  it('has both junctions at fault if its own is impossible', async () => {
    for (const thermocouple of ['linear', 'k']) {
      const flow = await start('max31855', { thermocouple, output: 'named' });
      // From a faulty board, in a report to the MAX31855_RT library: −891.25 and −123.69 °C.
      const { payload, faults } = await read(flow, 'c84c8450');
      assert.deepEqual(payload, { temperature: null, coldJunction: null });
      assert.match(faults.temperature, /-123.6875 °C as its own/);
    }
  });

  it("is at fault just beyond the datasheet's −270 to 1800 °C, and not at them", async () => {
    const flow = await start('max31855');
    assert.equal((await read(flow, 'ef201900')).payload, -270);
    assert.equal((await read(flow, '70801900')).payload, 1800);
    for (const frame of ['ef1c1900', '70841900', '7ffc1900', '0190c8f0', '01907ff0']) {
      await assert.rejects(read(flow, frame), FAULT, frame);
    }
  });
});

describe('Ignore shorts', () => {
  it('lets a leaking probe be read, with a warning while it leaks', async () => {
    const flow = await start('max31855', { ignoreShorts: true });
    flow.chip().setControl('temperature', 1000);
    for (const [leak, warning] of [[1, 'temperature with a short'], [0]]) {
      flow.chip().setControl('leak', leak);
      assert.equal(await flow.ask(), 1000);
      await showsWarning(flow, warning);
    }
    assert.equal((await read(flow, '3e811904')).payload, 1000);
  });

  it('is off in a flow that does not name it, whose error then offers it', async () => {
    const flow = await start('max31855');
    flow.chip().setControl('leak', 1);
    await assert.rejects(flow.ask(), { ...FAULT, message: /ground.*Ignore shorts/ });
  });

  it('leaves an open probe a fault, and a short that gives no temperature', async () => {
    const flow = await start('max31855', { ignoreShorts: true });
    for (const [frame, message] of [
      ['3e811901', /open/],
      ['3e811903', /open/],
      ['7ffd1902', /cannot be ignored/],
      ['80011904', /cannot be ignored/],
      ['00011902', /cannot be ignored/],
      ['c84d1902', /outside/],
      ['3e811900', /reports a fault/],
    ]) {
      await assert.rejects(read(flow, frame), { ...FAULT, message }, frame);
    }
  });
});

describe('the wrong one of the MAX6675 and the MAX31855', () => {
  it('warns of a MAX31855 under the default Chip, at every reading', async () => {
    const flow = await start(undefined, {}, 'max31855');
    for (let round = 0; round < 2; round++) {
      // A real chip's frame at 20.5 °C, in a report to the MAX31855_RT library.
      await read(flow, '014813d0');
      await showsWarning(flow, 'temperature may be from a MAX31855');
    }
    // An odd quarter of a degree is where a MAX6675 flags an open probe.
    await assert.rejects(read(flow, '014c13d0'), { ...FAULT, message: /like a MAX31855/ });
    await assert.rejects(read(flow, 'fff013d0'), { code: 'SPI_NO_CHIP', message: /a MAX31855/ });
  });

  for (const frame of ['03200000', '0321ffff', '03200320']) {
    it(`takes ${frame} for a MAX6675's, and then asks for no more than 16 bits`, async () => {
      const flow = await start('max6675');
      assert.equal((await read(flow, frame)).payload, 25);
      await showsWarning(flow);
      await flow.ask();
      assert.equal(readWire().sent.at(-1), 'efef');
    });
  }

  it('warns of a MAX6675 set as a MAX31855, but not of a frost', () => {
    const { doubt } = max31855('linear');
    const frames = ['03200000', '03200320', '19001900', '03200010', '03200000'];
    assert.deepEqual(
      frames.map((frame) => doubt(hex(frame)).warnings?.[0].brief),
      ['may be from a MAX6675', 'may be from a MAX6675', undefined, undefined, undefined],
    );
  });
});

describe("the ends of a MAX6675's range", () => {
  for (const output of ['number', 'named']) {
    it(`are only bounds, with the output ${output}`, async () => {
      const flow = await start('max6675', { output });
      for (const [celsius, limited, warning] of [
        [1023.75, ['temperature'], 'temperature may be higher'],
        [1023.5],
        [0, ['temperature'], 'temperature may be lower'],
        [0.25],
      ]) {
        flow.chip().setControl('temperature', celsius);
        const msg = await flow.send({ limited: ['stale'] });
        assert.deepEqual(msg.limited, limited);
        await showsWarning(flow, warning);
      }
    });
  }
});

describe("a MAX31856's registers with no flag set", () => {
  const decode = (cold, hot) =>
    max31856('k', 60).decode(hex(`1003 ff7fc07fff8000 00 ${cold} ${hot} 00`));

  it("are a reading at the ends of type K's range", () => {
    assert.deepEqual(decode('7d00', '55c000'), { celsius: 1372, coldJunction: 125 });
    assert.deepEqual(decode('c900', 'f38000'), { celsius: -200, coldJunction: -55 });
    assert.deepEqual(decode('1900', '000000'), { celsius: 0, coldJunction: 25 });
  });

  it('are a fault beyond every type, and at their reset values', () => {
    for (const [cold, hot, message] of [
      ['1900', '7fffe0', /any thermocouple/],
      ['1900', 'e00000', /any thermocouple/],
      ['c000', '019000', /-64 °C as its own/],
      ['0000', '000000', /exactly 0/],
    ]) {
      assert.throws(() => decode(cold, hot), { ...FAULT, message });
    }
  });
});

describe('a MAX31865 board for the other probe', () => {
  const rtd = { nominalOhms: 100, referenceOhms: 430, leadOhms: 0, wires: 4, mainsHz: 60 };
  const decode = (result) => max31865(rtd).decode(hex(`80 ${result} ffff 0000 00`));

  it('is named as a cause', () => {
    // 109.73 Ω against 4300 Ω, and 1097.3 Ω against 430 Ω.
    assert.throws(() => decode('0688'), { ...FAULT, message: /A PT100 on a board for a PT1000/ });
    assert.throws(() => decode('fffe'), { ...FAULT, message: /A PT1000 on a board for a PT100/ });
  });
});
