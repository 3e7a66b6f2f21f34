/** Writes a capture as a Value Change Dump, which PulseView and GTKWave open. */
import { MODE } from '../lib/plan/plan';
import type { Capture } from './protocol';
import { dataParts, waveformOf, type Slice } from './waveform';

const UNITS = ['ps', 'ns', 'us', 'ms', 's'];

/**
 * The file's time unit, as a power of ten of picoseconds. sigrok makes a sample of every unit, so
 * this is the longest that still fits ten times into the shortest slice.
 */
function tickExponent(slices: Slice[]): number {
  const shortestNs = slices.reduce((ns, slice) => Math.min(ns, slice.ns), 1e9);
  return Math.max(0, Math.floor(Math.log10(shortestNs * 100)));
}

/** The settings are named as sigrok's SPI decoder names them. */
function comments(capture: Capture): string[] {
  const { mode, lsbFirst, select, cut, rounds } = capture;
  const sizes = new Set(dataParts(capture).map((part) => part.bitsPerWord));
  const settings = [
    `cpol=${Number((mode & MODE.CPOL) !== 0)}`,
    `cpha=${mode & MODE.CPHA}`,
    `bitorder=${lsbFirst ? 'lsb' : 'msb'}-first`,
    `wordsize=${[...sizes].join(',')}`,
    select === 'none' ? 'no chip select' : `cs_polarity=active-${select}`,
  ];
  return [
    'Drawn from the data, not measured. x was not received, and z carries no data.',
    settings.join(' '),
    ...(cut ? ['This is only the start of the transaction.'] : []),
    ...(rounds > 1 ? [`This is the first of ${rounds} rounds.`] : []),
  ];
}

export function toVcd(capture: Capture, error?: { code: string }): string {
  const { lines, slices } = waveformOf(capture);
  const exponent = tickExponent(slices);
  const stamp = (ns: number): string => `#${Math.round((ns * 1000) / 10 ** exponent)}`;
  const code = (index: number): string => String.fromCharCode('A'.charCodeAt(0) + index);
  const failure = error ? [`It failed with ${error.code}, and may not have reached the wire.`] : [];

  const text = [
    ...[...comments(capture), ...failure].map((line) => `$comment ${line} $end`),
    `$timescale ${10 ** (exponent % 3)} ${UNITS[Math.floor(exponent / 3)]} $end`,
    '$scope module spi $end',
    ...lines.map((name, index) => `$var wire 1 ${code(index)} ${name.replace(/\W/g, '_')} $end`),
    '$upscope $end',
    '$enddefinitions $end',
  ];

  let ns = 0;
  let before: Slice['levels'] = {};
  for (const { levels, ns: length } of slices) {
    const changes = lines.flatMap((name, index) =>
      levels[name] === before[name] ? [] : [`${levels[name]}${code(index)}`],
    );
    if (changes.length > 0) text.push(stamp(ns), ...changes);
    before = levels;
    ns += length;
  }
  return [...text, stamp(ns), ''].join('\n');
}
