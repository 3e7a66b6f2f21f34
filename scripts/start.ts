/** Starts a real Node-RED on the demo flow, in a user directory of its own. */
import { spawn } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../package.json';
import { root } from './addon';

const userDir = join(root, '.demo');
const port = Number(process.env.PORT ?? 1880);
const link = join(userDir, 'node_modules', manifest.name);
const flows = join(userDir, 'flows.json');

mkdirSync(join(link, '..'), { recursive: true });
rmSync(link, { force: true });
symlinkSync(root, link, 'junction');
if (!existsSync(flows)) copyFileSync(join(__dirname, 'demo-flow.json'), flows);
const settings = {
  uiHost: '127.0.0.1',
  uiPort: port,
  flowFile: 'flows.json',
  credentialSecret: false,
  telemetry: { enabled: false, updateNotification: false },
  editorTheme: { tours: false, palette: { catalogues: [] } },
};
writeFileSync(join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(settings)};\n`);

const nodeRed = spawn(
  process.execPath,
  [require.resolve('node-red/red.js'), '--userDir', userDir],
  {
    stdio: ['ignore', 'pipe', 'inherit'],
  },
);
nodeRed.stdout.on('data', (output: Buffer) => {
  process.stdout.write(output);
  // Node-RED logs its address once it listens, in whatever language.
  const url = /http:\/\/127\.0\.0\.1:\d+\/$/m.exec(output.toString())?.[0];
  if (!url) return;
  console.log(`\nThe demo is at ${url} and runs on simulated chips.`);
  console.log('Open the SPI sidebar, by its chip icon, and drag the CH0 slider.');
  console.log('Your edits are kept in .demo/; delete that folder to start afresh.\n');
});
nodeRed.on('exit', (code) => process.exit(code ?? 1));
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => nodeRed.kill(signal));
