const assert = require('node:assert/strict');
const { startNode } = require('../../support/flow');
const { startModule } = require('../../support/display');
const { readWire } = require('../../support/wire');

describe("spi-display's lines", () => {
  it("pass on a D/C line's warning once, as a Pi's GPIO9 has one, and still draw", async () => {
    const earlier = await startModule('ssd1306');
    const ports = Object.getPrototypeOf(earlier.node('dev').device.state.port);
    const { claimLine } = ports;
    ports.claimLine = async function (name, role, level) {
      const line = await claimLine.call(this, name, role, level);
      return role === 'dc' ? { ...line, warning: 'MISO is lost.' } : line;
    };
    const flow = await startModule('ssd1306').finally(() => (ports.claimLine = claimLine));
    await flow.ask({ fill: 'white' });
    const warnings = flow.node('node').warn.args.filter(([text]) => text === 'MISO is lost.');
    assert.equal(warnings.length, 1);
    assert.equal(readWire().sent.at(-1), `b70010${'ff'.repeat(128)}`);
  });

  it('need no D/C on a real MAX7219', async () => {
    const flow = await startNode('spi-display', { chip: 'max7219' }, { path: '/dev/spidev99.0' });
    await assert.rejects(flow.ask({ fill: 'white' }), ({ code }) => code !== 'SPI_BAD_CONFIG');
  });
});
