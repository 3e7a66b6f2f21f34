/** Reads the codes that an open form shows and calibrates with. */
import type { CodesJob } from '../lib/red/routes/codes';
import { readSettings } from '../lib/settings/read-settings';
import type { LiveCodes } from '../lib/settings/input-rows';
import { parseChannels } from './channels';
import { converterOf, oneScan, readScans } from '../chips/converters/mcp3xxx/mcp3xxx';
import { CHIPS, fields } from './settings';

/** Enough for a median that one spike does not move. */
const MIN_SAMPLES = 9;
const MAX_SAMPLES = 2000;
/** The device's own nodes wait meanwhile. */
const MAX_SECONDS = 0.25;
const MAX_UNPACED_SAMPLES = 64;
/** Whole cycles of the mains, for a Take by a node that has no pace of its own. */
const TAKE = { rounds: 400, rateHz: 2000 };

const { chip, differential, vref, samples, rateHz } = fields;

/** Samples as the node would where that is quick, so that an RMS covers whole cycles. */
function pace(wanted: number, rate: number | undefined): { rounds: number; rateHz?: number } {
  const rounds = Math.min(wanted, MAX_SAMPLES, Math.floor((rate ?? 0) * MAX_SECONDS));
  if (rate && rounds >= MIN_SAMPLES) return { rounds, rateHz: rate };
  return { rounds: Math.min(Math.max(wanted, MIN_SAMPLES), MAX_UNPACED_SAMPLES) };
}

export async function readLive({ client, saved, taps, isTake }: CodesJob): Promise<LiveCodes> {
  const form = { ...saved, output: 'named', stream: false };
  const settings = readSettings({ chip, differential, vref, samples, rateHz }, form);
  const adc = CHIPS.of(settings);
  const channels = parseChannels(
    taps.map(({ channel }) => channel),
    adc.channels,
  );
  const scan = oneScan(adc, client.device.settings, channels, settings.differential);
  const own = pace(settings.samples, settings.rateHz);
  const paced = { ...scan, ...(isTake && !own.rateHz ? TAKE : own) };
  const { bytes } = await client.operate(0, () => client.send(paced, 'whole'));
  return {
    converter: converterOf(adc, settings.vref, settings.differential),
    codes: readScans(adc, bytes, channels.length),
    pace: { rateHz: settings.rateHz, samples: settings.samples },
  };
}
