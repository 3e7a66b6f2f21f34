import { mfrc522 } from '../chips/readers/mfrc522/mfrc522';
import { readUid } from '../chips/readers/uid';
import { ChipList } from '../lib/chip/definition';
import { duration, Invalid, isBlank, text, type Field } from '../lib/settings/fields';
import { rows } from '../lib/settings/rows-field';

export const CHIPS = new ChipList([mfrc522], 'mfrc522');

const name: Field<string> = {
  default: '',
  parse(value, context) {
    if (!isBlank(value)) return text('').parse(value, context);
    throw new Invalid('Give the card a name.', 'cardName');
  },
};

const uid: Field<string> = { default: '', parse: readUid };

export const fields = {
  chip: CHIPS.field,
  intervalMs: duration(100),
  ...mfrc522.settings,
  // One person may have several cards.
  cards: rows(() => ({ name, uid }), { unique: ['uid'], min: 0, max: 1000 }),
};
