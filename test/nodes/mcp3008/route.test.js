// The route behind the form's live codes, in a real Node-RED.
const assert = require('node:assert/strict');
const { ADMIN_AUTH, logIn } = require('../../support/auth');
const { startNodeRed } = require('../../support/node-red');

const FLOWS = [
  { id: 'tab', type: 'tab' },
  { id: 'adc', type: 'spi-device', path: 'sim:mcp3008' },
  { id: 'empty', type: 'spi-device', path: 'sim:ws2812b' },
  { id: 'relays', type: 'spi-device', path: 'sim:loopback' },
  { id: 'writer', type: 'spi-write', device: 'relays', z: 'tab', x: 0, y: 0, wires: [] },
];

describe("mcp3008's calibration route", () => {
  let nodeRed, writer;
  before(async () => {
    nodeRed = await startNodeRed({ flows: FLOWS, settings: { adminAuth: ADMIN_AUTH } });
    writer = await logIn(nodeRed, '*');
  });
  after(() => nodeRed.stop());

  const post = (body, token = writer) =>
    nodeRed.post('/spidev/mcp3008/codes', body, token ? { authorization: `Bearer ${token}` } : {});
  const request = (node, ...channels) => ({
    node: { device: 'adc', ...node },
    taps: channels.map((channel) => ({ channel })),
  });

  it("reads the channels asked for, by the form's settings, before any node is deployed", async () => {
    const { converter, codes } = await (await post(request({ vref: '5 V' }, 2, 0))).json();
    assert.deepEqual(converter, { voltsPerCode: 5 / 1024, vref: 5, minCode: 0, maxCode: 1023 });
    assert.deepEqual(codes, [Array(9).fill(768), Array(9).fill(512)]);
  });

  it("opens a device that is not deployed, or whose path has changed, by the form's settings", async () => {
    const device = { path: 'sim:mcp3208' };
    for (const id of ['new', 'adc', 'relays']) {
      const body = { ...request({ device: id, chip: 'mcp3208' }, 2), device };
      assert.deepEqual((await (await post(body)).json()).codes, [Array(9).fill(3072)]);
    }
  });

  it('tells a form of its own wrong setting in the answer', async () => {
    const response = await post({
      ...request({ vref: 'high' }, 0),
      device: { path: 'sim:mcp3008' },
    });
    assert.equal(response.status, 200);
    assert.match((await response.json()).error.message, /vref/);
  });

  it('takes few samples, however many or slow the form asks for', async () => {
    for (const [rateHz, count] of [
      ['', 64],
      [0.01, 64],
      [1000, 250],
      ['1 MHz', 2000],
    ]) {
      const { codes } = await (await post(request({ samples: 1e6, rateHz }, 0))).json();
      assert.equal(codes[0].length, count);
    }
  });

  it('is closed to a user who may only read, and to one who has not logged in', async () => {
    const reader = await logIn(nodeRed, 'read', 'reader');
    for (const token of [reader, '']) assert.equal((await post(request({}, 0), token)).status, 401);
  });

  for (const [what, body, code, message] of [
    ['no taps', request({}), 'SPI_BAD_INPUT', /1 to 32 taps/],
    ['a list for a request', [], 'SPI_BAD_INPUT', /need JSON/],
    ['a channel that the chip lacks', request({}, 8), 'SPI_BAD_INPUT', /0 to 7/],
    ['a wrong Vref', request({ vref: 'high' }, 0), 'SPI_BAD_INPUT', /vref/],
    ['a device that is not deployed', request({ device: 'new' }, 0), 'SPI_BAD_CONFIG', /device/],
    ["another node's device", request({ device: 'relays' }, 0), 'SPI_BAD_CONFIG', /spi-write/],
    [
      'a device that another node is about to use',
      {
        ...request({ device: 'new' }, 0),
        device: { path: 'sim:mcp3008' },
        users: [{ type: 'spi-pins' }],
      },
      'SPI_BAD_CONFIG',
      /spi-pins/,
    ],
    [
      "another node's device, whatever else the form has changed",
      { ...request({ device: 'relays' }, 0), device: { path: 'sim:loopback', speedHz: 1000 } },
      'SPI_BAD_CONFIG',
      /spi-write/,
    ],
    ['a device with no path', { ...request({}, 0), device: {} }, 'SPI_BAD_INPUT', /no path/],
    ['users that are no list', { ...request({}, 0), users: 'x' }, 'SPI_BAD_INPUT', /list of nodes/],
    [
      'a wrong speed',
      { ...request({ device: 'new' }, 0), device: { path: 'sim:mcp3008', speedHz: 'fast' } },
      'SPI_BAD_CONFIG',
      /speed/,
    ],
    ['a chip that does not answer', request({ device: 'empty' }, 0), 'SPI_NO_CHIP', /DOUT/],
  ]) {
    it(`says what is wrong with ${what}`, async () => {
      const response = await post(body);
      const { error, ...refusal } = await response.json();
      const answer = error ?? refusal;
      assert.equal(response.status, code === 'SPI_BAD_INPUT' ? 400 : 200);
      assert.equal(answer.code, code);
      assert.match(answer.message, message);
    });
  }
});
