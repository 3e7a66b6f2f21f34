const { hex, until } = require('./util');

/** Makes a simulated chip answer each transfer with these bytes, and then with `rest`. */
function answerWith(chip, text, rest = 0) {
  chip.exchange = (_mosi, miso) => miso.fill(rest).set(hex(text).subarray(0, miso.length));
}

/** Waits for a simulated node's status to show a reading with this warning, or with none. */
const showsWarning = (flow, brief = 'simulated') =>
  until(() => flow.status()?.endsWith(`(${brief})`), `the status "${brief}"`);

module.exports = { answerWith, showsWarning };
