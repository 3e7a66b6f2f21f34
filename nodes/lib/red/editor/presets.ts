/**
 * Rows for the usual parts, and what each needs of its node. Their names are `preset.KEY` in the
 * catalog, and what they have to say is `presetNote.KEY`.
 */
import { isBlank, isOneOf, type Saved } from '../../settings/fields';
import { CELSIUS, scaleOf, type Scale } from '../../values/curves';
import type { Converter } from '../../values/input-row';
import { tidy } from '../../values/readings';
import { readSwitch } from '../../values/switches';

/** What the form knows of its node's converter, from the node's properties. */
export interface Board {
  node: Saved;
  /** Undefined while Vref is a mistake, or known only at deploy. */
  converter: Converter | undefined;
}

export interface Note {
  key: string;
  values?: Record<string, unknown>;
}

export interface Preset {
  key: string;
  row(board: Board): Saved;
  /** The most that the part puts on its input, against ground. */
  volts?: number;
  /** It is read between two inputs. */
  isBridge?: boolean;
  /** It is better read against an ADS1220's supply than its internal 2.048 V. */
  prefersSupply?: boolean;
  /** Settings that the node lacks for it. Undefined if no setting would make it work. */
  needs?(node: Saved): Saved | undefined;
  /** What is left for the user to do. */
  notes?(board: Board): Note[];
}

/** With its buffer, an ADS1256 on 5 V reads no more than this. */
const BUFFERED_VOLTS = 3;
/** Above NAMUR's alarm of 21 mA. */
const LOOP_AMPS = 0.0215;
const SHUNTS = [150, 120, 82, 47];
/** A load cell gives about 2 mV for each volt across it. */
const MIN_BRIDGE_GAIN = 16;
/** The SCT-013-030 gives 1 V at 30 A. */
const AMPS_PER_VOLT = 30;

const isAds1256 = ({ chip }: Saved): boolean => isOneOf(chip, 'ads1256');
const isAds1220 = ({ chip }: Saved): boolean => isOneOf(chip, 'ads1220');

/** The most that an input can be read at. */
function topVolts({ node, converter }: Board): number {
  const span = converter ? converter.voltsPerCode * (converter.maxCode + 1) : Infinity;
  return isAds1256(node) && readSwitch(node.buffer) ? Math.min(span, BUFFERED_VOLTS) : span;
}

/** Says so if the converter cannot read this voltage. */
function beyond(board: Board, volts: number): Note[] {
  const top = tidy(topVolts(board), 3);
  return top < volts ? [{ key: 'tooHigh', values: { top, volts } }] : [];
}

function codeAt(board: Board, volts: number): number | '' {
  const { converter } = board;
  return converter && volts < topVolts(board) ? Math.round(volts / converter.voltsPerCode) : '';
}

/** Without its buffer an ADS1256's input is about 150 kΩ, which pulls a divider down. */
function buffered(node: Saved): Saved {
  return isAds1256(node) && readSwitch(node.buffer) === false ? { buffer: true } : {};
}

/** A total, or a scale, needs readings all the time. */
function repeated({ intervalMs, stream, readyLine }: Saved): Saved {
  const isOff = isBlank(intervalMs) || Number(intervalMs) === 0;
  return isOff && !readSwitch(stream) && isBlank(readyLine) ? { intervalMs: '2 s' } : {};
}

const SUPPLY_REFERENCE = { reference: 'supply', vref: 3.3 };

function hasInternalReference(node: Saved): boolean {
  const { reference, vref } = node;
  const isImplied = isBlank(reference) && (isBlank(vref) || Number(vref) === 2.048);
  return isAds1220(node) && (isOneOf(reference, 'internal') || isImplied);
}

function bridge(node: Saved): Saved | undefined {
  const isWeak = Number(node.gain) < MIN_BRIDGE_GAIN;
  // Its reference is the board's own, which cannot be chosen.
  if (isAds1256(node)) return { ...(isWeak && { gain: 64 }), ...buffered(node), ...repeated(node) };
  if (!isAds1220(node)) return undefined;
  // A bridge's signal follows its supply. With that as the reference, a drift cancels.
  const reference = hasInternalReference(node) && SUPPLY_REFERENCE;
  return { ...(isWeak && { gain: 128 }), ...reference, ...repeated(node) };
}

/** Whether the reference is a voltage of its own, from which nothing can be fed. */
function hasOwnReference(node: Saved): boolean {
  return isAds1256(node) || (isAds1220(node) && !isOneOf(node.reference, 'supply'));
}

function shuntFor(board: Board): number {
  return SHUNTS.find((ohms) => ohms * LOOP_AMPS <= topVolts(board)) ?? SHUNTS.at(-1)!;
}

function currentClamp({ converter }: Board): Saved {
  // Two codes of noise would otherwise read as a load that never goes off.
  const noiseAmps = 2 * (converter?.voltsPerCode ?? 0) * AMPS_PER_VOLT;
  const floorAmps = tidy(Math.max(noiseAmps, 0.05), 2);
  return { kind: 'mains', ampsPerVolt: AMPS_PER_VOLT, floorAmps, railIsFault: true };
}

const THERMOMETER = { name: 'temperature', unit: '°C', decimals: 1 };

export const PRESETS: Preset[] = [
  {
    key: 'soil',
    // A start, on 3.3 V. No two probes agree, so each is to be calibrated.
    row: (board) => ({
      name: 'soil',
      kind: 'points',
      points: [
        [codeAt(board, 2.515), 0],
        [codeAt(board, 1), 100],
      ],
      clamp: true,
      railIsFault: true,
      validMin: -50,
      validMax: 150,
      unit: '%',
      decimals: 0,
    }),
    volts: 2.6,
    prefersSupply: true,
    needs: buffered,
  },
  {
    key: 'tmp36',
    // 10 mV/°C, and 750 mV at 25 °C. It is rated from -40 °C, and works up to 150 °C.
    row: () => ({
      ...THERMOMETER,
      kind: 'volts',
      gain: 100,
      offset: -50,
      railIsFault: true,
      validMin: -45,
      validMax: 155,
    }),
    volts: 2,
  },
  {
    key: 'lm35',
    // 10 mV/°C, rated from 2 to 150 °C on one supply. So a sound one comes close to ground.
    row: () => ({ ...THERMOMETER, kind: 'volts', gain: 100, validMin: 1, validMax: 155 }),
    volts: 1.5,
  },
  {
    key: 'thermistor',
    // Such probes are rated from -40 °C, to 125 or 150 °C.
    row: () => ({
      ...THERMOMETER,
      kind: 'thermistor',
      ohms25: 10_000,
      beta: 3950,
      seriesOhms: 10_000,
      position: 'low',
      validMin: -45,
      validMax: 155,
    }),
    // Half of 3.3 V, at 25 °C.
    volts: 1.65,
    prefersSupply: true,
    needs: buffered,
    // On a supply of its own, it passes 2.9 V in a frost.
    notes: (board) => [
      ...(hasOwnReference(board.node) ? [{ key: 'supply' }, ...beyond(board, 2.9)] : []),
      ...(isAds1256(board.node) ? [{ key: 'bufferedThermistor' }] : []),
    ],
  },
  {
    key: 'battery',
    // 30 kΩ over 7.5 kΩ, as on the common "voltage sensor" module.
    row: () => ({
      name: 'battery',
      kind: 'volts',
      gain: 5,
      railIsFault: true,
      unit: 'V',
      decimals: 2,
    }),
    // A 12 V battery on charge.
    volts: 2.9,
    prefersSupply: true,
    needs: buffered,
  },
  {
    key: 'clamp',
    row: (board) => ({ name: 'current', ...currentClamp(board), unit: 'A', decimals: 2 }),
    // The peak of 1 V RMS, above half of 3.3 V.
    volts: 3.07,
    prefersSupply: true,
    notes: () => [{ key: 'clamp' }],
  },
  {
    key: 'meter',
    row: (board) => ({
      name: 'power',
      ...currentClamp(board),
      mainsVolts: 230,
      total: 'energy',
      unit: 'W',
      decimals: 0,
    }),
    volts: 3.07,
    prefersSupply: true,
    needs: repeated,
    notes: () => [{ key: 'meter' }],
  },
  {
    key: 'loop',
    row: (board) => ({
      name: 'level',
      kind: 'loop',
      shuntOhms: shuntFor(board),
      min: 0,
      max: 100,
      unit: '%',
      decimals: 1,
    }),
    // Across 82 Ω, the largest that suits an ADS1220's own reference.
    volts: 1.77,
    prefersSupply: true,
    notes: (board) => [{ key: 'loop', values: { ohms: shuntFor(board) } }],
  },
  {
    key: 'loadCell',
    // No guess would be near, so it cannot be deployed until it is calibrated.
    row: () => ({
      name: 'weight',
      kind: 'points',
      points: [
        ['', 0],
        ['', ''],
      ],
      clamp: false,
      railIsFault: true,
      // For the common 5 kg cell. A broken wire can give any weight within the converter's range.
      validMin: -1000,
      validMax: 6000,
      unit: 'g',
      decimals: 0,
    }),
    isBridge: true,
    needs: bridge,
    notes: () => [{ key: 'loadCell' }],
  },
];

/** By their names in lower case. Each is `size` times its `base`. */
const UNITS = new Map([
  ['a', { base: 'a', size: 1, decimals: 2 }],
  ['w', { base: 'w', size: 1, decimals: 0 }],
  ['kw', { base: 'w', size: 1000, decimals: 3 }],
  ['g', { base: 'g', size: 1, decimals: 0 }],
  ['kg', { base: 'g', size: 1000, decimals: 3 }],
]);
/** The offsets of a TMP36 and an LM35 in °C. Both give 100 °C a volt. */
const THERMOMETER_OFFSETS = [-50, 0];

function movedLimits(row: Saved, move: (limit: number) => number): Saved {
  return Object.fromEntries(
    ['validMin', 'validMax']
      .filter((name) => !isBlank(row[name]) && Number.isFinite(Number(row[name])))
      .map((name) => [name, tidy(move(Number(row[name])))]),
  );
}

/** The settings of a thermometer's row, moved from one scale to another. */
function rescaled(row: Saved, from: Scale, to: Scale): Saved {
  const shown = (celsius: number, { factor, zero }: Scale): number =>
    tidy(celsius * factor + zero, 2);
  const limits = movedLimits(row, (limit) => shown((limit - from.zero) / from.factor, to));
  if (row.kind === 'thermistor') return limits;
  const offset = THERMOMETER_OFFSETS.find((one) => shown(one, from) === Number(row.offset ?? 0));
  const isUsual = row.kind === 'volts' && Number(row.gain) === 100 * from.factor;
  if (!isUsual || offset === undefined) return {};
  return { gain: 100 * to.factor, offset: shown(offset, to), ...limits };
}

/**
 * What must change with a row's unit, which was `before`. Undefined for a unit that is not known,
 * such as one that is half typed.
 */
export function forNewUnit(row: Saved, before: unknown): Saved | undefined {
  const [old, unit] = [before, row.unit].map((one) =>
    String(one ?? '')
      .trim()
      .toLowerCase(),
  );
  const fallback = row.kind === 'thermistor' ? CELSIUS : undefined;
  const [from, to] = [old, unit].map((one) => scaleOf(one) ?? fallback);
  const [was, now] = [UNITS.get(old!), UNITS.get(unit!)];
  // A `k` may be the start of `kW`.
  if (to && !was) return from && from !== to ? rescaled(row, from, to) : {};
  if (!now) return undefined;
  if (!was || was === now) return {};
  const wasUsual = !isBlank(row.decimals) && Number(row.decimals) === was.decimals;
  return {
    ...(wasUsual && { decimals: now.decimals }),
    ...(was.base === now.base && movedLimits(row, (limit) => (limit * was.size) / now.size)),
  };
}

/** A change to one of these changes what every row's codes mean. */
const SHARED = ['gain', 'reference', 'vref', 'differential'];

/** What choosing a part comes to. Without a row it is refused, and `changes` are not to be made. */
export interface Fitting {
  row?: Saved;
  changes: Saved;
  notes: Note[];
}

/** The first channel that no row uses, or for a bridge the first such pair. */
function freeTap(others: Saved[], channels: number, isPair: boolean): Saved | undefined {
  const used = others.flatMap(({ channel, against }) => [channel, against]).map(String);
  const isFree = (channel: number): boolean =>
    channel < channels && !used.includes(String(channel));
  for (let channel = 0; channel < channels; channel += isPair ? 2 : 1) {
    if (!isFree(channel)) continue;
    if (!isPair) return { channel };
    if (isFree(channel + 1)) return { channel, against: channel + 1 };
  }
  return undefined;
}

/** On a channel that is free, and under names that are. Undefined if no channel is. */
export function placed(
  row: Saved,
  others: Saved[],
  channels: number,
  isPair = false,
): Saved | undefined {
  const tap = freeTap(others, channels, isPair);
  if (!tap) return undefined;
  const taken = others.flatMap(({ name, total }) => [name, total]);
  const unique = (base: string): string => {
    let name = base;
    for (let count = 2; taken.includes(name); count++) name = `${base}${count}`;
    return name;
  };
  const name = unique(String(row.name ?? `input${String(tap.channel)}`));
  return { ...tap, ...row, name, ...(!isBlank(row.total) && { total: unique(String(row.total)) }) };
}

/** `boardOf` describes the converter of a node with these properties. */
export function fit(
  preset: Preset,
  node: Saved,
  others: Saved[],
  boardOf: (node: Saved) => Board & { channels: number },
): Fitting {
  const { volts = 0, isBridge = false } = preset;
  const needs = preset.needs ? preset.needs(node) : {};
  if (!needs) return { changes: {}, notes: [{ key: 'noAmplifier' }] };
  const wantsSupply = preset.prefersSupply && hasInternalReference(node);
  const changes = {
    ...needs,
    ...(wantsSupply && others.length === 0 && SUPPLY_REFERENCE),
    ...(Number(node.gain) > 1 && topVolts(boardOf(node)) < volts && { gain: 1 }),
    ...(readSwitch(node.differential) === true && { differential: false }),
  };
  const rows = others.map(({ name }) => name).join(', ');
  if (others.length > 0 && SHARED.some((name) => name in changes)) {
    return { changes, notes: [{ key: 'spoils', values: { rows } }] };
  }

  const board = boardOf({ ...node, ...changes });
  const row = placed(preset.row(board), others, board.channels, isBridge);
  if (!row) return { changes: {}, notes: [{ key: isBridge ? 'noPair' : 'noChannel' }] };
  const limitsOthers = 'buffer' in changes && others.length > 0;
  const notes: Note[] = [
    ...('reference' in changes && !isBridge ? [{ key: 'supplyReference' }] : []),
    ...(limitsOthers ? [{ key: 'buffer', values: { rows } }] : []),
    ...beyond(board, volts),
    ...(preset.notes?.(board) ?? []),
  ];
  if (wantsSupply && others.length > 0 && notes.some(({ key }) => key === 'tooHigh')) {
    notes.push({ key: 'keptReference', values: { rows } });
  }
  return { row, changes, notes };
}
