/** From the codes of a scan to a message: a named reading, or plain numbers. */
import type { Sampling } from '../lib/device/stream-request';
import { Measurements } from '../lib/red/readings/measurements';
import type { Settings } from '../lib/settings/fields';
import type { Message } from '../lib/red/node/pending-message';
import type { InputRow } from '../lib/values/input-row';
import { measure } from '../lib/values/inputs';
import type { Measured } from '../lib/values/readings';
import { headline, reduce, type Reduced, type Scale } from '../lib/values/reduce';
import { doubtPace, doubtWave, type Pace } from '../lib/values/rms';
import type { Warning } from '../lib/values/warnings';
import { converterOf, fullScale } from '../chips/converters/mcp3xxx/mcp3xxx';
import { CHIPS, type fields } from './settings';

type Own = Settings<typeof fields>;

/** Writes the message, or returns false to hold it back. `codes` has each channel's samples. */
export type Output = (
  msg: Message,
  channels: number[],
  codes: number[][],
  pace: Pace,
  block?: Sampling,
) => boolean;

/** For the deadband and the plots. Rounding by significant digits is slow on a long block. */
const PLAIN_DECIMALS = 9;

function named(settings: Own, measurements: Measurements): Output {
  const converter = converterOf(CHIPS.of(settings), settings.vref, settings.differential);
  return (msg, channels, codes, pace, block) => {
    const read = (row: InputRow): Measured =>
      measure(row, codes[channels.indexOf(row.channel)]!, converter, settings.reduce, pace);
    return measurements.deliver(msg, settings.inputRows.map(read), block);
  };
}

function scaleFor({ chip, output, vref, scaleMin, scaleMax }: Own): Scale {
  const full = fullScale(CHIPS.of({ chip }));
  if (output === 'scaled') return { offset: scaleMin, step: (scaleMax - scaleMin) / full };
  if (output === 'volts') return { offset: 0, step: vref / full };
  return { offset: 0, step: output === 'ratio' ? 1 / full : 1 };
}

function describe(values: Reduced[], unit: string): string {
  const texts = values.slice(0, 4).map((value) => String(Number(headline(value).toPrecision(4))));
  return `${texts.join(', ')}${values.length > texts.length ? ', …' : ''} ${unit}`.trim();
}

function plain(settings: Own, measurements: Measurements): Output {
  const scale = scaleFor(settings);
  const unit = settings.output === 'volts' ? 'V' : '';
  const converter = converterOf(CHIPS.of(settings), settings.vref, settings.differential);
  const doubtRms = (channel: number, codes: number[], pace: Pace): Warning[] =>
    [doubtWave(codes, { channel }, converter), doubtPace(codes.length, pace, false)].filter(
      (doubt) => doubt !== undefined,
    );
  return (msg, channels, codes, pace, block) => {
    const reading = codes.map((own, at) => {
      const value = reduce(own, settings.reduce, scale);
      const warnings = settings.reduce === 'rms' ? doubtRms(channels[at]!, own, pace) : undefined;
      return { name: `CH${channels[at]}`, value, unit, decimals: PLAIN_DECIMALS, warnings };
    });
    const measured = measurements.smooth(reading, block);
    const values = measured.map(({ value }) => value as Reduced);
    if (!measurements.readings.observe(measured, () => describe(values, unit))) return false;

    const isOne = channels.length === 1;
    msg.payload = isOne ? values[0] : values;
    msg.channel = isOne ? channels[0] : [...channels];
    if ((msg.topic ?? '') === '') msg.topic = isOne ? `adc/${channels[0]}` : 'adc';
    return true;
  };
}

export function outputFor(settings: Own, measurements: Measurements): Output {
  return (settings.output === 'named' ? named : plain)(settings, measurements);
}
