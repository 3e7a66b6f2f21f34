// flashrom lists the size of each part but not its ID, so flashrom-ids.txt pairs the two by name.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { findPart, otherKindOf, sizeOfId } = require('../../build/chips/memories/flash-ids');

const PARTS = fs
  .readFileSync(path.join(__dirname, 'flashrom-ids.txt'), 'utf8')
  .trim()
  .split(/\s+/)
  .map((part) => part.split('='));

describe("spi-memory's table of flash, beside flashrom's", () => {
  it('takes the AT45 parts for another kind of chip, and no NOR flash', () => {
    assert.deepEqual(
      PARTS.filter(([id]) => otherKindOf(id)),
      PARTS.filter(([, name]) => name.startsWith('AT45')),
    );
  });

  it('has the same size for each ID that it lists', () => {
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    const list = execFileSync('flashrom', ['-L'], { env, encoding: 'utf8' });
    const rows = [...list.matchAll(/^.{29}([^\s/]+).*?(\d+) +SPI/gm)];
    const sizes = new Map(rows.map(([, name, kib]) => [name, kib * 1024]));
    const listed = PARTS.filter(([id, name]) => findPart(id) && sizeOfId(id) && sizes.has(name));
    assert.ok(listed.length > 300, `Only ${listed.length} parts were compared.`);
    assert.deepEqual(
      listed.filter(([id, name]) => sizeOfId(id) !== sizes.get(name)),
      [],
    );
  });
});
