// For `node --require`: prints what is sent to each simulated chip, for a test in another process.
const { subscribe } = require('node:diagnostics_channel');

subscribe('spidev:simulated-wire', ({ device, tx }) => {
  if (tx) console.log(`wire ${device} ${tx}`);
});
