import { choice, duration, optional, text } from '../lib/settings/fields';

/** In the order of RxGain's codes, from 2. */
export const GAINS_DB = ['18', '23', '33', '38', '43', '48'] as const;

export const fields = {
  chip: choice(['mfrc522'] as const),
  intervalMs: duration(100),
  resetLine: optional(text('')),
  gainDb: choice(GAINS_DB, '33'),
};
