import { mfrc522 } from '../chips/readers/mfrc522/mfrc522';
import { ChipList } from '../lib/chip/definition';
import { duration } from '../lib/settings/fields';

export const CHIPS = new ChipList([mfrc522], 'mfrc522');

export const fields = {
  chip: CHIPS.field,
  intervalMs: duration(100),
  ...mfrc522.settings,
};
