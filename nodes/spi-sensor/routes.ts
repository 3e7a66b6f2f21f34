/** The admin routes behind the form. docs/editor.md describes them. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeAPI } from 'node-red';
import { ONE_READING, type Sensor } from '../lib/chip/sensors/sensor';
import { Client } from '../lib/device/client';
import { serveCodes, type CodesJob } from '../lib/red/routes/codes';
import { findDevice } from '../lib/red/node/device-node';
import { Invalid, isBlank, type Saved } from '../lib/settings/fields';
import { readSettings } from '../lib/settings/read-settings';
import { serveAction } from '../lib/red/routes/http';
import type { LiveCodes } from '../lib/settings/input-rows';
import { badInput, summaryOf } from '../lib/values/errors';
import type { Tap } from '../lib/values/input-row';
import { formatValue, settle } from '../lib/values/readings';
import { ignoreWarnings } from '../lib/values/warnings';
import type { Trial } from './api';
import { codesOf } from '../chips/converters/scanning';
import { custom } from '../chips/custom/custom';
import { parseDescription, type Description } from '../chips/custom/description';
import { rawReader, widthOf } from '../chips/custom/values';
import { Sampler } from '../lib/chip/sensors/sampler';
import { spacedHex } from '../lib/chip/sensors/faults';
import { sensorFor, CHIPS, fields } from './settings';

/** Enough for a median, where the chip is quick enough for a live view. */
const LIVE = { samples: 3, minRateHz: 20, ms: 200 };
/** A Take samples for about this long, to calm a load cell's noise. */
const TAKE = { ms: 1500, lookMs: 20 };
const MAX_LIVE_CODES = 1000;
const SHOWN_BYTES = 256;

/** Lets a row be calibrated while its node streams, if the stream has all that is asked for. */
function streamedCodes(
  twin: Sampler | undefined,
  taps: Tap[],
  gain: number,
): number[][] | undefined {
  const { latest, samples, sensor } = twin ?? {};
  if (!latest || sensor?.conversion?.gain !== gain) return undefined;
  const key = ({ channel, against }: Tap): string => `${channel} ${against}`;
  const streamed = sensor.conversion.taps.map(key);
  const positions = taps.map((tap) => streamed.indexOf(key(tap)));
  if (positions.includes(-1)) return undefined;
  return positions.map((at) => [...codesOf(latest, samples!, at).subarray(-MAX_LIVE_CODES)]);
}

/** The codes of the blocks that end during a Take. A block that takes longer is waited for. */
async function gather(twin: Sampler, codesNow: () => number[][] | undefined): Promise<number[][]> {
  const blocks: number[][][] = [];
  let seen = twin.latest;
  const start = performance.now();
  while (performance.now() - start < TAKE.ms * (blocks.length > 0 ? 1 : 10)) {
    await sleep(TAKE.lookMs);
    const codes = twin.latest !== seen && codesNow();
    if (codes) blocks.push(codes);
    seen = twin.latest;
  }
  if (blocks[0]) return blocks[0].map((_, at) => blocks.flatMap((codes) => codes[at]!));
  throw badInput('The stream gave no block in time. Deploy it with fewer Samples to calibrate.');
}

/** The times are whole cycles of the mains at both 50 and 60 Hz, as an RMS needs. */
function samplesFor({ sampling }: Sensor, rateHz: number, { saved, isTake }: CodesJob): number {
  const ms = isTake ? TAKE.ms : Number(saved.samples) > LIVE.samples ? LIVE.ms : 0;
  const fewest = isTake || rateHz >= LIVE.minRateHz ? LIVE.samples : 1;
  return Math.max(Math.round((sampling!.rateHz! * ms) / 1000), fewest);
}

async function readCodes(job: CodesJob): Promise<LiveCodes> {
  const { client, saved, taps, isTake } = job;
  const adc = CHIPS.of(saved).converter;
  if (!adc) throw badInput('Only a converter has codes. Choose the ADS1256 or the ADS1220.');
  const lacks = ({ channel, against = 0 }: Tap): boolean =>
    Math.max(channel, against) >= adc.channels;
  if (taps.some(lacks)) throw badInput(`The chip's channels are 0 to ${adc.channels - 1}.`);
  const own = ['chip', 'rateHz', ...Object.keys(CHIPS.of(saved).settings ?? {})];
  const settings = readSettings(fields, {
    ...Object.fromEntries(own.map((name) => [name, saved[name]] as const)),
    inputRows: [{ name: 'any', channel: 1, against: 2 }],
  });
  const { speedHz } = client.device.settings;
  const sensor = sensorFor(settings, { speedHz, warn: ignoreWarnings, taps });
  const samples = samplesFor(sensor, settings.rateHz!, job);
  const sampler = new Sampler(client, sensor, samples);
  const converter = sensor.conversion!.converter;
  const twin = await sampler.twin();
  const codesNow = (): number[][] | undefined => streamedCodes(twin, taps, sensor.conversion!.gain);
  const streamed = codesNow();
  if (streamed) return { converter, codes: isTake ? await gather(twin!, codesNow) : streamed };
  // The form asks every second, and a set-up can take longer than that.
  sampler.link.trustSetUp();
  const { bytes } = await sampler.read();
  const codes = taps.map((_, at) => [...codesOf(bytes, samples, at)]);
  // A ready line sets another pace, which only a running node knows.
  const pace = isBlank(saved.readyLine)
    ? {
        rateHz: sensor.sampling!.rateHz,
        filterHz: settings.rateHz,
        samples: Number(saved.samples) || 1,
      }
    : undefined;
  return { converter, codes, pace };
}

async function tryOn(client: Client, description: Description): Promise<Trial> {
  const sensor = custom.create({ description }, ONE_READING);
  const { bytes } = await new Sampler(client, sensor).read();
  const measured = sensor.decode(bytes, 1, 'mean').map(settle);
  const values = description.values.map((row, at) => ({
    name: row.name,
    bytes: spacedHex(bytes.subarray(row.byte, row.byte + widthOf(row.type) / 8)),
    raw: rawReader(row, bytes)(0),
    text: formatValue(measured[at]!),
  }));
  const reply =
    spacedHex(bytes.subarray(0, SHOWN_BYTES)) + (bytes.length > SHOWN_BYTES ? ' …' : '');
  const said = measured.flatMap(({ name, fault, warnings = [] }) =>
    [fault ?? [], warnings.map(({ message }) => message)].flat().map((text) => `${name}: ${text}`),
  );
  return { reply, values, warnings: said };
}

async function runTrial(RED: NodeAPI, body: Saved): Promise<Trial> {
  let client: Client | undefined;
  try {
    const description = parseDescription(body.description);
    client = new Client(findDevice(RED, body.device).device, 'spi-sensor');
    return await tryOn(client, description);
  } catch (error) {
    if (error instanceof Invalid) throw badInput(error.message);
    return { error: summaryOf(error) };
  } finally {
    await client?.close();
  }
}

export function addRoutes(RED: NodeAPI): void {
  serveCodes(RED, 'spi-sensor', readCodes, (one, other) => CHIPS.of(one) === CHIPS.of(other));
  serveAction(RED, 'spi-sensor/read', (body) => runTrial(RED, body));
}
