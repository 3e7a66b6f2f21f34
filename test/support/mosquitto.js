// Debian's mosquitto on a free port of 127.0.0.1. It keeps nothing from one start to the next.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { freePort } = require('./node-red');
const { until } = require('./util');

/** The client that Node-RED's own MQTT nodes use. */
const mqtt = require(require.resolve('mqtt', { paths: [require.resolve('@node-red/nodes')] }));

/** Subscribes to everything. `topics` has the last payload of each, and `log` every message. */
async function listen(port, { user, password } = {}) {
  const client = await mqtt.connectAsync(`mqtt://127.0.0.1:${port}`, {
    reconnectPeriod: 0,
    username: user,
    password,
  });
  const topics = new Map();
  const log = [];
  client.on('message', (topic, payload) => {
    topics.set(topic, String(payload));
    log.push(`${topic} ${payload}`);
  });
  await client.subscribeAsync('#', { qos: 1 });
  return {
    topics,
    log,
    publish: (topic, text, options) => client.publishAsync(topic, text, { qos: 1, ...options }),
    end: () => client.endAsync(true),
  };
}

/**
 * The broker has its port at once, but runs only between `start` and `stop`. `login` is the `user` and
 * `password` that it asks for, if any.
 */
async function makeBroker(login) {
  const port = await freePort();
  let child, folder;
  return {
    port,
    listen: () => listen(port, login),
    async start() {
      folder = fs.mkdtempSync(path.join(os.tmpdir(), 'spidev-mosquitto-'));
      const config = path.join(folder, 'mosquitto.conf');
      const lines = [`listener ${port} 127.0.0.1`, `allow_anonymous ${!login}`];
      if (login) {
        const file = path.join(folder, 'passwords');
        execFileSync('mosquitto_passwd', ['-c', '-b', file, login.user, login.password]);
        // Started by root, it would become a user who may not read the file.
        lines.push(`password_file ${file}`, `user ${os.userInfo().username}`);
      }
      fs.writeFileSync(config, `${lines.join('\n')}\n`);
      const env = { PATH: `${process.env.PATH}:/usr/sbin` };
      child = spawn('mosquitto', ['-c', config], { env });
      await once(child, 'spawn');
      let log = '';
      child.stderr.on('data', (text) => (log += text));
      await until(
        () => /running/.test(log),
        () => `mosquitto to start:\n${log}`,
      );
    },
    async stop() {
      if (!child) return;
      if (child.kill()) await once(child, 'exit');
      child = undefined;
      fs.rmSync(folder, { recursive: true });
    },
  };
}

module.exports = { makeBroker };
