// The thinnest nodes that could be written over each peer, and one that does nothing.
const adc = require('mcp-spi-adc');
const piSpi = require('pi-spi');
const spiDevice = require('spi-device');

const CHUNK = 4096;
/** One for each channel of an MCP3008. */
const FRAMES = Array.from({ length: 8 }, (_, n) => Buffer.of(1, 0x80 | (n << 4), 0));
const codeIn = (reply) => reply.readUInt16BE(1) & 0x3ff;

module.exports = (RED) => {
  /** `open` returns `handle(msg, forward)`, and what to close. */
  function register(type, open) {
    RED.nodes.registerType(type, function (config) {
      RED.nodes.createNode(this, config);
      const [bus, select] = (config.path ?? '').split('.').map(Number);
      const { handle, close } = open({ ...config, bus, select });
      this.on('input', (msg, send, done) =>
        handle(msg, (error) => {
          if (!error) send(msg);
          done(error ?? undefined);
        }),
      );
      if (close) this.on('close', () => close());
    });
  }

  register('nothing', () => ({ handle: (_msg, forward) => forward() }));

  register('peer-spi-device', ({ bus, select, speedHz }) => {
    const device = spiDevice.openSync(bus, select);
    function handle(msg, forward) {
      const byteLength = msg.payload.length;
      const receiveBuffer = Buffer.allocUnsafe(byteLength);
      device.transfer(
        [{ sendBuffer: msg.payload, receiveBuffer, byteLength, speedHz }],
        (error) => {
          msg.payload = receiveBuffer;
          forward(error);
        },
      );
    }
    return { handle, close: () => device.closeSync() };
  });

  register('peer-chunked-write', ({ bus, select, speedHz }) => {
    const device = spiDevice.openSync(bus, select);
    function handle(msg, forward, at = 0) {
      const sendBuffer = msg.payload.subarray(at, at + CHUNK);
      const more = at + CHUNK < msg.payload.length;
      const chunk = { sendBuffer, byteLength: sendBuffer.length, speedHz, chipSelectChange: more };
      device.transfer([chunk], (error) =>
        more && !error ? handle(msg, forward, at + CHUNK) : forward(error),
      );
    }
    return { handle, close: () => device.closeSync() };
  });

  register('peer-pi-spi', ({ path, speedHz }) => {
    const device = piSpi.initialize(`/dev/spidev${path}`);
    device.clockSpeed(speedHz);
    function handle(msg, forward) {
      device.transfer(msg.payload, msg.payload.length, (error, reply) => {
        msg.payload = reply;
        forward(error);
      });
    }
    return { handle, close: () => device.close(() => {}) };
  });

  register('scan-spi-device', ({ bus, select, speedHz }) => {
    const device = spiDevice.openSync(bus, select);
    function handle(msg, forward) {
      const transfers = FRAMES.map((sendBuffer, n) => ({
        sendBuffer,
        receiveBuffer: Buffer.allocUnsafe(3),
        byteLength: 3,
        speedHz,
        chipSelectChange: n < FRAMES.length - 1,
      }));
      device.transfer(transfers, (error) => {
        msg.payload = transfers.map(({ receiveBuffer }) => codeIn(receiveBuffer));
        forward(error);
      });
    }
    return { handle, close: () => device.closeSync() };
  });

  register('scan-pi-spi', ({ path, speedHz }) => {
    const device = piSpi.initialize(`/dev/spidev${path}`);
    device.clockSpeed(speedHz);
    function handle(msg, forward) {
      let left = FRAMES.length;
      msg.payload = [];
      FRAMES.forEach((frame, n) =>
        device.transfer(frame, frame.length, (error, reply) => {
          msg.payload[n] = reply && codeIn(reply);
          if (--left === 0) forward(error);
        }),
      );
    }
    return { handle, close: () => device.close(() => {}) };
  });

  register('scan-mcp-spi-adc', ({ bus, select }) => {
    const options = { busNumber: bus, deviceNumber: select };
    const channels = Array.from({ length: 8 }, (_, n) => adc.openMcp3008(n, options, () => {}));
    function handle(msg, forward) {
      let left = channels.length;
      msg.payload = [];
      channels.forEach((channel, n) =>
        channel.read((error, reading) => {
          msg.payload[n] = reading?.rawValue;
          if (--left === 0) forward(error);
        }),
      );
    }
    return { handle, close: () => channels.forEach((channel) => channel.close(() => {})) };
  });
};
