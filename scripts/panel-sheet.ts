/**
 * Draws docs/images/panels.png: each kind of panel on each kind of screen, pixel for pixel.
 * Needs a build, and ImageMagick to put the sheet together.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseColour } from '../nodes/lib/values/colour';
import { ignoreWarnings } from '../nodes/lib/values/warnings';
import { PayloadReader } from '../nodes/spi-display/messages/payload';
import type { Canvas, Drawing } from '../nodes/spi-display/render/artwork';
import { loadResvg } from '../nodes/spi-display/render/resvg';
import type { Content, Message } from '../nodes/spi-display/widgets/content';
import { drawContent } from '../nodes/spi-display/widgets/draw';
import { root } from './addon';

type Screen = [width: number, height: number, kind?: 'mono' | 'round'];

const SCREENS: Screen[] = [
  [128, 32, 'mono'],
  [128, 64, 'mono'],
  [96, 64],
  [160, 80],
  [128, 128],
  [240, 240, 'round'],
  [240, 320],
  [480, 320],
];

const wave = (step: number): number =>
  Math.round(2150 - step * 1.5 + 90 * Math.sin(step / 9)) / 100;

/** The messages of each panel. The last is the one that shows. */
const PANELS: Message[][] = [
  [
    {
      payload: { temperature: 21.5, humidity: 48, pressure: 1013.2 },
      units: { temperature: '°C', humidity: '%', pressure: 'hPa' },
    },
  ],
  [{ payload: { value: 21.5, title: 'Living room', unit: '°C' } }],
  [{ payload: { value: 64, title: 'Tank', unit: '%', style: 'bar' } }],
  [{ payload: { value: 4.2, title: 'Pressure', unit: 'bar', max: 6, style: 'gauge' } }],
  Array.from({ length: 100 }, (_, step) => ({
    payload: { value: wave(step), title: 'Cellar', unit: '°C', style: 'trend', decimals: 1 },
  })),
  [{ payload: { text: 'Door open', color: 'white', background: 'firebrick' } }],
];

const GAP = 12;
const COLUMN = 240;

function draw([width, height, kind]: Screen, messages: Message[]): Drawing {
  const canvas: Canvas = {
    view: { width, height },
    foreground: parseColour('white'),
    background: parseColour('black'),
    fontSize: undefined,
    isRound: kind === 'round',
    isMono: kind === 'mono',
    isTicker: false,
  };
  const reader = new PayloadReader(canvas, {}, ignoreWarnings);
  const last = messages.map((msg) => reader.read(msg)).at(-1);
  return drawContent(last as Content, canvas, ignoreWarnings);
}

/** ImageMagick's arguments for one screen: doubled if it is small, and cut round if it is that. */
function tile(screen: Screen, messages: Message[], file: string): string[] {
  const { width, height, rgb } = draw(screen, messages);
  writeFileSync(file, Buffer.concat([Buffer.from(`P6 ${width} ${height} 255\n`), rgb]));
  const isRound = screen[2] === 'round';
  const bezel = screen[2] === 'mono' ? ['-bordercolor', 'black', '-border', '2'] : [];
  const zoom = width <= 128 ? 2 : 1;
  return [
    '(',
    file,
    ...(isRound ? ['-vignette', '0x0.5+0+0'] : bezel),
    '-scale',
    `${zoom}00%`,
    ')',
  ];
}

async function main(): Promise<void> {
  await loadResvg();
  const folder = mkdtempSync(join(tmpdir(), 'panels-'));
  const font = join(root, 'dist', 'fonts', 'DejaVuSans.ttf');
  const command = ['-background', '#d4d4d8', '-font', font, '-pointsize', '16'];
  for (const screen of SCREENS) {
    const [width, height, kind = ''] = screen;
    const across = width > COLUMN ? 3 : 6;
    const tiles = PANELS.map((messages, index) =>
      tile(screen, messages, join(folder, `${screen.join()}-${index}.ppm`)),
    );
    command.push(`label:${width}×${height} ${kind}`);
    while (tiles.length > 0)
      command.push('(', ...tiles.splice(0, across).flat(), '+smush', `${GAP}`, ')');
  }
  command.push(
    '-smush',
    `${GAP}`,
    '-bordercolor',
    '#d4d4d8',
    '-border',
    `${GAP}`,
    '-strip',
    '+dither',
  );
  execFileSync('convert', [...command, `PNG8:${join(root, 'docs', 'images', 'panels.png')}`]);
  rmSync(folder, { recursive: true });
}

void main();
