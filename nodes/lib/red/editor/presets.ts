/** Rows for the usual parts. Their names are `preset.KEY` in the catalog. */
import type { Saved } from '../../settings/fields';

export interface Preset {
  key: string;
  /** `codeAt` gives the code that the chip reads at a voltage, if that is known. */
  row(codeAt: (volts: number) => number | ''): Saved;
  /** What the node must be set to for the row to work, where it is still at one sample. */
  sampling?: { samples: number; rateHz: number };
}

export const PRESETS: Preset[] = [
  {
    key: 'soil',
    // A start, on 3.3 V. No two probes agree, so each is to be calibrated.
    row: (codeAt: (volts: number) => number | ''): Saved => ({
      name: 'soil',
      kind: 'points',
      points: [
        [codeAt(2.515), 0],
        [codeAt(1), 100],
      ],
      unit: '%',
      decimals: 0,
    }),
  },
  {
    key: 'tmp36',
    // 10 mV/°C, and 750 mV at 25 °C.
    row: (): Saved => ({
      name: 'temperature',
      kind: 'volts',
      gain: 100,
      offset: -50,
      unit: '°C',
      decimals: 1,
    }),
  },
  {
    key: 'lm35',
    // 10 mV/°C from 0 °C.
    row: (): Saved => ({ name: 'temperature', kind: 'volts', gain: 100, unit: '°C', decimals: 1 }),
  },
  {
    key: 'thermistor',
    row: (): Saved => ({
      name: 'temperature',
      kind: 'thermistor',
      ohms25: 10_000,
      beta: 3950,
      seriesOhms: 10_000,
      position: 'low',
      unit: '°C',
      decimals: 1,
    }),
  },
  {
    key: 'battery',
    // 30 kΩ over 7.5 kΩ, as on the common "voltage sensor" module.
    row: (): Saved => ({ name: 'battery', kind: 'volts', gain: 5, unit: 'V', decimals: 2 }),
  },
  {
    key: 'clamp',
    // The SCT-013-030 gives 1 V at 30 A.
    row: (): Saved => ({
      name: 'current',
      kind: 'volts',
      gain: 30,
      reduce: 'rms',
      unit: 'A',
      decimals: 2,
    }),
    // 200 ms is a whole number of cycles at both 50 and 60 Hz.
    sampling: { samples: 400, rateHz: 2000 },
  },
  {
    key: 'loop',
    // 21 mA makes 3.15 V, so a 3.3 V converter sees a fault at either end.
    row: (): Saved => ({
      name: 'level',
      kind: 'loop',
      shuntOhms: 150,
      min: 0,
      max: 100,
      unit: '%',
      decimals: 1,
    }),
  },
];
