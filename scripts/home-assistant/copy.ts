/**
 * An example must hold all that it uses, so each that uses the Home Assistant subflow has a copy.
 * After changing subflow.json or bridge.js, renew them: npx tsx scripts/home-assistant/copy.ts
 */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import template from './subflow.json';

interface FlowNode {
  id: string;
  type: string;
  z?: string;
}

const EXAMPLES = join(__dirname, '..', '..', 'examples');
const ID = 'spidev-ha';

const initialize = readFileSync(join(__dirname, 'bridge.js'), 'utf8');
const subflow = template.map((node) => (node.type === 'function' ? { ...node, initialize } : node));

async function renew(filepath: string): Promise<void> {
  const nodes = JSON.parse(readFileSync(filepath, 'utf8')) as FlowNode[];
  if (!nodes.some(({ type }) => type === `subflow:${ID}`)) return;
  const own = nodes.filter(({ id, z }) => id !== ID && z !== ID);
  const text = JSON.stringify([...own, ...subflow], null, 2);
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

for (const file of readdirSync(EXAMPLES)) void renew(join(EXAMPLES, file));
