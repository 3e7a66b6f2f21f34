// Drives an spi-memory node that takes its operation, address and length from the message.
const { Flash } = require('../../build/chips/memories/models/flash');
const { startFlow, startNode } = require('./flow');
const { readWire } = require('./wire');

const BY_MESSAGE = {
  operation: 'msg',
  address: 'address',
  addressType: 'msg',
  length: 'length',
  lengthType: 'msg',
};

function operationsOf(flow, id = 'node') {
  const ask = async (msg) => (await flow.send(msg, id)).payload;
  return {
    flow,
    read: (address, length) => ask({ operation: 'read', address, length }),
    write: (address, payload) => ask({ operation: 'write', address, payload }),
    erase: (address, length) => ask({ operation: 'erase', address, length }),
    identify: () => ask({ operation: 'identify' }),
  };
}

/** The device is the simulated chip of the same name, unless `device` has a path. */
async function startMemory(chip, settings, device) {
  const flow = await startNode(
    'spi-memory',
    { chip, ...BY_MESSAGE, ...settings },
    { path: `sim:${chip}`, speedHz: '20 MHz', ...device },
  );
  return { ...operationsOf(flow), chip: flow.chip(), cells: flow.chip()?.view?.().memory };
}

/**
 * A memory node, "node", and an spi-xfer, "raw", on one flash: a simulated one by its name, or a
 * part described as in flash-parts.ts.
 */
async function startFlash(part, settings) {
  const isNamed = typeof part === 'string';
  const flow = await startFlow([
    { id: 'dev', type: 'spi-device', path: `sim:${isNamed ? part : 'nor'}`, speedHz: 5e7 },
    { id: 'node', type: 'spi-memory', chip: 'nor', ...BY_MESSAGE, ...settings },
    { id: 'raw', type: 'spi-xfer' },
  ]);
  const chip = isNamed ? flow.chip() : Object.assign(flow.chip(), new Flash(part));
  /** Does what an error says to send through an spi-xfer node. */
  const followAdvice = async ({ message }) =>
    flow.ask(JSON.parse(/\[.*\]/.exec(message)[0]), 'raw');
  return { ...operationsOf(flow), chip, cells: chip.view().memory, followAdvice };
}

/** The hex of each program and erase command since the wire log was cleared. */
const changes = () => readWire().sent.filter((tx) => /^(02|0a|12|20|21|52|5c|d8|dc|c7)/.test(tx));

/** Holds a simulated chip's MISO at one level. */
function stick(chip, level) {
  chip.exchange = (_mosi, miso) => miso.fill(level);
}

module.exports = { BY_MESSAGE, operationsOf, startMemory, startFlash, changes, stick };
